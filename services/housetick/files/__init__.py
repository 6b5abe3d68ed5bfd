"""The one table reader. Every command that reads a file reads it through here."""

from housetick.files.opening import Document, open_bytes, open_file, open_frame
from housetick.files.options import ReadOptions
from housetick.files.sheet import Sheet, plain
from housetick.files.table import Column, Table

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
