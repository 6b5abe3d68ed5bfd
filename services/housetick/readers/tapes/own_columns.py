"""Reading the lender's own columns of a tape, and telling which hold text, numbers and dates."""

import polars as pl

from housetick.books.own_columns import stored_name
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.loan_columns import LOAN_COLUMNS
from housetick.contracts.own_columns import TAPE_PREFIX
from housetick.readers.tables import Column, Table, plain

_CODE = r"^0\d"


def read_own_columns(table: Table) -> list[pl.Series]:
    """Return the columns that are to be kept, or that a slice or a filter names, as a book stores them."""
    options = table.sheet.options
    columns: dict[str, Column] = {}
    for heading in options.keep:
        column = table.column([heading])
        if column is None:
            hint = suggestion(heading, table.headings)
            raise InputError(f'{table.sheet.name}: no column is headed "{heading}", so it cannot be kept.{hint}')
        columns[column.heading] = column
    held_anyway = {plain(column.field) for column in LOAN_COLUMNS}
    for name in options.wanted:
        column = table.column([name, name.removeprefix(TAPE_PREFIX)])
        if column and not (plain(name) in held_anyway and column.heading in table.fields):
            columns[column.heading] = column
    return [_values_of(column).alias(stored_name(heading)) for heading, column in columns.items()]


def _values_of(column: Column) -> pl.Series:
    text = column.text
    column.table.readings.setdefault(column.heading, "kept")
    days = text.str.to_date("%Y-%m-%d", strict=False)
    numbers = text.cast(pl.Float64, strict=False)
    if days.count() == text.count() > 0:
        return days
    if numbers.count() == text.count() > 0 and not text.str.contains(_CODE).any():
        return numbers
    return text
