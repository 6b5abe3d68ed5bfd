"""Telling a change of reference from a revision.

A revision moves a few recent figures, each by its own amount. A new reference moves every figure by one factor.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from housetick.contracts.choices import Linking
from housetick.contracts.market import Link, Measure
from housetick.market.market import Market
from housetick.market.series import Floats, Series

_PERIODS_COMPARED = 6
_ROUNDING = 1e-5
"""A factor that is as near to 1 as this is no change."""
_LARGEST_REVISION = 1.25
"""The largest factor by which a revision is expected to raise or lower a figure."""
_LARGEST_EVEN_REVISION = 0.02
"""The largest fraction by which a revision is expected to move all the recent figures alike."""
_SERIES_TO_VOTE = 10
"""It takes this many series to show that a whole release, or a whole family, has a new reference."""
_SMALLEST_PRICE = 1000
"""A level above this is taken to be in pounds, and not an index."""


class SeriesPair(NamedTuple):
    """One series as it is known, and as it is offered."""

    known: Series
    offered: Series


@dataclass(frozen=True, slots=True, kw_only=True)
class FoundLinks:
    """The changes of reference in one offer."""

    by_series: dict[str, Link]
    whole_release: bool
    """Whether the release as a whole is on a new reference."""


class FamilyMove(NamedTuple):
    """The move of a family of series to a new reference together."""

    family: str
    known_until: str
    """The family's last period on the old reference."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _Overlap:
    """How an offered series compares with the known one, in the first periods that they share."""

    link: Link
    """The link that would join them, if this is a new reference."""
    ratios: Floats
    """The offered value over the known one, in each of those periods."""
    past_revision: bool
    """Whether the first shared period is over a year old, and so past routine revision."""

    @property
    def moved(self) -> bool:
        return abs(self.link.factor - 1) > _ROUNDING

    @property
    def looks_re_referenced(self) -> bool:
        factor = self.link.factor
        shift = abs(factor - 1)
        spread = float(np.ptp(self.ratios))
        if max(factor, 1 / factor) > _LARGEST_REVISION:
            # If only the first figure moved, it was wrong and has been corrected.
            return spread < shift / 2

        moved_evenly = self.moved and spread <= shift / 10
        if not moved_evenly:
            return False
        shared_periods = len(self.ratios)
        if self.past_revision:
            return shared_periods >= 2
        # Recent figures are often revised together, so they need more evidence.
        return shared_periods >= 3 and shift > _LARGEST_EVEN_REVISION


def find_links(pairs: Iterable[SeriesPair], linking: Linking) -> FoundLinks:
    """Find which of the offered series are on a new reference."""
    if linking is Linking.NEVER:
        return FoundLinks(by_series={}, whole_release=False)
    overlaps = {}
    for known, offered in pairs:
        if overlap := _overlap(known, offered):
            overlaps[offered.name] = overlap

    votes = sum(overlap.looks_re_referenced for overlap in overlaps.values())
    most_have_moved = len(overlaps) >= _SERIES_TO_VOTE and votes > len(overlaps) / 2
    whole_release = linking is Linking.ALWAYS or most_have_moved
    # When most series have moved, so have the rest, even those whose factor is too near 1 to tell.
    links = {
        name: overlap.link
        for name, overlap in overlaps.items()
        if overlap.looks_re_referenced or (whole_release and overlap.moved)
    }
    return FoundLinks(by_series=links, whole_release=whole_release)


def family_of(series_name: str) -> str:
    """Return the first part of a series' name, such as "ukhpi". The series of one publication share it."""
    return series_name.partition("/")[0]


def family_moves(market: Market) -> set[FamilyMove]:
    """Return each time that a family of series has moved to a new reference together."""
    # This runs for every tick, so it counts plain pairs, which are quicker to make than records.
    series_moved = Counter(
        (family_of(series.name), link.known_until) for series in market.series.values() for link in series.links
    )
    return {
        FamilyMove(family, known_until)
        for (family, known_until), count in series_moved.items()
        if count >= _SERIES_TO_VOTE
    }


def left_behind(series: Series, moves: set[FamilyMove]) -> bool:
    """Return whether a series' family has moved to a new reference in releases that did not have this series."""
    family = family_of(series.name)
    moves_of_family = {move.known_until for move in moves if move.family == family}
    missed = moves_of_family - {link.known_until for link in series.links}
    if not missed:
        return False
    last_period = series.frequency.label(series.priced().periods[-1])
    return max(missed) >= last_period


def _overlap(known: Series, offered: Series) -> _Overlap | None:
    """Compare two series where both have values. A rate has no reference, and so is never compared."""
    if known.measure is not Measure.LEVEL or offered.periods[0] > known.periods[-1]:
        return None
    old = known.priced()
    new = offered.priced()
    shared, old_rows, new_rows = np.intersect1d(old.periods, new.periods, assume_unique=True, return_indices=True)
    if not len(shared):
        return None
    old_values = old.values[old_rows[:_PERIODS_COMPARED]]
    new_values = new.values[new_rows[:_PERIODS_COMPARED]]
    # Some files give in whole pounds what others give to the penny.
    only_rounded = old_values[0] > _SMALLEST_PRICE and np.array_equal(np.round(old_values), np.round(new_values))
    ratios = np.ones(len(old_values)) if only_rounded else new_values / old_values

    frequency = old.frequency
    first_shared = shared[0]
    last_known = old.periods[-1]
    return _Overlap(
        link=Link(
            period=frequency.label(first_shared), factor=float(ratios[0]), known_until=frequency.label(last_known)
        ),
        ratios=ratios,
        past_revision=bool(last_known - first_shared > frequency.per_year),
    )
