"""The two ways to generate a matrix: the residual valuation of a benchmark site, and a formula fitted to one.

Here `price`, `cost` and `land` are the three indices relative to their bases, so 1.1 is up a tenth. A share is the
fraction of a site's homes that are affordable.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import Given
from housetick.market.series import Floats

FloatOrArray = float | Floats
"""One number, or a number for each cell of a matrix."""

_AboveZero = Annotated[float, Field(gt=0)]
_NotNegative = Annotated[float, Field(ge=0)]
_Under100Pct = Annotated[float, Field(ge=0, lt=100)]
_PartOfSalePrice = Annotated[float, Field(ge=0, lt=1)]


@dataclass(frozen=True, slots=True, kw_only=True)
class BenchmarkSite(Given):
    """A typical development, whose viability sets the target. Money is in pounds at the policy's base date."""

    hectares: _AboveZero
    homes: _AboveZero
    floor_area_m2: _AboveZero
    """The floor area of one home."""
    sale_price_per_m2: _AboveZero
    affordable_price_per_m2: _NotNegative
    build_cost_per_m2: _NotNegative
    alternative_use_value_per_ha: _NotNegative
    profit_pct: _Under100Pct
    affordable_profit_pct: _Under100Pct = 0
    fees_pct: _NotNegative = 0
    selling_costs_pct: _Under100Pct = 0
    contributions_per_home: _NotNegative = 0
    finance_rate_pct: _Under100Pct = 0
    build_years: Annotated[float, Field(ge=0, lt=1000)] = 1
    land_purchase_costs_pct: _NotNegative = 0
    landowner_premium_per_ha: _NotNegative = 0
    landowner_premium_pct: _NotNegative = 0
    affordable_price_follows: Literal["nothing", "price", "cost"] = "nothing"
    """The index with which the price paid for affordable homes moves."""

    def __post_init__(self) -> None:
        if self.profit_pct + self.selling_costs_pct >= 100:
            raise InputError("profit_pct and selling_costs_pct must add up to less than 100")

    def residual_land_value(
        self, share: FloatOrArray, *, price: FloatOrArray = 1, cost: FloatOrArray = 1, price_scale: float = 1
    ) -> FloatOrArray:
        """Return what a developer can pay for the land, with this share of the homes affordable."""
        floor_area = self.homes * self.floor_area_m2
        market_sales = floor_area * (1 - share) * self.sale_price_per_m2 * price_scale * price
        affordable_index = {"nothing": 1, "price": price, "cost": cost}[self.affordable_price_follows]
        affordable_sales = floor_area * share * self.affordable_price_per_m2 * affordable_index

        build_costs = floor_area * self.build_cost_per_m2 * cost
        outlay = build_costs * (1 + self.fees_pct / 100) + self.homes * self.contributions_per_home
        yearly_debt_growth = 1 + self.finance_rate_pct / 100
        # The outlay is spread over the build, so on average it is borrowed for half of that time.
        interest = outlay * (math.pow(yearly_debt_growth, self.build_years / 2) - 1)
        selling_costs = market_sales * self.selling_costs_pct / 100
        profit = (market_sales * self.profit_pct + affordable_sales * self.affordable_profit_pct) / 100
        surplus = market_sales + affordable_sales - outlay - interest - selling_costs - profit

        # The land is bought first, so its price is borrowed for the whole of the build.
        land_debt_growth = math.pow(yearly_debt_growth, self.build_years)
        return surplus / (land_debt_growth * (1 + self.land_purchase_costs_pct / 100))

    def threshold_land_value(self, land: FloatOrArray = 1) -> FloatOrArray:
        """Return the price at which the owner would sell: the land's value in another use, and a premium."""
        other_use_per_ha = self.alternative_use_value_per_ha * land
        threshold_per_ha = other_use_per_ha * (1 + self.landowner_premium_pct / 100) + self.landowner_premium_per_ha
        return self.hectares * threshold_per_ha

    def price_scale(self, base_share: float) -> float:
        """Return the factor on sale prices at which the site is exactly viable at the base target.

        The residual is a straight line in that factor, so two points on the line are enough to solve for it.
        """
        with_no_sales = self.residual_land_value(base_share, price_scale=0)
        at_stated_prices = self.residual_land_value(base_share, price_scale=1)
        if at_stated_prices == with_no_sales:
            raise InputError("The benchmark site's sales are next to nothing. Check its homes, floor area and prices.")
        return float((self.threshold_land_value() - with_no_sales) / (at_stated_prices - with_no_sales))

    def viable_share(self, *, price: FloatOrArray, cost: FloatOrArray, land: FloatOrArray, base_share: float) -> Floats:
        """Return the affordable share at which the residual just meets the threshold."""
        scale = self.price_scale(base_share)
        with_none_affordable = self.residual_land_value(share=0, price=price, cost=cost, price_scale=scale)
        with_all_affordable = self.residual_land_value(share=1, price=price, cost=cost, price_scale=scale)
        return _break_even_share(
            headroom=with_none_affordable - self.threshold_land_value(land),
            cost_of_all_affordable=with_none_affordable - with_all_affordable,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit(Given):
    """A formula that stands in for an appraisal. Each of its terms is a fraction of market sales at the base date.

    With p, c and u for house prices, build costs and land values relative to their bases, it is

        share = (p - cost x c - land x u - k) / (p - affordable)

    where k, the costs that follow no index, is set so that the share is the base target when no index has moved.
    """

    cost: _PartOfSalePrice
    land: _PartOfSalePrice
    affordable: _PartOfSalePrice

    def viable_share(self, *, price: FloatOrArray, cost: FloatOrArray, land: FloatOrArray, base_share: float) -> Floats:
        """Return the affordable share that the formula gives."""
        fixed_costs = 1 - self.cost - self.land - base_share * (1 - self.affordable)
        return _break_even_share(
            headroom=price - self.cost * cost - self.land * land - fixed_costs,
            cost_of_all_affordable=price - self.affordable,
        )


def _break_even_share(*, headroom: FloatOrArray, cost_of_all_affordable: FloatOrArray) -> Floats:
    """Return the share of affordable homes whose cost uses up the headroom that a site has with none.

    Where affordable homes fetch as much as market ones, they cost nothing. The share is then 1 if the site is viable
    at all, and 0 if it is not.
    """
    affordable_homes_have_a_cost = np.greater(cost_of_all_affordable, 0)
    is_viable = np.greater_equal(headroom, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.divide(headroom, cost_of_all_affordable)
    return np.where(affordable_homes_have_a_cost, share, is_viable)
