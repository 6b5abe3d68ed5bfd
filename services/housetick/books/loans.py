"""One loan, a change to one, and the columns that a book of them is kept in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import polars as pl

from housetick.books import equity_release
from housetick.books.equity_release import EquityRelease
from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed
from housetick.contracts.regions import AREA_CODE
from housetick.market.house_prices import PROPERTY_TYPES, PropertyType
from housetick.market.postcodes import tidy_postcodes
from housetick.market.series import checked_name

COLUMNS = pl.Schema(
    {
        "loan_id": pl.String,
        "postcode": pl.String,
        "area_code": pl.String,
        "property_type": pl.UInt8,  # a position in PROPERTY_TYPES
        "valuation": pl.Int64,  # pence
        "valuation_date": pl.Date,
        "balance": pl.Int64,  # pence
    }
)
OPTIONAL_COLUMNS = pl.Schema(
    {
        "home_id": pl.String,
        "prior_charges": pl.Int64,  # pence
        "share": pl.Float64,
        "new_build": pl.Boolean,
        "default": pl.Float64,
        "possession": pl.Float64,
    }
)
"""A book has only those that it needs, and null in one is its default."""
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


def to_pence(pounds: pl.Series) -> pl.Series:
    return (pounds * 100).round(mode="half_away_from_zero").cast(pl.Int64, strict=False)


def to_columns(loans: Sequence[Loan]) -> pl.DataFrame:
    """The loans must be of one kind."""
    columns = pl.DataFrame(
        {
            "loan_id": [loan.loan_id for loan in loans],
            "postcode": tidy_postcodes(pl.Series([loan.postcode or None for loan in loans], dtype=pl.String)),
            "area_code": [loan.area_code or None for loan in loans],
            "property_type": [PROPERTY_TYPES.index(loan.property_type) for loan in loans],
            "valuation": to_pence(pl.Series([loan.valuation for loan in loans], dtype=pl.Float64)),
            "valuation_date": [loan.valuation_date for loan in loans],
            "balance": to_pence(pl.Series([loan.balance for loan in loans], dtype=pl.Float64)),
        },
        schema=COLUMNS,
    )
    if loans and loans[0].equity_release:
        terms = [loan.equity_release.row() for loan in loans if loan.equity_release]
        return columns.hstack(pl.DataFrame(terms, schema=equity_release.COLUMNS))
    optional = pl.DataFrame(
        {
            "home_id": [loan.home_id or None for loan in loans],
            "prior_charges": to_pence(pl.Series([loan.prior_charges or None for loan in loans], dtype=pl.Float64)),
            "share": [_fraction(loan.share_pct) for loan in loans],
            "new_build": [loan.new_build or None for loan in loans],
            "default": [_fraction(loan.default_pct) for loan in loans],
            "possession": [_fraction(loan.possession_pct) for loan in loans],
        },
        schema=OPTIONAL_COLUMNS,
    )
    return columns.hstack([column for column in optional if column.null_count() < len(column)])


def _fraction(percent: float | None) -> float | None:
    return None if percent is None else percent / 100


def kind_of(loans: pl.DataFrame) -> BookKind:
    return BookKind.EQUITY_RELEASE if "born_1" in loans.columns else BookKind.MORTGAGE


def month_of(day: str) -> pl.Expr:
    """A column of dates as the months that `market.periods` counts."""
    return pl.col(day).dt.year() * 12 + pl.col(day).dt.month() - 1
