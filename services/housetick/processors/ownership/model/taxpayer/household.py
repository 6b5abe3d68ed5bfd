"""The largest share of a home that a household can afford: 3.10 of the paper."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money, Price
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT

DEBT_PAYMENTS = 3000.0
"""What the paper takes a household to pay on its other debts each year."""
MOST_RENT_PCT = 20
"""The highest rent rate that is accepted. At 28.6%, the rent saved by buying more would itself pay for the purchase."""
RentRate = Annotated[float, Field(ge=0, le=MOST_RENT_PCT)]

# A lender advances these multiples of a household's income.
_SINGLE_INCOME_MULTIPLE = 3.5
_JOINT_INCOME_MULTIPLE = 3.0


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
