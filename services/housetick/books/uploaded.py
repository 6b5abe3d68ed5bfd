"""Checking columns of loans that another process says it has read from a tape."""

from datetime import date

import polars as pl

from housetick.books.loans import COLUMNS, EQUITY_RELEASE_COLUMNS, MORTGAGE_COLUMNS, in_user_units, kind_of
from housetick.books.own_columns import STORED_TYPES, own_columns_of, own_names, stored_name
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import COLUMN_NAMED
from housetick.contracts.loan_units import FIRST_YEAR, LAST_YEAR, LONGEST_TEXT, MEMBERS, NUMBERS
from housetick.contracts.own_columns import LARGEST_NUMBER, check_headings

_NEVER_MISSING = ("loan_id", "balance", "property_type")


def check_uploaded(loans: pl.DataFrame) -> None:
    """Refuse columns that no tape could have given. The compiled kernels trust a book's types and ranges."""
    if kind_of(loans) is BookKind.EQUITY_RELEASE:
        needed = {**COLUMNS, **EQUITY_RELEASE_COLUMNS}
    else:
        needed = {**COLUMNS, **{name: kind for name, kind in MORTGAGE_COLUMNS.items() if name in loans.columns}}
    needed |= {stored_name(column.name): STORED_TYPES[column.type] for column in own_columns_of(loans)}
    if dict(loans.schema) != needed:
        raise InputError("The upload does not have the columns of a book. Use the gateway's version of housetick.")
    check_headings([column.name for column in own_columns_of(loans)])
    own = own_names(loans)
    for column in loans:
        is_in_range = _own_is_in_range(column) if column.name in own else _is_in_range(column)
        if (column.name in _NEVER_MISSING and column.has_nulls()) or not is_in_range:
            raise InputError(f"The upload has a {column.name} that is missing or out of range. It was not loaded.")


def check_ids_differ(loans: pl.DataFrame) -> None:
    if loans["loan_id"].n_unique() < loans.height:
        repeated_ids = loans["loan_id"].filter(loans["loan_id"].is_duplicated())
        raise InputError(f'loan_id: "{repeated_ids[0]}" is there more than once.')


def _own_is_in_range(column: pl.Series) -> bool:
    if column.dtype == pl.String:
        return column.str.len_chars().is_between(1, LONGEST_TEXT).all()
    if column.dtype == pl.Float64:
        return column.is_between(-LARGEST_NUMBER, LARGEST_NUMBER).all()
    return _is_in_range(column)


def _is_in_range(column: pl.Series) -> bool:
    if column.dtype == pl.Date:
        return column.is_between(date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)).all()
    described = COLUMN_NAMED.get(column.name)
    if described and described.unit in MEMBERS:
        return (column < len(MEMBERS[described.unit])).all()
    if described is None or described.unit not in NUMBERS:
        return True
    figures = in_user_units(column.name, column.drop_nulls())
    # A figure that is not a number has become null.
    return not figures.has_nulls() and figures.is_between(described.limits.lowest, described.limits.highest).all()
