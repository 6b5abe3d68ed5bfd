"""The two ways to generate a matrix: the residual valuation of a benchmark site, and a formula fitted to one.

Here `price`, `cost` and `land` are the three indices relative to their bases, so 1.1 is up a tenth. A share is the
fraction of a site's homes that are affordable.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import Given
from housetick.contracts.viability import BenchmarkSite, Follows
from housetick.market.series import Floats

FloatOrArray = float | Floats
"""One number, or a number for each cell of a matrix."""

_PartOfSalePrice = Annotated[float, Field(ge=0, lt=1)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Development:
    """What a site's homes sell for, and all that they cost apart from the land."""

    market_sales: FloatOrArray
    affordable_sales: FloatOrArray
    build_costs: FloatOrArray
    fees: FloatOrArray
    contributions: float
    interest_on_outlay: FloatOrArray
    selling_costs: FloatOrArray
    market_profit: FloatOrArray
    affordable_profit: FloatOrArray

    @property
    def surplus(self) -> FloatOrArray:
        """What is left for the land, and for the costs of buying and holding it."""
        sales = self.market_sales + self.affordable_sales
        outlay = self.build_costs + self.fees + self.contributions
        profit = self.market_profit + self.affordable_profit
        return sales - outlay - self.interest_on_outlay - self.selling_costs - profit


@dataclass(frozen=True, slots=True)
class Valuer:
    """The residual valuation of one benchmark site. Both a matrix's cells and an appraisal's lines come from it."""

    site: BenchmarkSite

    def development(
        self, *, share: float, price: FloatOrArray = 1, cost: FloatOrArray = 1, price_scale: float = 1
    ) -> Development:
        """Return the site's sales and costs, with this share of its homes affordable."""
        site = self.site
        floor_area = site.homes * site.floor_area_m2
        market_sales = floor_area * (1 - share) * site.sale_price_per_m2 * price_scale * price
        indices = {Follows.NOTHING: 1, Follows.PRICE: price, Follows.COST: cost}
        affordable_sales = floor_area * share * site.affordable_price_per_m2 * indices[site.affordable_price_follows]

        build_costs = floor_area * site.build_cost_per_m2 * cost
        fees = build_costs * site.fees_pct / 100
        contributions = site.homes * site.contributions_per_home
        # The outlay is spread over the build, so on average it is borrowed for half of that time.
        interest_on_outlay = (build_costs + fees + contributions) * self._interest_over(site.build_years / 2)
        return Development(
            market_sales=market_sales,
            affordable_sales=affordable_sales,
            build_costs=build_costs,
            fees=fees,
            contributions=contributions,
            interest_on_outlay=interest_on_outlay,
            selling_costs=market_sales * site.selling_costs_pct / 100,
            market_profit=market_sales * site.profit_pct / 100,
            affordable_profit=affordable_sales * site.affordable_profit_pct / 100,
        )

    @property
    def land_purchase_costs_per_pound(self) -> float:
        return self.site.land_purchase_costs_pct / 100

    @property
    def interest_on_land_per_pound(self) -> float:
        """The land is bought first, so its price and the costs of buying it are borrowed for the whole of the build."""
        return (1 + self.land_purchase_costs_per_pound) * self._interest_over(self.site.build_years)

    def residual_land_value(self, surplus: float) -> float:
        """Return what a developer can pay for the land. A loss buys none, so has no costs of buying or holding it."""
        return surplus / self._surplus_per_pound_of_land if surplus > 0 else surplus

    def alternative_use_value(self, land: FloatOrArray = 1) -> FloatOrArray:
        return self.site.hectares * self.site.alternative_use_value_per_ha * land

    def landowner_premium(self, land: FloatOrArray = 1) -> FloatOrArray:
        in_proportion = self.alternative_use_value(land) * self.site.landowner_premium_pct / 100
        return in_proportion + self.site.hectares * self.site.landowner_premium_per_ha

    def surplus_needed(self, land: FloatOrArray = 1) -> FloatOrArray:
        """Return the surplus at which the residual just meets the threshold, the price at which the owner sells."""
        threshold = self.alternative_use_value(land) + self.landowner_premium(land)
        return threshold * self._surplus_per_pound_of_land

    def price_scale(self, base_share: float) -> float:
        """Return the factor on sale prices at which the site is exactly viable at the base target.

        The surplus is a straight line in that factor, so two points on the line are enough to solve for it.
        """
        with_no_sales = self.development(share=base_share, price_scale=0).surplus
        at_stated_prices = self.development(share=base_share, price_scale=1).surplus
        if at_stated_prices == with_no_sales:
            raise InputError("The benchmark site's sales are next to nothing. Check its homes, floor area and prices.")
        return float((self.surplus_needed() - with_no_sales) / (at_stated_prices - with_no_sales))

    def tipping_point(
        self, *, price: FloatOrArray, cost: FloatOrArray, land: FloatOrArray, price_scale: float
    ) -> Floats:
        """Return the affordable share at which the residual just meets the threshold."""
        with_none_affordable = self.development(share=0, price=price, cost=cost, price_scale=price_scale).surplus
        with_all_affordable = self.development(share=1, price=price, cost=cost, price_scale=price_scale).surplus
        return _break_even_share(
            headroom=with_none_affordable - self.surplus_needed(land),
            cost_of_all_affordable=with_none_affordable - with_all_affordable,
        )

    def viable_share(self, *, price: FloatOrArray, cost: FloatOrArray, land: FloatOrArray, base_share: float) -> Floats:
        """Return the tipping point of the site, once its prices are scaled to make it just viable at `base_share`."""
        return self.tipping_point(price=price, cost=cost, land=land, price_scale=self.price_scale(base_share))

    @property
    def _surplus_per_pound_of_land(self) -> float:
        return 1 + self.land_purchase_costs_per_pound + self.interest_on_land_per_pound

    def _interest_over(self, years: float) -> float:
        """Return the interest on a pound that is borrowed for this long."""
        return math.pow(1 + self.site.finance_rate_pct / 100, years) - 1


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
