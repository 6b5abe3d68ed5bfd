"""Figures that a person types or a program sends, and the summary of a series that they get back."""

import math
import re

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Submission
from housetick.contracts.market import SeriesSummary as SeriesSummary  # It was published under this path.
from housetick.contracts.names import checked_name
from housetick.contracts.periods import parse_period
from housetick.market.releases import Offer
from housetick.market.series import STATUSES, Series, default_measure

_FEED_WORDS = {
    Feed.RATES: r"rates?|yields?|sonia|gilts?|ois|swaps?|interest|apr",
    Feed.BUILD_COST: r"costs?|bcis|build|building|construction|tender|materials?",
    Feed.LAND_VALUE: r"land|auv|euv",
    Feed.ECONOMY: r"incomes?|earnings|wages?|expect\w+|inflation|tax",
}


def offer_of(submission: Submission) -> Offer:
    """Check a submission's figures, and return them as an offer that can be compared with the market."""
    names = [checked_name(figures.name, "series") for figures in submission.series]
    if not names or len(set(names)) < len(names):
        raise InputError("series: give at least one, and each only once.")
    if submission.feed is Feed.GEOGRAPHY:
        raise InputError("feed: geography has look-ups, not figures. Publish it as a file.")
    feed = submission.feed or guess_feed(names[0])
    return Offer(
        feed=feed,
        source=submission.source[:200] or "a submission",
        layout="",
        series=tuple(_series(figures, feed) for figures in submission.series),
        linking=submission.linking,
        feed_guessed=submission.feed is None,
    )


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
