"""Black's formula for a put on a house."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import ndtr

from housetick.contracts.records import Given, Rate, Share
from housetick.market.series import Floats

_LEAST_DEVIATION = 1e-12
"""The formula divides by the deviation, so a price that is certain is given this one."""


def expected_loss(*, forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Floats:
    """Return the amount by which the strike exceeds a lognormal price, on average and undiscounted.

    `deviation` is the standard deviation of the price's log. SciPy's `ndtr` is the normal distribution function.
    """
    deviation = np.maximum(deviation, _LEAST_DEVIATION)
    d1 = np.log(np.divide(forward, strike)) / deviation + deviation / 2
    return np.asarray(strike * ndtr(deviation - d1) - forward * ndtr(-d1))


@dataclass(frozen=True, slots=True, kw_only=True)
class Put(Given):
    """The right to sell a house worth `spot` for `strike`, after some years. The rates are continuous."""

    spot: Annotated[float, Field(gt=0, le=1e12)]
    strike: Annotated[float, Field(gt=0, le=1e12)]
    years: Annotated[float, Field(ge=0, le=200)]
    rate_pct: Rate
    deferment_pct: Rate
    volatility_pct: Share

    def value(self) -> float:
        """Return what the put is worth today."""
        forward = self.spot * np.exp((self.rate_pct - self.deferment_pct) / 100 * self.years)
        deviation = self.volatility_pct / 100 * self.years**0.5
        discount = np.exp(-self.rate_pct / 100 * self.years)
        return float(discount * expected_loss(forward=forward, strike=self.strike, deviation=deviation))
