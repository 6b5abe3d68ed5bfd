"""Turns what the libraries raise for a broken file into an error for its user."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl
from python_calamine import CalamineError

from housetick.contracts.errors import InputError


@contextmanager
def damage_reported(name: str, kind: str) -> Iterator[None]:
    """Report a failure within the block as damage to the file. `kind` is its format, such as "gzip"."""
    try:
        yield
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        NotImplementedError,
        pl.exceptions.PanicException,
        zipfile.BadZipFile,
        CalamineError,
        pl.exceptions.PolarsError,
    ) as error:
        raise InputError(
            f"{name}: this {kind} file is damaged, cut off or locked ({error}). Fetch or save it again."
        ) from None
