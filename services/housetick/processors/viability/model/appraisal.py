"""Where a generated matrix comes from: the residual valuation of a benchmark site, or a formula fitted to one.

Prices, costs and land are relative to their base: 1.1 is up a tenth.
"""

import math
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed
from housetick.market.series import Floats

Level = float | Floats


@dataclass(frozen=True, slots=True)
class BenchmarkSite(Closed):
    """Money is in pounds at the base date. Floor area is for one home."""

    hectares: float
    homes: float
    floor_area_m2: float
    sale_price_per_m2: float
    affordable_price_per_m2: float
    build_cost_per_m2: float
    alternative_use_value_per_ha: float
    profit_pct: float
    affordable_profit_pct: float = 0
    fees_pct: float = 0
    selling_costs_pct: float = 0
    contributions_per_home: float = 0
    finance_rate_pct: float = 0
    build_years: float = 1
    land_purchase_costs_pct: float = 0
    landowner_premium_per_ha: float = 0
    landowner_premium_pct: float = 0
    affordable_price_follows: Literal["nothing", "price", "cost"] = "nothing"

    def __post_init__(self) -> None:
        for field in fields(self):
            number = getattr(self, field.name)
            if not isinstance(number, str) and not 0 <= number < (1000 if field.name == "build_years" else math.inf):
                raise InputError(f"{field.name} must be a sensible number, and not below zero")
        if not self.hectares * self.homes * self.floor_area_m2 * self.sale_price_per_m2 > 0:
            raise InputError("hectares, homes, floor_area_m2 and sale_price_per_m2 must be above zero")
        if max(self.profit_pct + self.selling_costs_pct, self.affordable_profit_pct, self.finance_rate_pct) >= 100:
            raise InputError("profit with selling costs, and the finance rate, must each be under 100%")

    def residual_land_value(self, share: Level, price: Level = 1, cost: Level = 1, price_scale: float = 1) -> Level:
        """What a developer can pay for the land, with this share of the homes affordable."""
        floor_area = self.homes * self.floor_area_m2
        sales = floor_area * (1 - share) * self.sale_price_per_m2 * price_scale * price
        follows = {"nothing": 1, "price": price, "cost": cost}[self.affordable_price_follows]
        affordable = floor_area * share * self.affordable_price_per_m2 * follows
        building = floor_area * self.build_cost_per_m2 * cost
        outlay = building * (1 + self.fees_pct / 100) + self.homes * self.contributions_per_home
        # Spending is spread over the build, so is borrowed for half of it. The land is borrowed for the whole.
        growth = 1 + self.finance_rate_pct / 100
        finance = outlay * (math.pow(growth, self.build_years / 2) - 1)
        selling = sales * self.selling_costs_pct / 100
        profit = (sales * self.profit_pct + affordable * self.affordable_profit_pct) / 100
        surplus = sales + affordable - outlay - finance - selling - profit
        return surplus / (math.pow(growth, self.build_years) * (1 + self.land_purchase_costs_pct / 100))

    def threshold_land_value(self, land: Level = 1) -> Level:
        """What the owner needs to sell: the value in another use, and a premium."""
        other_use = self.alternative_use_value_per_ha * land
        return self.hectares * (other_use * (1 + self.landowner_premium_pct / 100) + self.landowner_premium_per_ha)

    def price_scale(self, base_share: float) -> float:
        """The factor on sale prices at which the site is exactly viable at the base target."""
        unsold, sold = (self.residual_land_value(base_share, price_scale=scale) for scale in (0, 1))
        return float((self.threshold_land_value() - unsold) / (sold - unsold))

    def viable_share(self, price: Level, cost: Level, land: Level, base_share: float) -> Floats:
        """The affordable share at which the residual just meets the threshold. The residual is linear in it."""
        scale = self.price_scale(base_share)
        none, whole = (self.residual_land_value(share, price, cost, scale) for share in (0, 1))
        return _break_even(none - self.threshold_land_value(land), none - whole)


@dataclass(frozen=True, slots=True)
class Fit(Closed):
    """share = (p - cost x c - land x u - k) / (p - affordable), with k set by the base target."""

    cost: float
    land: float
    affordable: float

    def __post_init__(self) -> None:
        if not all(0 <= part < 1 for part in (self.cost, self.land, self.affordable)):
            raise InputError("cost, land and affordable are parts of the sale price, so each is from 0 to 1")

    def viable_share(self, price: Level, cost: Level, land: Level, base_share: float) -> Floats:
        fixed = 1 - self.cost - self.land - base_share * (1 - self.affordable)
        return _break_even(price - self.cost * cost - self.land * land - fixed, price - self.affordable)


def _break_even(headroom: Level, cost_of_all_affordable: Level) -> Floats:
    """Where affordable homes fetch as much as market ones, a site that is viable at all bears any share."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(
            np.greater(cost_of_all_affordable, 0),
            np.divide(headroom, cost_of_all_affordable),
            np.greater_equal(headroom, 0),
        )
