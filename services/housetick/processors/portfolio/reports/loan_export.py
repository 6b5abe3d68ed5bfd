"""Writing a live portfolio's loans as a table, with the same columns as `housetick value --out`."""

import sys
from collections.abc import Iterable
from itertools import islice
from operator import attrgetter
from pathlib import Path

import polars as pl

from housetick.contracts.portfolio import LoanValue
from housetick.processors.portfolio.reports.columns import schema_of
from housetick.reports.writing import defused, write_table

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
    schema = schema_of(LoanValue)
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
