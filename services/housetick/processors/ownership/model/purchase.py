"""What a part-owned home costs and returns to its purchaser: Part 2 of the National Audit Office's paper."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Price, Rate, Share
from housetick.market.interest import level_payment

SOCIAL_RENT_PCT = 2.762
"""The paper's yearly social rent, as a percentage of the home's value."""
TERM_YEARS = 25
INFLATION_PCT = 2
_AFFORDABLE_SHARE_OF_INCOME = 0.3
"""A household can afford a home whose first year costs this much of its income."""

Years = Annotated[int, Field(ge=1, le=100)]


@dataclass(frozen=True, slots=True)
class PurchaserFigures:
    """A purchaser's costs and returns, in today's money."""

    first_year_rent: float
    mortgage_annuity: float
    """The yearly payment that repays the mortgage over its term."""
    first_year_cost: float
    total_cost: float
    """The rent and mortgage payments over the whole term."""
    equity: float
    """The value of the purchaser's share at the end of the term."""
    net_return: float
    """The equity, less what was paid beyond social rent."""
    incremental_return_pct: float | None
    """The yearly return on what was paid beyond social rent. It is None if nothing more is paid, or nothing owned."""
    income_needed: float
    """The income of which the first year's cost is 30%."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Purchase(Given):
    """The purchase of a share of a home, with a mortgage for the whole of that share."""

    price: Price
    """The price of the whole home."""
    share_pct: Share
    rent_rate_pct: Share
    """The yearly rent, as a percentage of the part that is not bought."""
    mortgage_rate_pct: Rate
    growth_pct: Rate = 0
    """The yearly growth of house prices, above inflation."""
    years: Years = TERM_YEARS
    inflation_pct: Rate = INFLATION_PCT
    social_rent_pct: Share = SOCIAL_RENT_PCT
    """What it is worth to live in the home for a year, as a percentage of its price."""

    def figures(self) -> PurchaserFigures:
        """Return the costs and returns, as in the paper's Figure 10."""
        share_value = self.price * self.share_pct / 100
        rent = (self.price - share_value) * self.rent_rate_pct / 100
        annuity = share_value * level_payment(self.mortgage_rate_pct / 100, self.years)
        first_year_cost = rent + annuity

        # Rent keeps pace with inflation. The annuity does not, so its later payments are worth less in today's money.
        total_rent = self.years * rent
        total_annuities = annuity / level_payment(self.inflation_pct / 100, self.years)
        total_cost = total_rent + total_annuities

        equity = share_value * (1 + self.growth_pct / 100) ** self.years
        total_social_rent = self.years * self.price * self.social_rent_pct / 100
        cost_beyond_social_rent = total_cost - total_social_rent
        incremental_return_pct = None
        if cost_beyond_social_rent > 0 and share_value > 0:
            incremental_return_pct = 100 * ((equity / cost_beyond_social_rent) ** (1 / self.years) - 1)

        return PurchaserFigures(
            first_year_rent=rent,
            mortgage_annuity=annuity,
            first_year_cost=first_year_cost,
            total_cost=total_cost,
            equity=equity,
            net_return=equity - cost_beyond_social_rent,
            incremental_return_pct=incremental_return_pct,
            income_needed=first_year_cost / _AFFORDABLE_SHARE_OF_INCOME,
        )
