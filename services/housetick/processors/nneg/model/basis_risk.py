"""How single homes wander from the index, from their successive sales."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.contracts.errors import InputError

FEWEST_PAIRS = 30


@dataclass(frozen=True, slots=True)
class BasisRisk:
    """The keys of a basis's `index_linked` section, and how many pairs of sales they rest on."""

    growth_pct: float
    drift_pct: float
    volatility_pct: float
    pairs: int
    mean_years: float


def estimate_basis_risk(pairs: pl.DataFrame, shortest_years: float) -> BasisRisk:
    """The likeliest drift and volatility, if log(price / indexed price) is a Brownian motion."""
    used = pairs.filter(pl.col("log_error").is_not_null(), pl.col("years") >= shortest_years)
    if used.height < FEWEST_PAIRS:
        raise InputError(
            f"{used.height} resales are at least {shortest_years:g} years after a sale and within the index, "
            f"and {FEWEST_PAIRS} are needed. Give more sales, or a longer index."
        )
    years, gains = used["years"].to_numpy(), -used["log_error"].to_numpy()
    trend = gains.sum() / years.sum()
    variance = np.mean((gains - trend * years) ** 2 / years)
    growth = np.expm1((used["indexed"] / used["first_price"]).log().to_numpy().sum() / years.sum())
    drift, volatility = trend + variance / 2, np.sqrt(variance)
    return BasisRisk(100 * float(growth), 100 * float(drift), 100 * float(volatility), used.height, float(years.mean()))
