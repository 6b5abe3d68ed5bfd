"""What a part-owned home costs and returns to its purchaser: Part 2 of the National Audit Office's note."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Price, Rate, Share
from housetick.market.interest import level_payment

SOCIAL_RENT_PCT = 2.762
_INCOME_SHARE = 0.3
_OBSERVED_INCOMES = (19_987, 25_475, 32_000)
"""The quartiles among those who bought by shared ownership in 2004-05."""
Years = Annotated[int, Field(ge=1, le=100)]


@dataclass(frozen=True, slots=True)
class PurchaserFigures:
    """In today's money. `incremental_return_pct` is unset where nothing is paid beyond social rent, or owned."""

    first_year_rent: float
    mortgage_annuity: float
    first_year_cost: float
    total_cost: float
    equity: float
    net_return: float
    incremental_return_pct: float | None
    income_needed: float


@dataclass(frozen=True, slots=True)
class Purchase(Given):
    """`growth_pct` is above inflation. Rent is on the part that is not bought."""

    price: Price
    share_pct: Share
    rent_rate_pct: Share
    mortgage_rate_pct: Rate
    growth_pct: Rate = 0
    years: Years = 25
    inflation_pct: Rate = 2
    social_rent_pct: Share = SOCIAL_RENT_PCT

    def figures(self) -> PurchaserFigures:
        bought = self.price * self.share_pct / 100
        rent = (self.price - bought) * self.rent_rate_pct / 100
        annuity = bought * level_payment(self.mortgage_rate_pct / 100, self.years)
        # Rent keeps pace with inflation, and the annuity does not.
        cost = self.years * rent + annuity / level_payment(self.inflation_pct / 100, self.years)
        equity = bought * (1 + self.growth_pct / 100) ** self.years
        accommodation = self.years * self.price * self.social_rent_pct / 100
        extra = cost - accommodation
        rate_of_return = 100 * ((equity / extra) ** (1 / self.years) - 1) if extra > 0 and bought else None
        first_year = rent + annuity
        return PurchaserFigures(
            rent, annuity, first_year, cost, equity, equity - extra, rate_of_return, first_year / _INCOME_SHARE
        )


@dataclass(frozen=True, slots=True)
class ProductFigures:
    """The incomes are those observed for shared ownership, scaled by the first year's cost."""

    product: str
    first_year_cost: float
    total_cost: float
    net_return: float
    incremental_return_pct: float | None
    income_needed: float
    lower_quartile_income: float
    median_income: float
    upper_quartile_income: float


@dataclass(frozen=True, slots=True)
class Products(Given):
    """Every way of living in one home. The defaults are the paper's, for 2004-05."""

    price: Price = 150_000
    growth_pct: Rate = 0
    mortgage_rate_pct: Rate = 5.225
    rent_rate_pct: Share = SOCIAL_RENT_PCT
    market_rent_pct: Share = 5.9
    incomes: tuple[Price, Price, Price] = _OBSERVED_INCOMES

    def figures(self) -> list[ProductFigures]:
        rent, rate = self.rent_rate_pct, self.mortgage_rate_pct
        # Lenders charged more on a shared-ownership lease, and where they made half of the equity loan.
        terms = {
            "shared ownership 50%": (50, rent, rate + 0.192),
            "homebuy 75%": (75, 0, rate),
            "full ownership": (100, 0, rate),
            "open market homebuy 75%": (75, 0, rate + 0.525),
            **{f"flexible {share}%": (share, rent, rate) for share in (25, 50, 75)},
            "social rent": (0, rent, 0),
            "market rent": (0, self.market_rent_pct, 0),
        }
        found = {
            product: Purchase(self.price, *each, self.growth_pct, social_rent_pct=rent).figures()
            for product, each in terms.items()
        }
        shared = next(iter(found.values())).first_year_cost
        return [
            ProductFigures(
                product,
                each.first_year_cost,
                each.total_cost,
                each.net_return,
                each.incremental_return_pct,
                each.income_needed,
                *(income * each.first_year_cost / shared for income in self.incomes),
            )
            for product, each in found.items()
        ]
