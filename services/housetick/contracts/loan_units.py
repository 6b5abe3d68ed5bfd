"""The units and ranges that the table of loan columns is written in."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from typing import Any

from housetick.contracts.choices import Occupancy, Product, PropertyType, RateType, Repayment, Sex
from housetick.contracts.regions import AREA_CODE

LARGEST_AMOUNT = 1e9
"""The largest amount of money, in pounds. Up to it, LTV bands are exact and no sum of pence can overflow."""

LONGEST_TEXT = 200
"""The most characters that an id or a postcode may have."""

FIRST_YEAR = 1900
LAST_YEAR = 2099
"""A date must fall in these years, or between them."""


class ColumnUnit(StrEnum):
    """What a column holds. This settles how it is checked, read from a tape, stored and given back to users."""

    LOAN_ID = auto()
    TEXT = auto()
    POSTCODE = auto()
    AREA_CODE = auto()
    PROPERTY_TYPE = auto()
    RATE_TYPE = auto()
    REPAYMENT = auto()
    OCCUPANCY = auto()
    DAYS = auto()
    STAGE = auto()
    DATE = auto()
    FLAG = auto()
    POUNDS = auto()
    """It is stored as whole pence."""
    SHARE = auto()
    PROBABILITY = auto()
    INTEREST_RATE = auto()
    PRODUCT = auto()
    """It is stored as whether the product is index-linked."""
    SEX = auto()
    """It is stored as whether the borrower is female."""


PERCENTAGES = frozenset({ColumnUnit.SHARE, ColumnUnit.PROBABILITY, ColumnUnit.INTEREST_RATE})
"""These are given in percent and stored as fractions. They differ in which figures are believable on a tape."""

WHOLE_NUMBERS = frozenset({ColumnUnit.DAYS, ColumnUnit.STAGE})
NUMBERS = PERCENTAGES | WHOLE_NUMBERS | {ColumnUnit.POUNDS}

MEMBERS: dict[ColumnUnit, tuple[StrEnum, ...]] = {
    ColumnUnit.PROPERTY_TYPE: tuple(PropertyType),
    ColumnUnit.RATE_TYPE: tuple(RateType),
    ColumnUnit.REPAYMENT: tuple(Repayment),
    ColumnUnit.OCCUPANCY: tuple(Occupancy),
}
"""A value of one of these units is stored as its position among the unit's members."""

TO_STORED: dict[ColumnUnit, Callable[[Any], Any]] = {
    **dict.fromkeys(PERCENTAGES, lambda percent: percent / 100),
    ColumnUnit.POUNDS: lambda pounds: round(pounds * 100),
    ColumnUnit.PRODUCT: lambda product: product == Product.INDEX_LINKED,
    ColumnUnit.SEX: lambda sex: sex == Sex.FEMALE,
}
"""How one figure or choice, as a user gives it, becomes the value that is stored."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """The range of a number, in the unit in which users give it. Both ends are allowed."""

    lowest: float
    highest: float

    def fault_in(self, number: float) -> str | None:
        return None if self.lowest <= number <= self.highest else f"{number} is not {self}"

    def __str__(self) -> str:
        return f"from {self.lowest:g} to {self.highest:,.0f}"


ANY_AMOUNT = Limits(lowest=0, highest=LARGEST_AMOUNT)
ANY_PERCENTAGE = Limits(lowest=0, highest=100)
MORTGAGE_RATE = Limits(lowest=-20, highest=100)


def _fault_in_text(text: str) -> str | None:
    return None if len(text) <= LONGEST_TEXT else f"it is over {LONGEST_TEXT} characters"


def _fault_in_date(day: date) -> str | None:
    return None if FIRST_YEAR <= day.year <= LAST_YEAR else f"{day} is not from {FIRST_YEAR} to {LAST_YEAR}"


def _fault_in_area_code(code: str) -> str | None:
    return None if AREA_CODE.fullmatch(code) else f'"{code[:60]}" is not an area code such as E09000024'


Check = Callable[[Any], str | None]
"""A function that says what is wrong with a value that a user has given, or returns None if nothing is."""

CHECKS: dict[ColumnUnit, Check] = {
    ColumnUnit.TEXT: _fault_in_text,
    ColumnUnit.POSTCODE: _fault_in_text,
    ColumnUnit.DATE: _fault_in_date,
    ColumnUnit.AREA_CODE: _fault_in_area_code,
}
"""The checks that every column of a unit shares. A number is checked against its own column's limits."""
