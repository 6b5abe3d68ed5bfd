"""The terms that an equity-release loan has, beyond a mortgage's."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Product, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.records import Given

COLUMNS = pl.Schema(
    {
        "rate": pl.Float64,
        "balance_date": pl.Date,
        "linked": pl.Boolean,
        "drawdown": pl.Int64,  # pence
        "undrawn": pl.Int64,  # pence
        "born_1": pl.Date,
        "female_1": pl.Boolean,
        "in_care_1": pl.Boolean,
        "born_2": pl.Date,
        "female_2": pl.Boolean,
        "in_care_2": pl.Boolean,
    }
)
YOUNGEST, OLDEST = 18, 120
HIGHEST_RATE_PCT = 20
DAYS_A_YEAR = 365.25


@stored_as("Borrower")
@dataclass(frozen=True, slots=True)
class Borrower(Given):
    born: date
    sex: Sex
    in_care: bool = False


@stored_as("EquityRelease")
@dataclass(frozen=True, slots=True)
class EquityRelease(Given):
    """The balance, as it stood on `balance_date`, grows by `rate_pct` a year, and if index-linked with the index too.

    `drawdown` is advanced at the end of each year to come, until `undrawn` is used up.
    """

    rate_pct: float
    balance_date: date
    borrowers: tuple[Borrower, ...]
    product: Product = Product.ROLL_UP
    drawdown: float = 0.0
    undrawn: float = 0.0

    def check(self, largest_amount: float) -> None:
        place = "loan.equity_release"
        if not 0 <= self.rate_pct <= HIGHEST_RATE_PCT:
            raise InputError(f"{place}.rate_pct: {self.rate_pct} is not from 0 to {HIGHEST_RATE_PCT}.")
        if not 1900 <= self.balance_date.year < 2100:
            raise InputError(f"{place}.balance_date: {self.balance_date} is not from 1900 to 2099.")
        if not (0 <= self.drawdown <= largest_amount and 0 <= self.undrawn <= largest_amount):
            raise InputError(f"{place}: drawdown and undrawn must be from 0 to {largest_amount:,.0f}.")
        if self.drawdown and not self.undrawn:
            raise InputError(f"{place}.undrawn: a drawdown needs an undrawn amount to come from.")
        if len(self.borrowers) not in (1, 2):
            raise InputError(f"{place}.borrowers: give one or two.")
        for borrower in self.borrowers:
            if not YOUNGEST <= (age := round((self.balance_date - borrower.born).days / DAYS_A_YEAR)) <= OLDEST:
                raise InputError(
                    f"{place}.borrowers: one born on {borrower.born} is {age} at the balance date, "
                    f"and an age must be from {YOUNGEST} to {OLDEST}."
                )

    def row(self) -> dict[str, Any]:
        row = {
            "rate": self.rate_pct / 100,
            "balance_date": self.balance_date,
            "linked": self.product == Product.INDEX_LINKED,
            "drawdown": round(self.drawdown * 100),
            "undrawn": round(self.undrawn * 100),
        }
        for at, life in enumerate(self.borrowers, start=1):
            row |= {f"born_{at}": life.born, f"female_{at}": life.sex == Sex.FEMALE, f"in_care_{at}": life.in_care}
        return row
