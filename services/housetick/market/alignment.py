"""A series at another frequency: the mean of a faster one, and the latest of a slower."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.periods import Frequency
from housetick.market.series import STATUSES, Floats, Ints, Series

_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, slots=True, eq=False)
class Aligned:
    series: Series
    every: Frequency
    starts: Ints
    """The periods in which the series has something new."""
    means: Floats
    ends: Ints
    """For each of those, the position after its last observation."""
    latest: int | None
    """The last that has a figure other than a forecast."""

    @classmethod
    def of(cls, series: Series, every: Frequency) -> Self:
        months = series.periods * (12 // series.frequency.per_year)
        if series.frequency is Frequency.DAILY:
            days = (series.periods - _EPOCH.toordinal()).astype("datetime64[D]")
            months = days.astype("datetime64[M]").astype(np.int64) + _EPOCH.year * 12
        within = months // (12 // every.per_year)
        starts, firsts, counts = np.unique(within, return_index=True, return_counts=True)
        seen = within[series.statuses != STATUSES.index(Status.FORECAST)]
        means = np.add.reduceat(series.values, firsts) / counts
        return cls(series, every, starts, means, firsts + counts, int(seen[-1]) if len(seen) else None)

    def values(self, periods: Ints) -> Floats:
        at = np.searchsorted(self.starts, periods, side="right") - 1
        found = np.where(self.starts[at] == periods, self.means[at], self.series.values[self.ends[at] - 1])
        return np.where(at < 0, np.nan, found)
