"""A series of observations, and the news that changes one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from housetick.contracts.choices import Feed, Status
from housetick.contracts.market import Link, Measure, Observation, SeriesSummary
from housetick.contracts.periods import Frequency, Period

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


STATUSES = tuple(Status)
OBSERVED = ("periods", "values", "volumes", "statuses")


def default_measure(feed: Feed, name: str = "") -> Measure:
    """The economy has both: incomes are levels, and expectations are rates."""
    named = feed is Feed.ECONOMY and re.search(r"(?i)(?<![a-z])(expect|growth|inflation|rates?\b|pct)", name)
    return Measure.RATE if feed is Feed.RATES or named else Measure.LEVEL


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """Observations as columns, in period order. NaN marks a value or volume that is not known."""

    name: str
    title: str
    feed: Feed
    frequency: Frequency
    measure: Measure
    periods: Ints
    values: Floats
    volumes: Floats
    statuses: NDArray[np.uint8]
    """Positions in STATUSES."""
    links: tuple[Link, ...] = ()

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
        """Sort the observations and leave out the empty ones. Periods must not repeat."""
        when = np.asarray(periods, dtype=np.int64)
        value, volume = (
            np.full(len(when), np.nan) if column is None else np.asarray(column, dtype=np.float64)
            for column in (values, volumes)
        )
        status = np.zeros(len(when), np.uint8) if statuses is None else np.asarray(statuses, dtype=np.uint8)
        keep = np.flatnonzero(~(np.isnan(value) & np.isnan(volume)))
        keep = keep[np.argsort(when[keep], kind="stable")]
        measure = measure or default_measure(feed)
        return cls(name, title, feed, frequency, measure, when[keep], value[keep], volume[keep], status[keep])

    def rows(self) -> Iterator[tuple[str, float | None, float | None, Status]]:
        """The fields of each observation."""
        values, volumes = (
            [None if number != number else number for number in column.tolist()]
            for column in (self.values, self.volumes)
        )
        labels = self.frequency.labels(self.periods.tolist())
        return zip(labels, values, volumes, map(STATUSES.__getitem__, self.statuses.tolist()), strict=True)

    def observations(self) -> tuple[Observation, ...]:
        return tuple(Observation(*row) for row in self.rows())

    def summary(self) -> SeriesSummary:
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

    def take(self, rows: NDArray[np.bool_] | Ints | slice) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in OBSERVED})

    def priced(self) -> Self:
        """The observations that have a value."""
        unknown = np.isnan(self.values)
        return self.take(~unknown) if unknown.any() else self

    def last_period(self, column: Floats) -> int | None:
        known = self.periods[~np.isnan(column)]
        return int(known[-1]) if len(known) else None

    def mean_in(self, period: Period) -> float | None:
        """The figure whose period holds this one; or, of a faster series, the mean within it."""
        first, last = (self.frequency.ordinal(day) for day in (period.first_day, period.last_day))
        within = self.values[(self.periods >= first) & (self.periods <= last) & ~np.isnan(self.values)]
        return float(within.mean()) if len(within) else None

    def on(self, periods: Ints) -> Self:
        """The series at exactly these periods, with NaN where it has nothing."""
        if len(periods) == len(self.periods) and periods.tobytes() == self.periods.tobytes():
            return self
        at = np.minimum(np.searchsorted(self.periods, periods), len(self.periods) - 1)
        found = self.periods[at] == periods
        return replace(
            self,
            periods=periods,
            values=np.where(found, self.values[at], np.nan),
            volumes=np.where(found, self.volumes[at], np.nan),
            statuses=np.where(found, self.statuses[at], 0).astype(np.uint8),
        )

    def updated(self, news: "Series", link: Link | None) -> Self:
        """Move to the new reference, if there is one, and lay the new observations on top."""
        if not link and news.periods[0] > self.periods[-1]:  # The usual tick, and a fifth of the work.
            joined: dict[str, Any] = {
                name: np.concatenate([getattr(self, name), getattr(news, name)]) for name in OBSERVED
            }
            return replace(self, title=news.title or self.title, **joined)
        periods = np.union1d(self.periods, news.periods)
        old, new = self.on(periods), news.on(periods)
        restated = ~np.isnan(new.values)
        return replace(
            old,
            title=news.title or self.title,
            values=np.where(restated, new.values, old.values * (link.factor if link else 1.0)),
            volumes=np.where(np.isnan(new.volumes), old.volumes, new.volumes),
            statuses=np.where(restated, new.statuses, old.statuses),
            links=(*self.links, link) if link else self.links,
        )


@dataclass(frozen=True, slots=True)
class News:
    """The new and revised observations of one series in one release: what a tick says."""

    series: Series
    link: Link | None = None
