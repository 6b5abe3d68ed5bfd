"""One loan, a change to one, and the working behind the value of its home."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind, Product, PropertyType, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.records import Closed, Given
from housetick.contracts.regions import AREA_CODE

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


LARGEST_AMOUNT = 1e9
"""Pounds. Below it, LTV bands are exact and no sum of pence can overflow."""

SMALLEST_VALUATION = 1.0

LONGEST_ID = 200

VALUATION_YEARS = range(1900, 2100)

SMALLEST_SHARE_PCT = 1

_RANGES = {
    "prior_charges": (0, LARGEST_AMOUNT),
    "share_pct": (SMALLEST_SHARE_PCT, 100),
    "default_pct": (0, 100),
    "possession_pct": (0, 100),
}


@stored_as("Loan")
@dataclass(frozen=True, slots=True)
class Loan(Closed):
    """Money is in pounds. Without a valuation and its date, a loan is counted as unvalued.

    Loans with one `home_id` are parts secured on one home. `prior_charges` are other lenders' that rank ahead.
    """

    loan_id: str
    balance: float
    valuation: float | None = None
    valuation_date: date | None = None
    postcode: str = ""
    area_code: str = ""
    property_type: PropertyType = PropertyType.UNKNOWN
    home_id: str = ""
    prior_charges: float = 0.0
    share_pct: float | None = None
    equity_release: EquityRelease | None = None
    new_build: bool = False
    default_pct: float | None = None
    possession_pct: float | None = None

    @property
    def kind(self) -> BookKind:
        return BookKind.EQUITY_RELEASE if self.equity_release else BookKind.MORTGAGE

    def check(self) -> None:
        _check_id(self.loan_id)
        if not 0 <= self.balance <= LARGEST_AMOUNT:
            raise InputError(f"loan.balance: {self.balance} is not from 0 to {LARGEST_AMOUNT:,.0f}.")
        if self.valuation is not None and not SMALLEST_VALUATION <= self.valuation <= LARGEST_AMOUNT:
            raise InputError(f"loan.valuation: {self.valuation} is not from 1 to {LARGEST_AMOUNT:,.0f}.")
        if self.valuation_date and self.valuation_date.year not in VALUATION_YEARS:
            raise InputError(f"loan.valuation_date: {self.valuation_date} is not from 1900 to 2099.")
        if self.area_code and not AREA_CODE.fullmatch(self.area_code):
            raise InputError(f'loan.area_code: "{self.area_code[:60]}" is not an area code such as E09000024.')
        for name in ("postcode", "home_id"):
            if len(getattr(self, name)) > LONGEST_ID:
                raise InputError(f"loan.{name}: it is over {LONGEST_ID} characters.")
        for name, (low, high) in _RANGES.items():
            if (number := getattr(self, name)) is not None and not low <= number <= high:
                raise InputError(f"loan.{name}: {number} is not from {low:g} to {high:,.0f}.")
        if self.equity_release:
            self.equity_release.check(LARGEST_AMOUNT)
            if self.home_id or self.prior_charges or self.share_pct not in (None, 100):
                raise InputError("loan: an equity-release loan is all the lending on the whole of one home.")


class Action(StrEnum):
    UPSERT = "upsert"
    REDEEM = "redeem"


@stored_as("LoanChange")
@dataclass(frozen=True, slots=True)
class LoanChange(Closed):
    """An upsert adds a loan or replaces the whole of it. A redemption needs only `loan_id`."""

    portfolio: str
    action: Action
    loan_id: str = ""
    loan: Loan | None = None

    @property
    def subject(self) -> str:
        return self.loan.loan_id if self.loan else self.loan_id

    def check(self) -> None:
        checked_name(self.portfolio, "portfolio")
        _check_id(self.subject)
        if self.loan_id not in ("", self.subject):
            raise InputError("loan_id: it differs from loan.loan_id. Give one, or make them the same.")
        if self.action is Action.UPSERT:
            if self.loan is None:
                raise InputError("loan: an upsert needs the whole loan.")
            self.loan.check()

    def check_suits(self, kind: BookKind) -> None:
        if self.action is Action.UPSERT and self.loan and self.loan.kind is not kind:
            need = "need" if kind is BookKind.EQUITY_RELEASE else "cannot have"
            raise InputError(f'loan.equity_release: "{self.portfolio}" holds {kind} loans, which {need} these terms.')


def _check_id(loan_id: str) -> None:
    if not loan_id or loan_id != loan_id.strip() or len(loan_id) > LONGEST_ID:
        raise InputError(f"loan_id: it needs 1 to {LONGEST_ID} characters, with no space at either end.")


@dataclass(frozen=True, slots=True)
class Working:
    """indexed value = valuation x price_now / price_then"""

    area: str
    placed_by: str
    series: str
    price_then: float | None
    price_now: float | None
    steps: tuple[str, ...]
