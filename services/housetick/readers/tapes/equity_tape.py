"""The columns of a tape that give an equity-release loan's terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from housetick.books.loans import EQUITY_RELEASE_COLUMNS
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import Group
from housetick.readers.tables import Column, Table
from housetick.readers.tables.rates import SHARE
from housetick.readers.tapes import cells
from housetick.readers.tapes.equity_lives import LIFE_HEADINGS, read_lives
from housetick.readers.tapes.headings import CUT_OFF_HEADINGS, find_column, headings_of
from housetick.readers.tapes.regulatory_layouts import BANK_OTHER_LENDERS
from housetick.readers.tapes.units import read_as

HEADINGS = headings_of(Group.EQUITY_RELEASE) | LIFE_HEADINGS
_CANNOT_BE_PRICED = "cannot be priced: an equity-release loan is all the lending on the whole of one home"


@dataclass(frozen=True, slots=True)
class EquityTerms:
    """The reader of an equity-release tape's own columns. Give it to `read_tape` as its `terms`."""

    balance_date: date
    """The day on which the balances stood, if the tape does not say."""

    def __call__(self, table: Table) -> list[pl.Series]:
        columns = table.columns(HEADINGS)
        has_age = "born_1" in columns or "age_1" in columns
        if "rate" not in columns or not has_age:
            headings = ", ".join(heading for heading in table.headings if heading)
            raise InputError(
                f"{table.sheet.name}: an equity-release book needs the columns rate_pct, and born_1 or age_1. "
                f"It has: {headings[:500]}."
            )
        _reject_part_of_a_home(table)
        terms = {
            "rate": _rates(columns["rate"]),
            "balance_date": self._balance_dates(table, columns.get("balance_date")),
            "linked": _read_or_default(table, "linked", columns.get("product"), default=False),
            "drawdown": _read_or_default(table, "drawdown", columns.get("drawdown"), default=0),
            "undrawn": _read_or_default(table, "undrawn", columns.get("undrawn"), default=0),
        }
        _check_drawdowns(columns, drawdown=terms["drawdown"], undrawn=terms["undrawn"])
        terms |= read_lives(table, columns, balance_dates=terms["balance_date"])
        return [terms[name].cast(dtype).alias(name) for name, dtype in EQUITY_RELEASE_COLUMNS.items()]

    def _balance_dates(self, table: Table, own_column: Column | None) -> pl.Series:
        """Return the tape's balance dates, or else its cut-off dates, or else the one date that the caller gave."""
        column = own_column or table.columns(CUT_OFF_HEADINGS).get("cut_off")
        if column is None:
            table.notes.append(
                f"{table.sheet.name}: with no balance_date, balances and ages are as on {self.balance_date}."
            )
            return pl.repeat(self.balance_date, len(table), eager=True)
        days = read_as("balance_date", column)
        column.reject(column.text.is_null(), "gives no date")
        return days


def _rates(column: Column) -> pl.Series:
    rates = read_as("rate", column)
    column.reject(column.text.is_null(), "gives no rate")
    return rates


def _read_or_default(table: Table, name: str, column: Column | None, *, default: int | bool) -> pl.Series:
    """Read a column that a tape need not have. The default stands for an empty cell too."""
    if column is None:
        return pl.repeat(default, len(table), eager=True)
    return read_as(name, column).fill_null(default)


def _check_drawdowns(columns: Mapping[str, Column], *, drawdown: pl.Series, undrawn: pl.Series) -> None:
    """Reject a drawdown with nothing to come from, and note an undrawn amount that is never drawn."""
    if "drawdown" in columns:
        columns["drawdown"].reject((drawdown > 0) & (undrawn == 0), "has no undrawn amount to come from")
    if "undrawn" in columns:
        columns["undrawn"].note_rows(
            (undrawn > 0) & (drawdown == 0),
            "an undrawn amount has no yearly drawdown",
            'It is priced as never drawn. To price it, give a "drawdown".',
        )


def _reject_part_of_a_home(table: Table) -> None:
    """Reject what `Loan.check` refuses: a share of a home, a prior charge, or a home with a second loan on it."""
    share = find_column(table, "share")
    prior_charges = find_column(table, "prior_charges")
    home_id = find_column(table, "home_id")
    if share:
        share.reject(cells.fractions(share, SHARE, least=0, most=1) < 1, _CANNOT_BE_PRICED)
    for charges in (prior_charges, table.column([BANK_OTHER_LENDERS])):
        if charges:
            charges.reject(read_as("prior_charges", charges) > 0, _CANNOT_BE_PRICED)
    if home_id:
        shared = home_id.text.is_not_null() & home_id.text.is_duplicated()
        home_id.reject(shared, f"is the home of another loan too, and {_CANNOT_BE_PRICED}")
