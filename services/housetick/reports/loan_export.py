"""A live book's loans as a table, with the same columns as the file commands' `--out`."""

from collections.abc import Callable, Iterable
from itertools import islice
from operator import attrgetter
from typing import TypeVar

import polars as pl

from housetick.books.own_columns import STORED_TYPES, stored_name, under_their_headings
from housetick.contracts.credit import LoanCredit
from housetick.contracts.nneg import LoanGuarantee
from housetick.contracts.portfolio import LoanValue
from housetick.contracts.slices import BookColumns
from housetick.reports.columns import schema_of

Loan = TypeVar("Loan", LoanValue, LoanCredit, LoanGuarantee)

_LOANS_AT_A_TIME = 100_000
"""Loans take far less memory as columns than as records, so they are converted as they arrive."""


def loans_as_columns(loans: Iterable[Loan], record: type[Loan], columns: BookColumns) -> pl.DataFrame:
    """Return a row for each loan. A field that needs a calibration or a scenario is left out if the book has none."""
    # Credit figures have the same columns whatever a book lacks.
    schema = schema_of(record, only=None if record is LoanCredit else {column.name for column in columns.columns})
    results_of: Callable[[Loan], tuple[object, ...]] = attrgetter(*schema)
    own_schema = {stored_name(column.name): STORED_TYPES[column.type] for column in columns.own_columns}

    def row_of(loan: Loan) -> tuple[object, ...]:
        return (*results_of(loan), *(own.value for own in loan.own))

    rows = map(row_of, loans)
    batches = [pl.DataFrame(schema={**schema, **own_schema})]
    while batch := list(islice(rows, _LOANS_AT_A_TIME)):
        batches.append(pl.DataFrame(batch, schema=batches[0].schema, orient="row"))
    return under_their_headings(pl.concat(batches))
