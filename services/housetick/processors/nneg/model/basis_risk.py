"""An estimate of how single homes depart from the index, as users are given it.

The trade calls this basis risk. It is what a basis's `index_linked` section assumes. resale_fits.py does the fitting,
and says what a *gain* is.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import inf, sqrt

import numpy as np

from housetick.market.series import Floats
from housetick.processors.nneg.model.home_against_index import HomeAgainstIndex
from housetick.processors.nneg.model.repeat_sales import SalesGroup
from housetick.processors.nneg.model.resale_fits import Fits

_YEARS_HELD_EDGES = (0, 1, 2, 3, 5, 7, 10, 15, 20, inf)


@dataclass(frozen=True, slots=True, kw_only=True)
class WalkAndNoise:
    """The fit of a walk and a noise at each sale, as keys of a basis's `index_linked` section."""

    drift_pct: float
    volatility_pct: float
    noise_pct: float


@dataclass(frozen=True, slots=True, kw_only=True)
class HoldingPeriod:
    """The resales that came from `from_years` up to `to_years` after the sale before. The last period has no end.

    `yearly_gain_pct` is their mean gain for each year held. `deviation_pct` is the standard deviation of their whole
    gains, and the last two figures are what each fit makes it. One resale has no deviation.
    """

    from_years: float
    to_years: float | None
    pairs: int
    fitted_pairs: int
    """How many of them the fits used."""
    mean_years: float
    yearly_gain_pct: float
    yearly_deviation_pct: float | None
    deviation_pct: float | None
    walk_alone_deviation_pct: float
    with_noise_deviation_pct: float | None


@dataclass(frozen=True, slots=True)
class BasisRisk:
    """The index's growth, two fits of a home against the index, and the sales that they rest on.

    `drift_pct` and `volatility_pct` fit a walk alone. `with_noise` fits real sales far better, and is the one to put in
    a basis. It is None if the homes were all held for much the same time.
    """

    growth_pct: float
    drift_pct: float
    volatility_pct: float
    pairs: int
    mean_years: float
    with_noise: WalkAndNoise | None = None
    holding_periods: tuple[HoldingPeriod, ...] = ()
    repeat_sales: tuple[SalesGroup, ...] = ()


def summarise_fits(fits: Fits, repeat_sales: tuple[SalesGroup, ...]) -> BasisRisk:
    """Return the fits in percent, and how they compare with the resales of each holding period."""
    fitted_years = fits.resales.years[fits.resales.years >= fits.shortest_years]
    periods = (_holding_period(fits, start=start, end=end) for start, end in pairwise(_YEARS_HELD_EDGES))
    return BasisRisk(
        growth_pct=100 * fits.index_growth,
        drift_pct=100 * fits.walk_alone.drift,
        volatility_pct=100 * fits.walk_alone.volatility,
        pairs=len(fitted_years),
        mean_years=float(fitted_years.mean()),
        with_noise=None if fits.with_noise is None else _in_percent(fits.with_noise),
        holding_periods=tuple(period for period in periods if period),
        repeat_sales=repeat_sales,
    )


def _holding_period(fits: Fits, *, start: float, end: float) -> HoldingPeriod | None:
    is_within = (fits.resales.years >= start) & (fits.resales.years < end)
    years = fits.resales.years[is_within]
    gains = fits.resales.gains[is_within]
    if not len(years):
        return None
    return HoldingPeriod(
        from_years=start,
        to_years=None if end == inf else end,
        pairs=len(years),
        fitted_pairs=int((years >= fits.shortest_years).sum()),
        mean_years=float(years.mean()),
        yearly_gain_pct=100 * float((gains / years).mean()),
        yearly_deviation_pct=_deviation_pct(gains / years),
        deviation_pct=_deviation_pct(gains),
        walk_alone_deviation_pct=_fitted_deviation_pct(fits.walk_alone, years),
        with_noise_deviation_pct=None if fits.with_noise is None else _fitted_deviation_pct(fits.with_noise, years),
    )


def _in_percent(home: HomeAgainstIndex) -> WalkAndNoise:
    return WalkAndNoise(drift_pct=100 * home.drift, volatility_pct=100 * home.volatility, noise_pct=100 * home.noise)


def _deviation_pct(gains: Floats) -> float | None:
    return 100 * float(gains.std(ddof=1)) if len(gains) > 1 else None


def _fitted_deviation_pct(home: HomeAgainstIndex, years: Floats) -> float:
    """Return the standard deviation that a fit gives to the gains of homes held for these years."""
    return 100 * sqrt(np.mean(home.deviation(years) ** 2))
