"""Writing files safely: a file is never left half written, and a spreadsheet never runs its text as a formula."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from housetick.contracts.errors import InputError

_START_OF_A_FORMULA = r"^[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"^-[\d.]+$"
_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write to. If the writing succeeds, that file takes the place of `path`."""
    is_device_or_pipe = path.exists() and not path.is_file() and not path.is_dir()
    if is_device_or_pipe:
        # Something such as /dev/stdout cannot be replaced, so it is written to directly.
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
    """Put an apostrophe before text that a spreadsheet would run as a formula, in a cell or in a heading."""
    names = _defused(pl.Series(frame.columns, dtype=pl.String))
    columns = (_defused(column) if column.dtype == pl.String else column for column in frame)
    return pl.DataFrame([column.alias(name) for column, name in zip(columns, names, strict=True)])


def _defused(text: pl.Series) -> pl.Series:
    is_a_formula = text.str.contains(_START_OF_A_FORMULA) & ~text.str.contains(_NEGATIVE_NUMBER)
    return ("'" + text).zip_with(is_a_formula, text) if is_a_formula.any() else text


def write_table(frame: pl.DataFrame, path: Path) -> None:
    """Write a table as Parquet if the path ends in .parquet, and otherwise as CSV."""
    suffix = path.suffix.lower()
    if suffix in _WORKBOOK_SUFFIXES:
        raise InputError(f"{path}: rows are written as CSV or Parquet. End the name with .csv or .parquet.")
    with replacing(path) as scratch:
        if suffix == ".parquet":
            frame.write_parquet(scratch)
        else:
            defused(frame).write_csv(scratch)


def write_rows(rows: Sequence[Mapping[str, object]], columns: Sequence[str], path: Path | None) -> None:
    """Write records as a table. With no path, print them as CSV."""
    frame = pl.DataFrame({column: [row[column] for row in rows] for column in columns})
    write_or_print(frame, path)


def write_or_print(frame: pl.DataFrame, path: Path | None) -> None:
    """Write a table to a file. With no path, print it as CSV."""
    if path:
        write_table(frame, path)
    else:
        print(defused(frame).write_csv(), end="", flush=True)


def check_not_an_input(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse to write over a file that the same command reads. An output that was not asked for is None."""
    resolved_inputs = {path.resolve() for path in inputs}
    for output in outputs:
        if output and output.resolve() in resolved_inputs:
            raise InputError(f"{output} is one of the files being read. Write to another.")
