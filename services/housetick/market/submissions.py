"""Figures that a person types or a program sends, checked and made into an offer."""

import math
import re

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation, Submission
from housetick.contracts.market import SeriesSummary as SeriesSummary  # It was published under this path.
from housetick.contracts.names import checked_name
from housetick.contracts.periods import Period, parse_period
from housetick.market.releases import Offer
from housetick.market.series import STATUSES, Series, default_measure

_FEED_WORDS = {
    Feed.RATES: r"rates?|yields?|sonia|gilts?|ois|swaps?|interest|apr",
    Feed.BUILD_COST: r"costs?|bcis|build|building|construction|tender|materials?",
    Feed.LAND_VALUE: r"land|auv|euv",
    Feed.ECONOMY: r"incomes?|earnings|wages?|expect\w+|inflation|tax",
}
"""The words in a series' name that suggest each feed. The first feed that has one of its words is chosen."""
_LONGEST_TEXT = 200
"""The characters of a source or a title that are kept."""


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
        source=submission.source[:_LONGEST_TEXT] or "a submission",
        layout="",
        series=tuple(_series(figures, feed) for figures in submission.series),
        linking=submission.linking,
        feed_guessed=submission.feed is None,
    )


def guess_feed(name: str) -> Feed:
    """Return the feed that a series' name suggests. With no hint, the series is taken to be of house prices."""
    words = re.findall(r"[a-z]+", name.lower())
    for feed, pattern in _FEED_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return feed
    return Feed.HPI


def _series(figures: Figures, feed: Feed) -> Series:
    observations = figures.observations
    try:
        periods = _checked_periods(observations)
        for observation in observations:
            _check_numbers(observation)
    except InputError as error:
        raise InputError(f'Series "{figures.name}": {error}') from None
    return Series.of(
        name=figures.name,
        feed=feed,
        frequency=periods[0].frequency,
        periods=[period.ordinal for period in periods],
        # In an array of floats, None becomes NaN.
        values=np.array([observation.value for observation in observations], dtype=np.float64),
        volumes=np.array([observation.volume for observation in observations], dtype=np.float64),
        statuses=[STATUSES.index(observation.status) for observation in observations],
        title=figures.title[:_LONGEST_TEXT],
        measure=default_measure(feed, figures.name),
    )


def _checked_periods(observations: tuple[Observation, ...]) -> list[Period]:
    periods = [parse_period(observation.period) for observation in observations]
    frequencies = {period.frequency for period in periods}
    if len(frequencies) != 1 or len(set(periods)) < len(periods):
        raise InputError("Give at least one period, all of one frequency, and each only once.")
    return periods


def _check_numbers(observation: Observation) -> None:
    numbers = [number for number in (observation.value, observation.volume) if number is not None]
    has_negative_volume = observation.volume is not None and observation.volume < 0
    if not numbers or not all(map(math.isfinite, numbers)) or has_negative_volume:
        raise InputError(f"{observation.period} needs a finite value, or a volume that is not below zero.")
