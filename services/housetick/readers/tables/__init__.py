"""The one table reader. Every command that reads a table reads it through here.

A file is opened as a `Document`, which holds one or more `Sheet`s of text cells (opening.py). A `Table` is the rows
under one header in a sheet (table.py). Its `Column`s are read as dates, numbers or rates by the modules so named.
"""

from housetick.readers.tables.opening import Document, open_bytes, open_file, open_frame
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.sheet import Sheet, plain
from housetick.readers.tables.table import Column, Table

__all__ = [
    "Column",
    "Document",
    "ReadOptions",
    "Sheet",
    "Table",
    "open_bytes",
    "open_file",
    "open_frame",
    "plain",
]
