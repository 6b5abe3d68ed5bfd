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
from housetick.market.series import Floats, Ints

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
        return self.method.follows_arac and not self.in_england_or_wales

    @property
    def _is_arac_in_england_or_wales(self) -> bool:
        return self.method.follows_arac and self.in_england_or_wales

    def chained(self, grid: PriceGrid, factors: Floats, as_at: int) -> tuple[Ints, Floats]:
        """Return the joints, and the factors that Nationwide's index gives, with NaN where it is not used.

        `factors` are the UK HPI's, with NaN where it has none. They have a row for each sort of home, which gets a
        joint of its own, and a column for each month.
        """
        row_count, month_count = factors.shape
        prices = grid.nationwide(self.series)[:month_count]
        if self.throughout and not np.isnan(prices[as_at]):
            return np.full(row_count, as_at), np.tile(prices[as_at] / prices, (row_count, 1))

        months = np.arange(month_count)
        has_factor = ~np.isnan(factors)
        is_shared = has_factor & ~np.isnan(prices)
        if self._is_arac_in_england_or_wales:
            is_shared &= months >= _EARLIEST_ARAC_JOINT - grid.first
        # The joint is the last shared month, or else the first. With no such month it is 0, and nothing is before it.
        joints = (is_shared * months).argmax(axis=1) if self.throughout else is_shared.argmax(axis=1)

        at_joints = factors[np.arange(row_count), joints] * prices[joints]
        chained = np.where(months < joints[:, np.newaxis], at_joints[:, np.newaxis] / prices, np.nan)
        if not self.method.follows_arac:
            return joints, np.where(has_factor, np.nan, chained)
        for joint in np.unique(joints).tolist():
            chained[joints == joint] *= self.adjustments(grid, joint)[:month_count]
        return joints, chained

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
