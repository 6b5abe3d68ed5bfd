"""One loan, a change to one, and the columns that a book of them is kept in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import polars as pl

from housetick.errors import InputError
from housetick.market.house_prices import PROPERTY_TYPES, PropertyType
from housetick.market.postcodes import tidy_postcodes
from housetick.market.regions import AREA_CODE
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
LARGEST_AMOUNT = 1e9
"""Pounds. Below it, LTV bands are exact and no sum of pence can overflow."""
SMALLEST_VALUATION = 1.0
LONGEST_ID = 200
VALUATION_YEARS = range(1900, 2100)


@dataclass(frozen=True, slots=True)
class Loan:
    """Money is in pounds. Without a valuation and its date, a loan is counted as unvalued."""

    __pydantic_config__ = {"extra": "forbid"}  # noqa: RUF012

    loan_id: str
    balance: float
    valuation: float | None = None
    valuation_date: date | None = None
    postcode: str = ""
    area_code: str = ""
    property_type: PropertyType = PropertyType.UNKNOWN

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
        if len(self.postcode) > LONGEST_ID:
            raise InputError(f"loan.postcode: it is over {LONGEST_ID} characters.")


class Action(StrEnum):
    UPSERT = "upsert"
    REDEEM = "redeem"


@dataclass(frozen=True, slots=True)
class LoanChange:
    """An upsert adds a loan or replaces the whole of it. A redemption needs only `loan_id`."""

    __pydantic_config__ = {"extra": "forbid"}  # noqa: RUF012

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


def _check_id(loan_id: str) -> None:
    if not loan_id or loan_id != loan_id.strip() or len(loan_id) > LONGEST_ID:
        raise InputError(f"loan_id: it needs 1 to {LONGEST_ID} characters, with no space at either end.")


def to_pence(pounds: pl.Series) -> pl.Series:
    return (pounds * 100).round(mode="half_away_from_zero").cast(pl.Int64, strict=False)


def to_columns(loans: Sequence[Loan]) -> pl.DataFrame:
    return pl.DataFrame(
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
