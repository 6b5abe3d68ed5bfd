"""Black's formula for a put on a house."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import ndtr

from housetick.contracts.records import Given, Rate, Share
from housetick.market.series import Floats


def expected_loss(forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Floats:
    """By how much, on average and undiscounted, the strike exceeds a lognormal price."""
    deviation = np.maximum(deviation, 1e-12)
    d1 = np.log(np.divide(forward, strike)) / deviation + deviation / 2
    return np.asarray(strike * ndtr(deviation - d1) - forward * ndtr(-d1))


@dataclass(frozen=True, slots=True)
class Put(Given):
    """Rates are continuous."""

    spot: Annotated[float, Field(gt=0, le=1e12)]
    strike: Annotated[float, Field(gt=0, le=1e12)]
    years: Annotated[float, Field(ge=0, le=200)]
    rate_pct: Rate
    deferment_pct: Rate
    volatility_pct: Share

    def value(self) -> float:
        forward = self.spot * np.exp((self.rate_pct - self.deferment_pct) / 100 * self.years)
        loss = expected_loss(forward, self.strike, self.volatility_pct / 100 * self.years**0.5)
        return float(np.exp(-self.rate_pct / 100 * self.years) * loss)
