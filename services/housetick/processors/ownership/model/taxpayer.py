"""Whether help goes where it is needed: Part 3 of the National Audit Office's paper.

It asks three things: how large a share a household can afford, whether past purchasers could have bought more, and how
many new social tenants could have bought instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import Given, Money, Price, from_fields
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT

DEBT_PAYMENTS = 3000.0
"""What the paper takes a household to pay on its other debts each year."""
MOST_RENT_PCT = 20
"""The highest rent rate that is accepted. At 28.6%, the rent saved by buying more would itself pay for the purchase."""
RentRate = Annotated[float, Field(ge=0, le=MOST_RENT_PCT)]

# A lender advances these multiples of a household's income.
_SINGLE_INCOME_MULTIPLE = 3.5
_JOINT_INCOME_MULTIPLE = 3.0

# The paper counts a tenant as a likely buyer only within these limits.
_EARNER_UNDER_AGE = 41
_MOST_PEOPLE = 4

LOWER_QUARTILES = {
    "E12000001": 15_500.0,  # North East
    "E12000002": 15_000.0,  # North West
    "E12000003": 14_040.0,  # Yorkshire and The Humber
    "E12000004": 15_420.0,  # East Midlands
    "E12000005": 16_000.0,  # West Midlands
    "E12000006": 21_456.0,  # East of England
    "E12000007": 24_203.0,  # London
    "E12000008": 21_000.0,  # South East
    "E12000009": 18_558.0,  # South West
}
"""The lower quartile of purchasers' incomes in each of England's regions in 2004-05, from the paper's Figure 19."""


@dataclass(frozen=True, slots=True)
class LargestShare:
    """The largest share of a home that a household can afford."""

    share_pct: float
    share_value: float
    mortgage: float
    first_year_rent: float
    needs_help: bool
    """This is false if the household could buy the whole home."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Household(Given):
    """A household, and the home that it wants. Its income and debt payments are for a year."""

    price: Price
    income: Money
    joint: bool = False
    """Whether two people earn the income."""
    savings: Money = 0
    rent_rate_pct: RentRate = SOCIAL_RENT_PCT
    debt_payments: Money = DEBT_PAYMENTS

    def largest_share(self) -> LargestShare:
        """Return the largest share that a mortgage and the household's savings can buy.

        Rent falls as the share rises, so this solves the following for the share:

            share = multiple x (income - debt payments - rent rate x (price - share)) + savings
        """
        multiple = _JOINT_INCOME_MULTIPLE if self.joint else _SINGLE_INCOME_MULTIPLE
        rent_rate = self.rent_rate_pct / 100
        income_after_full_rent = self.income - self.debt_payments - rent_rate * self.price
        solution = (multiple * income_after_full_rent + self.savings) / (1 - multiple * rent_rate)
        # A household with nothing left for a mortgage still has its savings, and none can buy more than the home.
        share_value = min(max(solution, self.savings), self.price)
        return LargestShare(
            share_pct=100 * share_value / self.price,
            share_value=share_value,
            mortgage=max(share_value - self.savings, 0),
            first_year_rent=rent_rate * (self.price - share_value),
            needs_help=share_value < self.price,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class UsualTerms(Given):
    """What an audit assumes for a sale that has no figure of its own."""

    rent_rate_pct: RentRate = SOCIAL_RENT_PCT
    debt_payments: Money = DEBT_PAYMENTS


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditedSale:
    """One sale, compared with what its purchaser could have afforded."""

    sale: str
    share_pct: float
    largest_share_pct: float
    extra: float
    """How many pounds more of the home the purchaser could have bought."""
    grant_saved: float
    needed_help: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Sale:
    """The sale of a share of a home to a household."""

    name: str
    household: Household
    share_pct: float
    grant: float | None
    """The grant that was paid for the home, if that is known."""

    def audited(self) -> AuditedSale:
        """Compare the share bought with the largest. As in the paper, each pound more saves a pound of grant."""
        largest = self.household.largest_share()
        value_bought = self.household.price * self.share_pct / 100
        extra = max(round(largest.share_value - value_bought, ndigits=2), 0.0)
        if self.grant is None:
            grant_saved = extra
        elif largest.needs_help:
            grant_saved = min(extra, self.grant)
        else:
            grant_saved = self.grant
        return AuditedSale(
            sale=self.name,
            share_pct=self.share_pct,
            largest_share_pct=largest.share_pct,
            extra=extra,
            grant_saved=grant_saved,
            needed_help=largest.needs_help,
        )


@dataclass(frozen=True, slots=True)
class Audit:
    """How many purchasers could have bought more, and the grant that would then have been saved."""

    sales: int
    could_buy_more: int
    could_buy_more_pct: float
    could_buy_outright: int
    mean_extra: float | None
    """How many pounds more they could have bought, on average among those who could."""
    grant_saved: float

    @classmethod
    def of(cls, sales: Sequence[AuditedSale]) -> Self:
        """Return the totals of some audited sales."""
        extras = [sale.extra for sale in sales if sale.extra]
        return cls(
            sales=len(sales),
            could_buy_more=len(extras),
            could_buy_more_pct=100 * len(extras) / len(sales),
            could_buy_outright=sum(not sale.needed_help for sale in sales),
            mean_extra=math.fsum(extras) / len(extras) if extras else None,
            grant_saved=math.fsum(sale.grant_saved for sale in sales),
        )


@dataclass(frozen=True, slots=True)
class Letting:
    """A new social tenancy."""

    income: float | None
    lower_quartile: float
    """The lower quartile of purchasers' incomes in the letting's region."""
    age: float
    """The age of the household's main earner."""
    people: float

    @property
    def could_buy(self) -> bool:
        """Whether the household passes the paper's tests of income, age and size."""
        earns_enough = self.income is not None and self.income > self.lower_quartile + DEBT_PAYMENTS
        return earns_enough and self.age < _EARNER_UNDER_AGE and self.people <= _MOST_PEOPLE


@dataclass(frozen=True, slots=True)
class Demand:
    """How many new social tenants could have bought a share of a home instead."""

    lettings: int
    with_income: int
    """The number of lettings whose income is known."""
    could_buy: int
    could_buy_pct: float
    demand: int
    """`could_buy`, scaled up from the lettings with a known income to all of them."""
    saving: float | None
    """The grant saved if they all bought. It is None unless the grant for a new social home is given."""

    @classmethod
    def among(cls, lettings: Sequence[Letting], grant: float | None = None) -> Self:
        """Return the demand among some lettings. `grant` is what a new social home needs."""
        with_income = sum(letting.income is not None for letting in lettings)
        if not with_income:
            raise InputError("No letting has an income, so there is nothing to scale from.")
        could_buy = sum(letting.could_buy for letting in lettings)
        demand = round(could_buy * len(lettings) / with_income)
        saving = None
        if grant is not None:
            saving = from_fields(HomesFreed, {"homes": demand, "grant": grant}).saving
        return cls(
            lettings=len(lettings),
            with_income=with_income,
            could_buy=could_buy,
            could_buy_pct=100 * could_buy / with_income,
            demand=demand,
            saving=saving,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class HomesFreed(Given):
    """The social homes that tenants free by buying. Each would otherwise need `grant` to build."""

    homes: Annotated[int, Field(ge=0, le=10**8)]
    grant: Money

    @property
    def saving(self) -> float:
        return self.homes * self.grant
