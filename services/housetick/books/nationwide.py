"""Chaining Nationwide's index on where the UK HPI does not reach, and wherever else ARAC (2.4, 2.5) uses it.

The joint is the month at which the two meet. A home that was valued before it follows Nationwide's index up to the
joint, and the UK HPI from then on. Every month in this module is a position in the price grid.
"""

from dataclasses import dataclass

import numpy as np

from housetick.books.prices import ALL_TYPES, PriceGrid
from housetick.contracts import regions
from housetick.contracts.choices import IndexMethod
from housetick.contracts.periods import parse_month
from housetick.market.series import Floats

_EARLIEST_ARAC_JOINT = parse_month("1995-01")
_LAND_REGISTRY_AREAS = (regions.ENGLAND_AND_WALES, regions.ENGLAND, regions.UNITED_KINGDOM)
"""The areas whose prices can stand for the Land Registry's national index, best first."""


@dataclass(frozen=True, slots=True)
class Chaining:
    """How the homes of some areas use a Nationwide series."""

    series: str
    method: IndexMethod
    in_england_or_wales: bool

    @property
    def throughout(self) -> bool:
        """Whether Nationwide's index is used for every month that it has, as ARAC does outside England and Wales."""
        return self.method is IndexMethod.ARAC and not self.in_england_or_wales

    @property
    def _is_arac_in_england_or_wales(self) -> bool:
        return self.method is IndexMethod.ARAC and self.in_england_or_wales

    def chained(self, grid: PriceGrid, factors: Floats, as_at: int) -> tuple[int, Floats]:
        """Return the joint, and the factors that Nationwide's index gives by month, with NaN where it is not used.

        `factors` are the UK HPI's for one type of home, by month, with NaN where it has none.
        """
        month_count = len(factors)
        prices = grid.nationwide(self.series)[:month_count]
        if self.throughout and not np.isnan(prices[as_at]):
            return as_at, prices[as_at] / prices

        has_factor = ~np.isnan(factors)
        shared_months = np.flatnonzero(has_factor & ~np.isnan(prices))
        if self._is_arac_in_england_or_wales:
            shared_months = shared_months[shared_months >= _EARLIEST_ARAC_JOINT - grid.first]
        if not len(shared_months):
            return 0, np.full(month_count, np.nan)

        joint = int(shared_months.max() if self.throughout else shared_months.min())
        before_joint = np.arange(month_count) < joint
        chained = np.where(before_joint, factors[joint] * prices[joint] / prices, np.nan)
        if self.method is IndexMethod.UKHPI:
            return joint, np.where(has_factor, np.nan, chained)
        return joint, chained * self.adjustments(grid, joint)[:month_count]

    def adjustments(self, grid: PriceGrid, joint: int) -> Floats:
        """Return ARAC's adjustment for a valuation in each month, which is 1 where there is none.

        It is the Land Registry's growth from that month to the joint, over Nationwide's for the whole UK.
        """
        adjustments = np.ones(len(grid.months))
        uk_series = grid.nationwide_for(regions.UNITED_KINGDOM)
        if not uk_series or not self._is_arac_in_england_or_wales:
            return adjustments
        nationwide_prices = grid.nationwide(uk_series)
        # The best area comes last, so that it overwrites the others wherever it has prices.
        for area in reversed(_LAND_REGISTRY_AREAS):
            ratios = grid.published(area)[ALL_TYPES] / nationwide_prices
            relative_growth = ratios[joint] / ratios
            np.copyto(adjustments, relative_growth, where=~np.isnan(relative_growth))
        return adjustments
