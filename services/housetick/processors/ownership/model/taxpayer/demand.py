"""How many new social tenants could have bought instead: 3.12 to 3.16 and Figures 18 and 19 of the paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.processors.ownership.model.taxpayer.household import DEBT_PAYMENTS
from housetick.processors.ownership.model.taxpayer.saving import HomesFreed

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
