"""Chaining Nationwide's index on where the UK HPI does not reach, and wherever else ARAC (2.4, 2.5) uses it."""

from dataclasses import dataclass

import numpy as np

from housetick.books.prices import PriceGrid
from housetick.contracts import regions
from housetick.contracts.choices import IndexMethod
from housetick.contracts.periods import parse_month
from housetick.market.series import Floats

_ARAC_JOINT = parse_month("1995-01")
_LAND_REGISTRY = (regions.ENGLAND_AND_WALES, regions.ENGLAND, regions.UNITED_KINGDOM)


@dataclass(frozen=True, slots=True)
class Chaining:
    """How the homes of some areas use a Nationwide series."""

    series: str
    method: IndexMethod
    in_england_or_wales: bool

    @property
    def throughout(self) -> bool:
        return self.method is IndexMethod.ARAC and not self.in_england_or_wales

    def chained(self, grid: PriceGrid, factors: Floats, as_at: int) -> tuple[int, Floats]:
        """From one type's factors by month, with NaN where it has none: the month at which Nationwide is joined
        on, and the factors that it gives. Both months are positions in the grid."""
        prices, known = grid.nationwide(self.series)[: len(factors)], ~np.isnan(factors)
        shared, months = np.flatnonzero(known & ~np.isnan(prices)), np.arange(len(factors))
        if self.throughout and not np.isnan(prices[as_at]):
            return as_at, prices[as_at] / prices
        if self.method is IndexMethod.ARAC and not self.throughout:
            shared = shared[shared >= _ARAC_JOINT - grid.first]
        if not len(shared):
            return 0, np.full(len(factors), np.nan)
        joint = int(shared[-1 if self.throughout else 0])
        found = np.where(months < joint, factors[joint] * prices[joint] / prices, np.nan)
        if self.method is IndexMethod.UKHPI:
            return joint, np.where(known, np.nan, found)
        return joint, found * self.adjustments(grid, joint)[: len(factors)]

    def adjustments(self, grid: PriceGrid, joint: int) -> Floats:
        """The Land Registry's growth to the joint over Nationwide's for the UK, by month; or else one."""
        found, whole = np.ones(len(grid.months)), grid.nationwide_for(regions.UNITED_KINGDOM)
        if whole and self.method is IndexMethod.ARAC and self.in_england_or_wales:
            theirs = grid.nationwide(whole)
            for area in reversed(_LAND_REGISTRY):
                ratios = grid.published(area)[0] / theirs
                np.copyto(found, ratios[joint] / ratios, where=~np.isnan(ratios[joint] / ratios))
        return found
