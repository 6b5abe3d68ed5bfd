"""Estimating how single homes drift and wander from the index, from their successive sales.

The trade calls this basis risk. It is what a basis's `index_linked` section assumes.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.contracts.errors import InputError

FEWEST_PAIRS = 30
SHORTEST_YEARS = 2
"""Quicker resales are left out unless a user says otherwise, because many of those homes were done up."""


@dataclass(frozen=True, slots=True)
class BasisRisk:
    """The keys of a basis's `index_linked` section, and how many pairs of sales they rest on."""

    growth_pct: float
    drift_pct: float
    volatility_pct: float
    pairs: int
    mean_years: float


def estimate_basis_risk(pairs: pl.DataFrame, shortest_years: float) -> BasisRisk:
    """Return the likeliest drift and volatility, if log(price / indexed price) is a Brownian motion.

    `pairs` has a row for each resale, with the price that the index predicts from the sale before it.
    """
    used = pairs.filter(pl.col("log_error").is_not_null(), pl.col("years") >= shortest_years)
    if used.height < FEWEST_PAIRS:
        raise InputError(
            f"{used.height} resales are at least {shortest_years:g} years after a sale and within the index, "
            f"and {FEWEST_PAIRS} are needed. Give more sales, or a longer index."
        )
    years = used["years"].to_numpy()
    # The error is the index's, so the home's gain over the index is its negative.
    log_gains = -used["log_error"].to_numpy()
    log_trend = log_gains.sum() / years.sum()
    variance = np.mean((log_gains - log_trend * years) ** 2 / years)
    # The mean of a lognormal price grows faster than its log does, by half the variance.
    drift = log_trend + variance / 2

    log_index_changes = (used["indexed"] / used["first_price"]).log().to_numpy()
    index_growth = np.expm1(log_index_changes.sum() / years.sum())
    return BasisRisk(
        growth_pct=100 * float(index_growth),
        drift_pct=100 * float(drift),
        volatility_pct=100 * float(np.sqrt(variance)),
        pairs=used.height,
        mean_years=float(years.mean()),
    )
