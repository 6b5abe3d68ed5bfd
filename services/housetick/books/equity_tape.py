"""The columns of a tape that give an equity-release loan's terms and its borrowers."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from housetick.books import tape_cells as cells
from housetick.books.equity_release import COLUMNS, DAYS_A_YEAR, HIGHEST_RATE_PCT, OLDEST, YOUNGEST
from housetick.errors import InputError
from housetick.files import Column, Table
from housetick.files.dates import days
from housetick.files.numbers import numbers
from housetick.files.rates import INTEREST

_HEADINGS = {
    "rate": "rate_pct, rate, interest rate, interest rate %, rate %, roll up rate, roll up rate %, rollup_pct, "
    "roll_up_rate_pct, rollup, aer, aer %",
    "balance_date": "balance_date, date of balance, as at, as at date, cut off date, reporting date",
    "product": "product, product type",
    "drawdown": "drawdown, yearly drawdown, annual drawdown",
    "undrawn": "undrawn, undrawn facility, undrawn amount, reserve",
}
_LIFE = {
    "born": ("born", "date of birth", "dob", "birth date"),
    "age": ("age",),
    "sex": ("sex", "gender"),
    "in_care": ("in care",),
}
HEADINGS = {field: names.split(", ") for field, names in _HEADINGS.items()} | {
    f"{field}_{number}": [form.format(name, number) for form in forms for name in names]
    for field, names in _LIFE.items()
    for number, forms in (
        (1, ("{0} {1}", "borrower {1} {0}", "life {1} {0}", "{0}", "borrower {0}")),
        (2, ("{0} {1}", "borrower {1} {0}", "life {1} {0}", "partner {0}")),
    )
}
_FEMALE = dict.fromkeys(("f", "female", "woman"), True) | dict.fromkeys(("m", "male", "man"), False)
_LINKED = dict.fromkeys(("indexlinked", "linked"), True) | dict.fromkeys(
    ("rollup", "fixed", "lumpsum", "drawdown"), False
)


@dataclass(frozen=True, slots=True)
class EquityTerms:
    balance_date: date
    """For a tape that has none."""

    def __call__(self, table: Table) -> list[pl.Series]:
        found = table.columns(HEADINGS)
        if "rate" not in found or not found.keys() & {"born_1", "age_1"}:
            raise InputError(
                f"{table.sheet.name}: an equity-release book needs the columns rate_pct, and born_1 or age_1. "
                f"It has: {', '.join(filter(None, table.headings))[:500]}."
            )
        terms = {"rate": cells.fractions(found["rate"], INTEREST, 0, HIGHEST_RATE_PCT / 100)}
        found["rate"].reject(found["rate"].text.is_null(), "gives no rate")
        if column := found.get("balance_date"):
            terms["balance_date"] = cells.dates(column)
            column.reject(column.text.is_null(), "gives no date")
        else:
            terms["balance_date"] = _all(table, self.balance_date)
            table.notes.append(
                f"{table.sheet.name}: with no balance_date, balances and ages are as on {self.balance_date}."
            )
        column = found.get("product")
        terms["linked"] = (
            cells.coded(column, _LINKED, "roll-up or index-linked").fill_null(False) if column else _all(table, False)
        )
        for name in ("drawdown", "undrawn"):
            terms[name] = cells.money(found[name], 0).fill_null(0) if name in found else _all(table, 0)
        if column := found.get("drawdown"):
            column.reject((terms["drawdown"] > 0) & (terms["undrawn"] == 0), "has no undrawn amount to come from")
        for number in (1, 2):
            terms |= _life(table, found, number, terms["balance_date"])
        return [terms[name].cast(kind).alias(name) for name, kind in COLUMNS.items()]


def _all(table: Table, value: date | int | None) -> pl.Series:
    return pl.repeat(value, len(table), eager=True)


def _life(table: Table, found: dict[str, Column], number: int, on: pl.Series) -> dict[str, pl.Series]:
    born, age, sex, care = (found.get(f"{field}_{number}") for field in _LIFE)
    names = (f"born_{number}", f"female_{number}", f"in_care_{number}")
    if not (column := born or age):
        if sex:
            raise InputError(f"{sex.place}: this life has no age. Add the column born_{number} or age_{number}.")
        return dict.fromkeys(names, _all(table, None))
    today = on.cast(pl.Int64)
    years = (today - days(born).cast(pl.Int64)) / DAYS_A_YEAR if born else numbers(column)
    possible = years.round().is_between(YOUNGEST, OLDEST)
    column.reject(~possible, f"does not give an age from {YOUNGEST} to {OLDEST}")
    lives = column.text.is_not_null()
    if number == 1:
        column.reject(~lives, "gives no age")
    if sex:
        female = cells.coded(sex, _FEMALE, "male or female")
        sex.reject(lives & sex.text.is_null(), "gives no sex")
        column.reject(~lives & sex.text.is_not_null() & (number == 2), "gives no age, though there is a sex")
    else:
        female = _all(table, True)
        column.note(f"with no sex_{number} beside it, each is taken to be a woman, whose loan lasts longer.")
    birth = (today - (years.set(~possible.fill_null(False), None) * DAYS_A_YEAR).round().cast(pl.Int64)).cast(pl.Date)
    in_care = cells.flags(care).fill_null(False) if care else _all(table, False)
    return dict(zip(names, (birth, female, in_care), strict=True))
