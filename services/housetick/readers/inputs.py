"""A table that an operation is given. A command gives a file, and a Python function may give a data frame."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from housetick.readers.tables import Document, ReadOptions, open_file, open_frame


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class NamedFrame:
    name: str
    """What a message calls it, in place of a file's name."""
    frame: Any
    """A pandas or Polars DataFrame. The type is not named, so that the commands need not load pandas."""


TableInput = Path | NamedFrame


def open_input(table: TableInput, options: ReadOptions = ReadOptions()) -> Document:
    if isinstance(table, NamedFrame):
        return open_frame(table.frame, table.name, options)
    return open_file(table, options)


def path_or_document(table: TableInput, options: ReadOptions = ReadOptions()) -> Path | Document:
    """Leave a file unopened, for a reader that takes it a piece at a time."""
    return table if isinstance(table, Path) else open_input(table, options)
