"""Whether help goes where it is needed: Part 3 of the National Audit Office's note."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field

from housetick.contracts import regions
from housetick.contracts.errors import InputError
from housetick.contracts.records import Given, Money, Price, from_fields
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT

DEBT_PAYMENTS = 3000.0
MOST_RENT_PCT = 20
"""At 28.6%, buying more would save as much rent as it cost, and no share would be the largest."""
_SINGLE_MULTIPLE, _JOINT_MULTIPLE = 3.5, 3.0
_OLDEST_EARNER, _MOST_PEOPLE = 40, 4
LOWER_QUARTILES = dict(
    zip(
        regions.REGIONS,
        map(float, (15_500, 15_000, 14_040, 15_420, 16_000, 21_456, 24_203, 21_000, 18_558)),
        strict=False,
    )
)
"""Of purchasers' incomes in England's regions in 2004-05: the paper's Figure 19."""


@dataclass(frozen=True, slots=True)
class LargestShare:
    share_pct: float
    share_value: float
    mortgage: float
    first_year_rent: float
    needs_help: bool


@dataclass(frozen=True, slots=True)
class Household(Given):
    price: Price
    income: Money
    joint: bool = False
    savings: Money = 0
    rent_rate_pct: Annotated[float, Field(ge=0, le=MOST_RENT_PCT)] = SOCIAL_RENT_PCT
    debt_payments: Money = DEBT_PAYMENTS

    def largest_share(self) -> LargestShare:
        """Rent falls as the share rises: share = multiple x (income - debts - rent on the rest) + savings."""
        multiple, rent_rate = _JOINT_MULTIPLE if self.joint else _SINGLE_MULTIPLE, self.rent_rate_pct / 100
        raised = multiple * (self.income - self.debt_payments - rent_rate * self.price) + self.savings
        # A household with nothing left for a mortgage still has its savings.
        bought = min(max(raised / (1 - multiple * rent_rate), self.savings), self.price)
        rent = rent_rate * (self.price - bought)
        return LargestShare(100 * bought / self.price, bought, max(bought - self.savings, 0), rent, bought < self.price)


@dataclass(frozen=True, slots=True)
class AuditedSale:
    sale: str
    share_pct: float
    largest_share_pct: float
    extra: float
    grant_saved: float
    needed_help: bool


def audit_sale(sale: str, household: Household, share_pct: float, grant: float | None) -> AuditedSale:
    """As in the paper, each pound more of the home saves a pound of grant; but no more than was paid."""
    largest = household.largest_share()
    extra = max(round(largest.share_value - household.price * share_pct / 100, 2), 0.0)
    saved = extra if grant is None else min(extra, grant) if largest.needs_help else grant
    return AuditedSale(sale, share_pct, largest.share_pct, extra, saved, largest.needs_help)


@dataclass(frozen=True, slots=True)
class Audit:
    """`mean_extra` is among those who could have bought more."""

    sales: int
    could_buy_more: int
    could_buy_more_pct: float
    could_buy_outright: int
    mean_extra: float | None
    grant_saved: float

    @classmethod
    def of(cls, sales: Sequence[AuditedSale]) -> Self:
        extras = [sale.extra for sale in sales if sale.extra]
        outright, mean = (
            sum(not sale.needed_help for sale in sales),
            math.fsum(extras) / len(extras) if extras else None,
        )
        saved = math.fsum(sale.grant_saved for sale in sales)
        return cls(len(sales), len(extras), 100 * len(extras) / len(sales), outright, mean, saved)


@dataclass(frozen=True, slots=True)
class Letting:
    """`lower_quartile` is of purchasers' incomes in its region."""

    income: float | None
    lower_quartile: float
    age: float
    people: float

    @property
    def could_buy(self) -> bool:
        earns_enough = (self.income or 0) > self.lower_quartile + DEBT_PAYMENTS
        return earns_enough and self.age < _OLDEST_EARNER + 1 and self.people <= _MOST_PEOPLE


@dataclass(frozen=True, slots=True)
class Demand:
    """`demand` scales those who could buy from the lettings with a known income to all of them."""

    lettings: int
    with_income: int
    could_buy: int
    could_buy_pct: float
    demand: int
    saving: float | None

    @classmethod
    def among(cls, lettings: Sequence[Letting], grant: float | None = None) -> Self:
        known, able = sum(each.income is not None for each in lettings), sum(each.could_buy for each in lettings)
        if not known:
            raise InputError("No letting has an income, so there is nothing to scale from.")
        demand = round(able * len(lettings) / known)
        saving = None if grant is None else from_fields(HomesFreed, {"homes": demand, "grant": grant}).saving
        return cls(len(lettings), known, able, 100 * able / known, demand, saving)


@dataclass(frozen=True, slots=True)
class HomesFreed(Given):
    """Each social tenant who buys frees a home that would otherwise need `grant` to build."""

    homes: Annotated[int, Field(ge=0, le=10**8)]
    grant: Money

    @property
    def saving(self) -> float:
        return self.homes * self.grant
