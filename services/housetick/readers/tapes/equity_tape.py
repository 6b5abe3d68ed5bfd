"""The columns of a tape that give an equity-release loan's terms."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from housetick.books.equity_release import COLUMNS
from housetick.contracts.errors import InputError
from housetick.contracts.loans import HIGHEST_RATE_PCT
from housetick.readers.tables import Table
from housetick.readers.tables.rates import INTEREST, SHARE
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes.equity_lives import LIFE_HEADINGS, read_lives
from housetick.readers.tapes.headings import CUT_OFF, TERM_HEADINGS
from housetick.readers.tapes.money import amounts
from housetick.readers.tapes.regulatory_layouts import BANK_OTHER_LENDERS

_HEADINGS = {
    "rate": "rate_pct, rate, interest rate, interest rate %, rate %, roll up rate, roll up rate %, rollup_pct, "
    "roll_up_rate_pct, rollup, aer, aer %, current interest rate, current interest rate %, loan interest rate",
    "balance_date": "balance_date, date of balance, as at, as at date, cut off date, reporting date",
    "product": "product, product type",
    "drawdown": "drawdown, yearly drawdown, annual drawdown",
    "undrawn": "undrawn, undrawn facility, undrawn amount, reserve",
}
HEADINGS = {field: names.split(", ") for field, names in _HEADINGS.items()} | LIFE_HEADINGS
_LINKED = dict.fromkeys(("indexlinked", "linked"), True) | dict.fromkeys(
    ("rollup", "fixed", "lumpsum", "drawdown"), False
)
_CANNOT_BE_PRICED = "cannot be priced: an equity-release loan is all the lending on the whole of one home"


@dataclass(frozen=True, slots=True)
class EquityTerms:
    balance_date: date
    """For a tape that has none."""

    def __call__(self, table: Table) -> list[pl.Series]:
        columns = table.columns(HEADINGS)
        if "rate" not in columns or not columns.keys() & {"born_1", "age_1"}:
            raise InputError(
                f"{table.sheet.name}: an equity-release book needs the columns rate_pct, and born_1 or age_1. "
                f"It has: {', '.join(filter(None, table.headings))[:500]}."
            )
        _reject_part_of_a_home(table)
        terms = {"rate": cells.fractions(columns["rate"], INTEREST, 0, HIGHEST_RATE_PCT / 100)}
        columns["rate"].reject(columns["rate"].text.is_null(), "gives no rate")
        if column := columns.get("balance_date") or table.columns(CUT_OFF).get("cut_off"):
            terms["balance_date"] = cells.dates(column)
            column.reject(column.text.is_null(), "gives no date")
        else:
            terms["balance_date"] = _all(table, self.balance_date)
            table.notes.append(
                f"{table.sheet.name}: with no balance_date, balances and ages are as on {self.balance_date}."
            )
        column = columns.get("product")
        terms["linked"] = (
            cells.coded(column, _LINKED, "roll-up or index-linked").fill_null(False) if column else _all(table, False)
        )
        for name in ("drawdown", "undrawn"):
            terms[name] = amounts(columns[name], least=0).fill_null(0) if name in columns else _all(table, 0)
        if column := columns.get("drawdown"):
            column.reject((terms["drawdown"] > 0) & (terms["undrawn"] == 0), "has no undrawn amount to come from")
        if column := columns.get("undrawn"):
            column.note_rows(
                (terms["undrawn"] > 0) & (terms["drawdown"] == 0),
                "an undrawn amount has no yearly drawdown",
                'It is priced as never drawn. To price it, give a "drawdown".',
            )
        terms |= read_lives(table, columns, terms["balance_date"])
        return [terms[name].cast(kind).alias(name) for name, kind in COLUMNS.items()]


def _all(table: Table, value: date | int) -> pl.Series:
    return pl.repeat(value, len(table), eager=True)


def _reject_part_of_a_home(table: Table) -> None:
    """Reject what `Loan.check` refuses: a share of a home, a prior charge, or a home with a second loan on it."""
    columns = table.columns({field: TERM_HEADINGS[field] for field in ("share", "prior_charges", "home_id")})
    if share := columns.get("share"):
        share.reject(cells.fractions(share, SHARE, 0, 1) < 1, _CANNOT_BE_PRICED)
    for charges in (columns.get("prior_charges"), table.column([BANK_OTHER_LENDERS])):
        if charges:
            charges.reject(amounts(charges, least=0) > 0, _CANNOT_BE_PRICED)
    if home := columns.get("home_id"):
        shared = home.text.is_not_null() & home.text.is_duplicated()
        home.reject(shared, f"is the home of another loan too, and {_CANNOT_BE_PRICED}")
