"""A series at another frequency: the mean of a faster series, and the latest figure of a slower one."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.periods import Frequency
from housetick.market.series import STATUSES, Floats, Ints, Series

_NUMPY_EPOCH = date(1970, 1, 1)
_MONTHS_A_YEAR = 12


@dataclass(frozen=True, slots=True, eq=False)
class Aligned:
    """A series whose observations are grouped into the periods of another frequency."""

    series: Series
    every: Frequency
    """The other frequency. The periods below are counted in it."""
    starts: Ints
    """The periods in which at least one of the series' observations starts."""
    means: Floats
    """The mean of the observations in each of those periods."""
    ends: Ints
    """For each of those periods, the position in the series after its last observation."""
    latest: int | None
    """The last period that has a figure other than a forecast."""

    @classmethod
    def of(cls, series: Series, every: Frequency) -> Self:
        periods = _first_months(series) // (_MONTHS_A_YEAR // every.per_year)
        starts, first_rows, counts = np.unique(periods, return_index=True, return_counts=True)
        observed_periods = periods[series.statuses != STATUSES.index(Status.FORECAST)]
        return cls(
            series=series,
            every=every,
            starts=starts,
            means=np.add.reduceat(series.values, first_rows) / counts,
            ends=first_rows + counts,
            latest=int(observed_periods[-1]) if len(observed_periods) else None,
        )

    def values(self, periods: Ints) -> Floats:
        """Return each period's mean. One with no observation takes the last before it, or NaN if there is none."""
        groups = np.searchsorted(self.starts, periods, side="right") - 1
        has_observations = self.starts[groups] == periods
        carried_forward = self.series.values[self.ends[groups] - 1]
        values = np.where(has_observations, self.means[groups], carried_forward)
        is_before_the_series = groups < 0
        return np.where(is_before_the_series, np.nan, values)


def _first_months(series: Series) -> Ints:
    """Return the month in which each of a series' periods starts."""
    if series.frequency is not Frequency.DAILY:
        return series.periods * (_MONTHS_A_YEAR // series.frequency.per_year)
    days = (series.periods - _NUMPY_EPOCH.toordinal()).astype("datetime64[D]")
    months_since_epoch = days.astype("datetime64[M]").astype(np.int64)
    return months_since_epoch + _NUMPY_EPOCH.year * _MONTHS_A_YEAR
