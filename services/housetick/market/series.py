"""A series of observations, and the news that changes one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from math import isnan
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from housetick.contracts.choices import Feed, Status
from housetick.contracts.market import Link, Measure, Observation, SeriesSummary
from housetick.contracts.periods import Frequency, Period
from housetick.market.panel import Floats as Floats
from housetick.market.panel import Ints as Ints
from housetick.market.panel import Panel

STATUSES = tuple(Status)
"""A series holds each observation's status as its position here."""
OBSERVED = ("periods", "values", "volumes", "statuses")
"""The fields of a series that have an element for each observation."""

_NAME_OF_A_RATE = re.compile(r"(?<![a-z])(expect|growth|inflation|rates?\b|pct)", re.IGNORECASE)


def default_measure(feed: Feed, name: str = "") -> Measure:
    """Return whether a series is taken to be a rate or a level, when nothing but its feed and its name tells."""
    if feed is Feed.RATES:
        return Measure.RATE
    # The economy has both: incomes are levels, and expectations are rates.
    if feed is Feed.ECONOMY and _NAME_OF_A_RATE.search(name):
        return Measure.RATE
    return Measure.LEVEL


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """Observations as columns, in period order. NaN marks a value or volume that is not known."""

    name: str
    title: str
    feed: Feed
    frequency: Frequency
    measure: Measure
    periods: Ints
    """The ordinal of each observation's period, as `frequency` counts them."""
    values: Floats
    volumes: Floats
    statuses: NDArray[np.uint8]
    """The position in STATUSES of each observation's status."""
    links: tuple[Link, ...] = ()
    """Each change of reference that the series has been through, oldest first."""

    @classmethod
    def of(
        cls,
        name: str,
        feed: Feed,
        frequency: Frequency,
        periods: ArrayLike,
        values: ArrayLike | None,
        *,
        volumes: ArrayLike | None = None,
        statuses: ArrayLike | None = None,
        title: str = "",
        measure: Measure | None = None,
    ) -> Self:
        """Make a series, sorting the observations and leaving out the empty ones. Periods must not repeat."""
        all_periods = np.asarray(periods, dtype=np.int64)
        count = len(all_periods)
        all_values = _floats_or_unknown(values, count)
        all_volumes = _floats_or_unknown(volumes, count)
        all_statuses = np.zeros(count, np.uint8) if statuses is None else np.asarray(statuses, dtype=np.uint8)

        is_empty = np.isnan(all_values) & np.isnan(all_volumes)
        filled_rows = np.flatnonzero(~is_empty)
        rows = filled_rows[np.argsort(all_periods[filled_rows], kind="stable")]
        return cls(
            name=name,
            title=title,
            feed=feed,
            frequency=frequency,
            measure=measure or default_measure(feed),
            periods=all_periods[rows],
            values=all_values[rows],
            volumes=all_volumes[rows],
            statuses=all_statuses[rows],
        )

    def rows(self) -> Iterator[tuple[str, float | None, float | None, Status]]:
        """Yield each observation's period, value, volume and status, without the cost of making a record."""
        labels = self.frequency.labels(self.periods.tolist())
        statuses = [STATUSES[position] for position in self.statuses.tolist()]
        return zip(labels, _none_for_nan(self.values), _none_for_nan(self.volumes), statuses, strict=True)

    def observations(self) -> tuple[Observation, ...]:
        return tuple(
            Observation(period=period, value=value, volume=volume, status=status)
            for period, value, volume, status in self.rows()
        )

    def summary(self) -> SeriesSummary:
        """Describe the series. Its span is that of its values, or of its volumes if it has no value."""
        priced = self.priced()
        has_values = len(priced.periods) > 0
        periods = priced.periods if has_values else self.periods
        return SeriesSummary(
            name=self.name,
            title=self.title,
            feed=self.feed,
            frequency=self.frequency,
            measure=self.measure,
            observations=len(self.periods),
            first_period=self.frequency.label(periods[0]),
            last_period=self.frequency.label(periods[-1]),
            last_value=float(priced.values[-1]) if has_values else None,
            links=self.links,
        )

    def take(self, rows: NDArray[np.bool_] | Ints | slice) -> "Series":
        """Return the series with only these observations."""
        return Series(
            name=self.name,
            title=self.title,
            feed=self.feed,
            frequency=self.frequency,
            measure=self.measure,
            periods=self.periods[rows],
            values=self.values[rows],
            volumes=self.volumes[rows],
            statuses=self.statuses[rows],
            links=self.links,
        )

    def priced(self) -> "Series":
        """Return the series with only the observations that have a value."""
        unknown = np.isnan(self.values)
        return self.take(~unknown) if unknown.any() else self

    def up_to(self, day: date | None) -> "Series":
        """Return the observations that have a value and begin on or before a day. With no day, return them all."""
        priced = self.priced()
        return priced if day is None else priced.take(priced.periods <= self.frequency.ordinal(day))

    def last_period(self, column: Floats) -> int | None:
        """Return the last period at which `column`, which is this series' values or its volumes, has a figure."""
        known = self.periods[~np.isnan(column)]
        return int(known[-1]) if len(known) else None

    def mean_in(self, period: Period) -> float | None:
        """Return the mean of the values within a period. A slower series gives the value whose period holds it."""
        first = self.frequency.ordinal(period.first_day)
        last = self.frequency.ordinal(period.last_day)
        is_within = (self.periods >= first) & (self.periods <= last)
        values = self.values[is_within & ~np.isnan(self.values)]
        return float(values.mean()) if len(values) else None

    def on(self, periods: Ints) -> "Series":
        """Return the series at exactly these periods, with NaN where it has nothing."""
        if periods.tobytes() == self.periods.tobytes():
            return self
        return self.restated(Panel.of([self]).on(periods), row=0)

    def updated(self, news: "Series", link: Link | None) -> "Series":
        """Move to the new reference, if there is one, and lay the new observations on top."""
        factors = np.array([link.factor]) if link else None
        merged = Panel.of([self]).updated(Panel.of([news]), factors)
        return self.restated(merged, row=0, title=news.title, link=link)

    def restated(self, panel: Panel, *, row: int, title: str = "", link: Link | None = None) -> "Series":
        """Return the series with a row of a panel as its observations, and with any new title and further link."""
        # The row is copied, or a series that has ended would keep its whole panel in memory for ever.
        return Series(
            name=self.name,
            title=title or self.title,
            feed=self.feed,
            frequency=self.frequency,
            measure=self.measure,
            periods=panel.periods,
            values=panel.values[row].copy(),
            volumes=panel.volumes[row].copy(),
            statuses=panel.statuses[row].copy(),
            links=(*self.links, link) if link else self.links,
        )


@dataclass(frozen=True, slots=True)
class News:
    """What a tick says: the new and revised observations of one series in one release."""

    series: Series
    link: Link | None = None


def _floats_or_unknown(column: ArrayLike | None, count: int) -> Floats:
    return np.full(count, np.nan) if column is None else np.asarray(column, dtype=np.float64)


def _none_for_nan(column: Floats) -> list[float | None]:
    return [None if isnan(number) else number for number in column.tolist()]
