"""How one home's price departs from the index between two sales: by a drift, a random walk, and a noise at each."""

from dataclasses import dataclass

import numpy as np

from housetick.market.series import Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class HomeAgainstIndex:
    """The model of a home's price over its indexed price, which is lognormal. Every figure is a fraction."""

    drift: float
    """The continuous yearly growth of the walk's mean."""
    volatility: float
    """The standard deviation of one year's step of the walk."""
    noise: float
    """The standard deviation of the log of one price, or valuation, about what the home is worth."""

    @property
    def noise_variance(self) -> float:
        """The variance that noise adds to any holding period. The price at each end has a noise of its own."""
        return 2 * self.noise**2

    def deviation(self, years: Floats) -> Floats:
        """Return the standard deviation of the ratio's log, after each number of years."""
        return np.sqrt(self.volatility**2 * years + self.noise_variance)

    def log_of_mean(self, years: Floats) -> Floats:
        """Return the log of the ratio's mean. Noise leaves the median alone, so it lifts the mean a little."""
        return self.drift * years + self.noise_variance / 2

    def mean_of_log(self, years: Floats) -> Floats:
        """Return the mean of the ratio's log, which is the log of its median."""
        return (self.drift - self.volatility**2 / 2) * years
