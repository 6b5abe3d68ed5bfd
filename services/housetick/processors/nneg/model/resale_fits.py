"""Fitting how single homes drift and wander from the index, to their successive sales.

A home's *gain* is the log of its price over the price that the index predicts from the sale before.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np
import polars as pl

from housetick.contracts.errors import InputError
from housetick.market.series import Floats
from housetick.processors.nneg.model.home_against_index import HomeAgainstIndex

FEWEST_PAIRS = 30
SHORTEST_YEARS = 2
"""Quicker resales are left out unless a user says otherwise, because many of those homes were done up."""
_LEAST_SPREAD_OF_YEARS = 1
"""Noise and a walk can be told apart only if the years held have a standard deviation of at least this."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Gains:
    """Each resale's gain over the index, and the years for which the home was held."""

    years: Floats
    gains: Floats

    @classmethod
    def of(cls, pairs: pl.DataFrame) -> "Gains":
        # The error is the index's, so the home's gain over the index is its negative.
        return cls(years=pairs["years"].to_numpy(), gains=-pairs["log_error"].to_numpy())

    def trend(self, variances: Floats) -> float:
        """Return the yearly gain by least squares, with each resale weighted by one over its variance."""
        weights = self.years / variances
        return float(weights @ self.gains / (weights @ self.years))


@dataclass(frozen=True, slots=True, kw_only=True)
class Fits:
    """The two fits, with every resale that the index reaches, whether or not the fits used it."""

    resales: Gains
    shortest_years: float
    index_growth: float
    walk_alone: HomeAgainstIndex
    with_noise: HomeAgainstIndex | None


def fit_resales(pairs: pl.DataFrame, shortest_years: float, say: Callable[[str], None]) -> Fits:
    """Fit the homes' gains over the index. `pairs` has a row for each resale, as `indexed_pairs` gives them."""
    reached = pairs.drop_nulls("log_error")
    used = reached.filter(pl.col("years") >= shortest_years)
    if used.height < FEWEST_PAIRS:
        raise InputError(
            f"{used.height} resales are at least {shortest_years:g} years after a sale and within the index, "
            f"and {FEWEST_PAIRS} are needed. Give more sales, or a longer index."
        )
    if unreached := pairs.height - reached.height:
        say(f"{unreached:,} resales are left out, because the index does not reach back to the sale before.")
    gains = Gains.of(used)
    log_index_changes = (used["indexed"] / used["first_price"]).log().to_numpy()
    return Fits(
        resales=Gains.of(reached),
        shortest_years=shortest_years,
        index_growth=float(np.expm1(log_index_changes.sum() / gains.years.sum())),
        walk_alone=_fit_a_walk(gains),
        with_noise=_fit_a_walk_and_noise(gains, say),
    )


def _fit_a_walk(resales: Gains) -> HomeAgainstIndex:
    """Return the likeliest drift and volatility, if a home's gain is a Brownian motion."""
    trend = resales.trend(variances=resales.years)
    yearly_variance = float(np.mean((resales.gains - trend * resales.years) ** 2 / resales.years))
    return _home(trend=trend, yearly_variance=yearly_variance, noise_variance=0)


def _fit_a_walk_and_noise(resales: Gains, say: Callable[[str], None]) -> HomeAgainstIndex | None:
    """Fit in three stages, as Case and Shiller's repeat-sales index does.

    The first is a plain trend. The second is a straight line through its squared errors against the years held, whose
    slope is the walk's variance and whose intercept is the noise's. The third is the trend, weighted by that line.
    """
    years = resales.years
    if years.std() < _LEAST_SPREAD_OF_YEARS:
        say("These homes were all held for much the same time, so noise cannot be told from a walk, and is not fitted.")
        return None
    plain_trend = resales.trend(variances=np.ones(len(years)))
    squared_errors = (resales.gains - plain_trend * years) ** 2
    slope, intercept = np.polyfit(years, squared_errors, deg=1)
    # Neither variance can be negative. If one would be, the other is fitted alone.
    if intercept <= 0:
        return _fit_a_walk(resales)
    if slope <= 0:
        say("Homes held for longer scatter no more than others, so the fit has no walk. Do not price long loans on it.")
        return _home(trend=plain_trend, yearly_variance=0, noise_variance=float(squared_errors.mean()))
    trend = resales.trend(variances=intercept + slope * years)
    return _home(trend=trend, yearly_variance=float(slope), noise_variance=float(intercept))


def _home(*, trend: float, yearly_variance: float, noise_variance: float) -> HomeAgainstIndex:
    """Return the model that has this trend in its log, and these variances. Two sales share `noise_variance`."""
    # The mean of a lognormal price grows faster than its log does, by half the variance.
    drift = trend + yearly_variance / 2
    return HomeAgainstIndex(drift=drift, volatility=sqrt(yearly_variance), noise=sqrt(noise_variance / 2))
