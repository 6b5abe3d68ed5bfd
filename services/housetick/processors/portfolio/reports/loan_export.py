"""Writing a live portfolio's loans as a table, with the same columns as `housetick value --out`."""

import sys
from collections.abc import Iterable
from datetime import date
from itertools import islice
from operator import attrgetter
from pathlib import Path
from types import NoneType
from typing import Any, get_args, get_type_hints

import polars as pl

from housetick.contracts.portfolio import LoanValue
from housetick.reports.writing import defused, write_table

_POLARS_TYPES = {float: pl.Float64, bool: pl.Boolean, date: pl.Date, str: pl.String}
_LEFT_OUT_IF_EMPTY = (
    "calibrated_value",
    "low_95",
    "low_68",
    "high_68",
    "high_95",
    "bands_doubtful",
    "referred",
    "calibration",
    "sale_shortfall",
    "expected_loss",
)
"""These columns need a calibration or a scenario."""
_LOANS_AT_A_TIME = 100_000
"""Loans take far less memory as columns than as records, so they are converted as they arrive."""


def write_loans(loans: Iterable[LoanValue], out: Path | None) -> None:
    """Write the loans in order of id to a file, or with no file as CSV to standard output."""
    schema = {name: _polars_type(annotation) for name, annotation in get_type_hints(LoanValue).items()}
    rows = map(attrgetter(*schema), loans)
    batches = [pl.DataFrame(schema=schema)]
    while batch := list(islice(rows, _LOANS_AT_A_TIME)):
        batches.append(pl.DataFrame(batch, schema=schema, orient="row"))
    frame = pl.concat(batches).sort("loan_id")
    frame = frame.drop(name for name in _LEFT_OUT_IF_EMPTY if not frame[name].count())
    if out:
        write_table(frame, out)
    else:
        sys.stdout.write(defused(frame).write_csv())


def _polars_type(annotation: Any) -> type[pl.DataType]:
    """Return the column type for a field such as `float` or `float | None`."""
    alternatives = get_args(annotation) or (annotation,)
    (python_type,) = set(alternatives) - {NoneType}
    return _POLARS_TYPES[python_type]
