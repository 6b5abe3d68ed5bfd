"""The one table reader. Every command that reads a file reads it through here."""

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
