"""The Polars columns that a book of loans is stored in, and the conversions between them and users' units."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import date
from operator import attrgetter
from typing import Any

import polars as pl

from housetick.contracts.choices import BookKind, Product, PropertyType, Sex
from housetick.contracts.loan_columns import BORROWER_NUMBERS, COLUMN_NAMED, STORED_ORDER, Group, LoanColumn, columns_in
from housetick.contracts.loan_units import MEMBERS, PERCENTAGES, TO_STORED, WHOLE_NUMBERS, ColumnUnit
from housetick.contracts.loans import Action as Action  # It was published under this path.
from housetick.contracts.loans import Borrower, EquityRelease, Loan
from housetick.contracts.loans import LoanChange as LoanChange  # It was published under this path.
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.postcodes import tidy_postcodes

UNKNOWN_TYPE = PROPERTY_TYPES.index(PropertyType.UNKNOWN)
"""The stored `property_type` of a home whose type is not known. Such a home follows the prices of all types."""

_STORED_TYPES: dict[ColumnUnit, pl.DataType] = {
    ColumnUnit.LOAN_ID: pl.String(),
    ColumnUnit.TEXT: pl.String(),
    ColumnUnit.POSTCODE: pl.String(),
    ColumnUnit.AREA_CODE: pl.String(),
    **dict.fromkeys(MEMBERS, pl.UInt8()),
    **dict.fromkeys(WHOLE_NUMBERS, pl.UInt16()),
    ColumnUnit.DATE: pl.Date(),
    ColumnUnit.FLAG: pl.Boolean(),
    ColumnUnit.POUNDS: pl.Int64(),
    ColumnUnit.SHARE: pl.Float64(),
    ColumnUnit.PROBABILITY: pl.Float64(),
    ColumnUnit.INTEREST_RATE: pl.Float64(),
    ColumnUnit.PRODUCT: pl.Boolean(),
    ColumnUnit.SEX: pl.Boolean(),
}
_DEFAULTS = {field.name: field.default for field in fields(Loan)}
_PERCENT_PLACES = 8
"""A fraction times 100 is rounded to this many places, so that 0.07 is given back as 7 and not as 7.000000000000001."""


def _equity_release_schema() -> pl.Schema:
    types = {column.name: _STORED_TYPES[column.unit] for column in columns_in(Group.EQUITY_RELEASE)}
    for number in BORROWER_NUMBERS:
        for column in columns_in(Group.BORROWER):
            types[column.name_for_borrower(number)] = _STORED_TYPES[column.unit]
    return pl.Schema(types)


COLUMNS = pl.Schema({name: _STORED_TYPES[COLUMN_NAMED[name].unit] for name in STORED_ORDER})
"""The columns that every book has."""

_OPTIONAL_COLUMNS = columns_in(Group.MORTGAGE, Group.LOAN_TERMS)
MORTGAGE_COLUMNS = pl.Schema({column.name: _STORED_TYPES[column.unit] for column in _OPTIONAL_COLUMNS})
"""The columns that a book of mortgages may have as well."""

EQUITY_RELEASE_COLUMNS = _equity_release_schema()
"""The columns that an equity-release book has as well."""


def to_pence(pounds: pl.Series) -> pl.Series:
    return (pounds * 100).round(mode="half_away_from_zero").cast(pl.Int64, strict=False)


def to_columns(loans: Sequence[Loan]) -> pl.DataFrame:
    """Return loans, which must all be of one kind, as the columns of a book."""
    common = [COLUMN_NAMED[name] for name in STORED_ORDER]
    book = pl.DataFrame([_stored(column, _field_values(column, loans)) for column in common])
    if loans and loans[0].equity_release:
        terms = [loan.equity_release for loan in loans if loan.equity_release]
        return book.hstack(_equity_release_columns(terms))
    for column in _OPTIONAL_COLUMNS:
        default = _DEFAULTS[column.field]
        values = _field_values(column, loans)
        # A book has an optional column only if some loan needs it, and null in it stands for the default.
        if values.count(default) < len(values):
            values = [None if value == default else value for value in values]
            book = book.hstack([_stored(column, values)])
    return book


def _field_values(column: LoanColumn, records: Sequence[object]) -> list[Any]:
    return list(map(attrgetter(column.field), records))


def _equity_release_columns(terms: Sequence[EquityRelease]) -> pl.DataFrame:
    """Return the terms of some loans as stored columns. Those of a second borrower are null where there is none."""
    columns = {column.name: _stored_terms(column, terms) for column in columns_in(Group.EQUITY_RELEASE)}
    for number in BORROWER_NUMBERS:
        borrowers = [loan.borrowers[number - 1] if number <= len(loan.borrowers) else None for loan in terms]
        for column in columns_in(Group.BORROWER):
            columns[column.name_for_borrower(number)] = _stored_terms(column, borrowers)
    return pl.DataFrame(columns, schema=EQUITY_RELEASE_COLUMNS)


def _stored_terms(column: LoanColumn, records: Sequence[EquityRelease | Borrower | None]) -> list[Any]:
    """Return one field of each record, converted just as `EquityRelease.row` converts it."""
    values = [None if record is None else getattr(record, column.field) for record in records]
    if convert := TO_STORED.get(column.unit):
        return [None if value is None else convert(value) for value in values]
    return values


def _stored(column: LoanColumn, values: list[Any]) -> pl.Series:
    """Return the values that some loans have for one field as a stored column."""
    match column.unit:
        case ColumnUnit.POUNDS:
            return to_pence(pl.Series(column.name, values, dtype=pl.Float64))
        case ColumnUnit.POSTCODE:
            values = [postcode or None for postcode in values]
            return tidy_postcodes(pl.Series(column.name, values, dtype=pl.String))
        case ColumnUnit.AREA_CODE | ColumnUnit.TEXT:
            values = [text or None for text in values]
        case unit if unit in MEMBERS:
            values = [None if member is None else MEMBERS[unit].index(member) for member in values]
        case unit if unit in PERCENTAGES:
            values = [None if percent is None else percent / 100 for percent in values]
    return pl.Series(column.name, values, dtype=_STORED_TYPES[column.unit])


def in_user_units(name: str, stored: pl.Series) -> pl.Series:
    """Return the stored column of this name as users give it, for an export: pounds, percent, and choices as words.

    The result has the name of the record's field, such as `share_pct` for the column `share`. Nulls stay null.
    """
    column = COLUMN_NAMED[name]
    # NumPy does the arithmetic. Polars divides by multiplying by the reciprocal, which can change the last digit.
    match column.unit:
        case ColumnUnit.POUNDS:
            values = pl.Series(stored.to_numpy() / 100, nan_to_null=True)
        case unit if unit in PERCENTAGES:
            values = pl.Series((stored.to_numpy() * 100).round(_PERCENT_PLACES), nan_to_null=True)
        case unit if unit in MEMBERS:
            values = pl.Series([str(member) for member in MEMBERS[unit]]).gather(stored)
        case unit if unit in WHOLE_NUMBERS:
            values = stored.cast(pl.Float64)
        case ColumnUnit.PRODUCT:
            values = stored.replace_strict({True: str(Product.INDEX_LINKED), False: str(Product.ROLL_UP)})
        case ColumnUnit.SEX:
            values = stored.replace_strict({True: str(Sex.FEMALE), False: str(Sex.MALE)})
        case _:
            values = stored
    return values.alias(column.field)


def with_rates_dated(loans: pl.DataFrame, day: date | None) -> pl.DataFrame:
    """Return the loans with this day as the `rate_date` of any that state none. Loans with no rates need no date."""
    if day is None or "mortgage_rate" not in loans.columns:
        return loans
    return loans.with_columns(rate_date=pl.col("rate_date").fill_null(day) if "rate_date" in loans.columns else day)


def kind_of(loans: pl.DataFrame) -> BookKind:
    """Tell a book's kind from its columns. Only an equity-release book has borrowers."""
    return BookKind.EQUITY_RELEASE if "born_1" in loans.columns else BookKind.MORTGAGE


def month_of(day: str) -> pl.Expr:
    """Return the named column of dates as month numbers, counted as `contracts.periods` counts them."""
    return pl.col(day).dt.year() * 12 + pl.col(day).dt.month() - 1
