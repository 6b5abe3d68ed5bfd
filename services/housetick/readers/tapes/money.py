"""A tape's amounts of money, which must be in sterling."""

import re

import polars as pl

from housetick.books.loans import to_pence
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import COLUMN_NAMED
from housetick.contracts.loan_units import Limits
from housetick.readers.tables import Column, Table
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells
from housetick.readers.tapes.headings import CURRENCY_HEADINGS

OTHER_CURRENCY = re.compile(r"(?i)[$€]|(?<![a-z])(?:usd|eur|euros?|dollars?)(?![a-z])")
"""The sign or name of another currency, as a heading or a title would give it."""
_OTHER_CURRENCY_IN_A_CELL = r"(?i)[$€]|usd"
_STERLING = re.compile(r"(?i)£|gbp|stg|826|(?:(?:british|uk|gb) )?pounds?(?: sterling)?|sterling")
_NOT_STERLING = "is not in sterling, and only sterling books can be valued"
_SMALL_CREDIT = 1
"""A balance in credit by less than this many pounds is an overpayment. A larger credit may be a mistake of sign."""


def amounts(column: Column, limits: Limits) -> pl.Series:
    """Return amounts of sterling in pence. An amount outside the limits, which are in pounds, is rejected."""
    _check_sterling(column)
    return cells.money_within(column, limits)


def balances(column: Column) -> pl.Series:
    """Return the balances in pence. Every loan needs one, and a small credit counts as nothing owed."""
    _check_sterling(column)
    pounds = numbers(column, money=True)
    if pounds.null_count():
        column.reject(column.text.is_null(), "gives no balance")
    limits = COLUMN_NAMED["balance"].limits
    outside = (pounds < limits.lowest) | (pounds > limits.highest)
    if outside.any():
        overpaid = pounds.is_between(-_SMALL_CREDIT, 0, closed="none").fill_null(False)
        column.note_rows(overpaid, f"a balance is less than £{_SMALL_CREDIT} in credit", "It counts as nothing owed.")
        column.reject(outside & ~overpaid, f"is not {limits}")
        pounds = pounds.set(overpaid, 0)
    return to_pence(pounds)


def _check_sterling(column: Column) -> None:
    """Refuse a column, or reject a cell, that names another currency.

    The reader of numbers passes over any currency's sign, since it also reads American series.
    """
    if OTHER_CURRENCY.search(column.heading):
        raise InputError(f"{column.place}: this {_NOT_STERLING}. Convert it, or correct the heading.")
    # One search of the whole column is three times as quick as a search of each cell.
    if column.cells.str.join().str.contains(_OTHER_CURRENCY_IN_A_CELL).any():
        column.reject(column.cells.str.contains(_OTHER_CURRENCY_IN_A_CELL), _NOT_STERLING)


def reject_other_currencies(table: Table) -> None:
    """Reject the rows for which a column of currencies names any but sterling."""
    for column in table.columns(CURRENCY_HEADINGS).values():
        kinds = cells.translated(column, _kind_of_currency)
        column.reject(kinds == "other", "is not sterling, and only sterling books can be valued")
        column.note_rows(kinds == "code", "the currency's code is not known", "The amounts are taken to be pounds.")


def _kind_of_currency(text: str) -> str:
    """Tell whether a cell names "sterling", names some "other" currency, or is a "code" that could mean either."""
    if _STERLING.fullmatch(text):
        return "sterling"
    return "code" if text.isdigit() else "other"
