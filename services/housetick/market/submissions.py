"""Figures that a person types or a program sends, and the summary of a series that they get back."""

import math
import re
from dataclasses import dataclass

import numpy as np

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed, Linking
from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.records import Closed
from housetick.market.releases import Offer
from housetick.market.series import STATUSES, Link, Measure, Observation, Series, checked_name, default_measure

_FEED_WORDS = {
    Feed.RATES: r"rates?|yields?|sonia|gilts?|ois|swaps?|interest|apr",
    Feed.BUILD_COST: r"costs?|bcis|build|building|construction|tender|materials?",
    Feed.LAND_VALUE: r"land|auv|euv",
    Feed.ECONOMY: r"incomes?|earnings|wages?|expect\w+|inflation|tax",
}


@stored_as("Figures")
@dataclass(frozen=True, slots=True)
class Figures(Closed):
    name: str
    observations: tuple[Observation, ...]
    title: str = ""


@stored_as("Submission")
@dataclass(frozen=True, slots=True)
class Submission(Closed):
    """Figures offered as one release. `feed` is needed only for a new series."""

    series: tuple[Figures, ...]
    feed: Feed | None = None
    source: str = ""
    linking: Linking = Linking.AUTO

    def offer(self) -> Offer:
        names = [checked_name(figures.name, "series") for figures in self.series]
        if not names or len(set(names)) < len(names):
            raise InputError("series: give at least one, and each only once.")
        if self.feed is Feed.GEOGRAPHY:
            raise InputError("feed: geography has look-ups, not figures. Publish it as a file.")
        feed = self.feed or guess_feed(names[0])
        series = tuple(_series(figures, feed) for figures in self.series)
        source = self.source[:200] or "a submission"
        return Offer(feed, source, "", series, linking=self.linking, feed_guessed=self.feed is None)


def guess_feed(name: str) -> Feed:
    words = re.findall(r"[a-z]+", name.lower())
    found = (feed for feed, form in _FEED_WORDS.items() if any(re.fullmatch(form, word) for word in words))
    return next(found, Feed.HPI)


def _series(figures: Figures, feed: Feed) -> Series:
    try:
        periods = [parse_period(each.period) for each in figures.observations]
        if len({period.frequency for period in periods}) != 1 or len(set(periods)) < len(periods):
            raise InputError("Give at least one period, all of one frequency, and each only once.")
        for each in figures.observations:
            given = [number for number in (each.value, each.volume) if number is not None]
            if not given or not all(map(math.isfinite, given)) or (each.volume or 0) < 0:
                raise InputError(f"{each.period} needs a finite value, or a volume that is not below zero.")
    except InputError as error:
        raise InputError(f'Series "{figures.name}": {error}') from None
    return Series.of(
        figures.name,
        feed,
        periods[0].frequency,
        [period.ordinal for period in periods],
        np.array([each.value for each in figures.observations], dtype=np.float64),
        volumes=np.array([each.volume for each in figures.observations], dtype=np.float64),
        statuses=[STATUSES.index(each.status) for each in figures.observations],
        title=figures.title[:200],
        measure=default_measure(feed, figures.name),
    )


@dataclass(frozen=True, slots=True)
class SeriesSummary:
    name: str
    title: str
    feed: Feed
    frequency: Frequency
    measure: Measure
    observations: int
    first_period: str
    last_period: str
    last_value: float | None
    links: tuple[Link, ...]

    @classmethod
    def of(cls, series: Series) -> "SeriesSummary":
        priced, label = series.priced(), series.frequency.label
        shown = priced if len(priced.periods) else series
        return cls(
            series.name,
            series.title,
            series.feed,
            series.frequency,
            series.measure,
            len(series.periods),
            label(shown.periods[0]),
            label(shown.periods[-1]),
            float(priced.values[-1]) if shown is priced else None,
            series.links,
        )
