"""A tape's amounts of money, which must be in sterling."""

import re

import polars as pl

from housetick.books.loans import to_pence
from housetick.contracts.errors import InputError
from housetick.contracts.loans import LARGEST_AMOUNT
from housetick.readers.tables import Column, Table
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes.headings import CURRENCY_HEADINGS

SMALL_CREDIT = 1
"""Pounds. A balance in credit by less than this is an overpayment. A larger one may be a mistake of sign."""
OTHER_CURRENCY = re.compile(r"(?i)[$€]|(?<![a-z])(?:usd|eur|euros?|dollars?)(?![a-z])")
_OTHER_SIGN = r"(?i)[$€]|usd"
_STERLING = re.compile(r"(?i)£|gbp|stg|826|(?:(?:british|uk|gb) )?pounds?(?: sterling)?|sterling")
_NOT_STERLING = "is not in sterling, and only sterling books can be valued"


def amounts(column: Column, *, least: float) -> pl.Series:
    """Give the amounts in pence."""
    _check_sterling(column)
    return cells.money(column, least)


def balances(column: Column) -> pl.Series:
    """Give the balances in pence. Every loan needs one."""
    _check_sterling(column)
    pounds = numbers(column, money=True)
    if pounds.null_count():
        column.reject(column.text.is_null(), "gives no balance")
    outside = (pounds < 0) | (pounds > LARGEST_AMOUNT)
    if outside.any():
        overpaid = pounds.is_between(-SMALL_CREDIT, 0, closed="none").fill_null(False)
        column.note_rows(overpaid, f"a balance is less than £{SMALL_CREDIT} in credit", "It counts as nothing owed.")
        column.reject(outside & ~overpaid, f"is not from 0 to {LARGEST_AMOUNT:,.0f}")
        pounds = pounds.set(overpaid, 0)
    return to_pence(pounds)


def _check_sterling(column: Column) -> None:
    """The reader of numbers passes over any currency's sign, since it also reads American series."""
    if OTHER_CURRENCY.search(column.heading):
        raise InputError(f"{column.place}: this {_NOT_STERLING}. Convert it, or correct the heading.")
    # One search of the whole column is three times as quick as a search of each cell.
    if column.cells.str.join().str.contains(_OTHER_SIGN).any():
        column.reject(column.cells.str.contains(_OTHER_SIGN), _NOT_STERLING)


def reject_other_currencies(table: Table) -> None:
    """Reject the rows for which a column of currencies names any but sterling."""
    for column in table.columns(CURRENCY_HEADINGS).values():
        kinds = cells.translated(column, _kind_of_currency)
        column.reject(kinds == "other", "is not sterling, and only sterling books can be valued")
        column.note_rows(kinds == "code", "the currency's code is not known", "The amounts are taken to be pounds.")


def _kind_of_currency(text: str) -> str:
    if _STERLING.fullmatch(text):
        return "sterling"
    return "code" if text.isdigit() else "other"
