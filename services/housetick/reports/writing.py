"""Writing tables so that a spreadsheet shows text as text."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from housetick.contracts.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once it is whole."""
    if path.exists() and not path.is_file() and not path.is_dir():  # /dev/stdout, or a pipe
        yield path
        return
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        scratch.touch()
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}).") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def defused(frame: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return frame.with_columns(
        pl.when(text.str.contains(r"^[=+\-@\t\r]") & ~text.str.contains(r"^-[\d.]+$"))
        .then("'" + text)
        .otherwise(text)
        .alias(name)
        for name, text in ((name, pl.col(name)) for name, kind in frame.schema.items() if kind == pl.String)
    )


def write_table(frame: pl.DataFrame, path: Path) -> None:
    """Parquet or CSV, by the path's ending."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path}: rows are written as CSV or Parquet. End the name with .csv or .parquet.")
    with replacing(path) as scratch:
        if path.suffix.lower() == ".parquet":
            frame.write_parquet(scratch)
        else:
            defused(frame).write_csv(scratch)


def check_not_an_input(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    read = {path.resolve() for path in inputs}
    for path in outputs:
        if path and path.resolve() in read:
            raise InputError(f"{path} is one of the files being read. Write to another.")
