"""Telling a change of reference from a revision.

A revision moves a few recent figures, each by its own amount. A new reference moves every figure by one factor.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from housetick.contracts.choices import Linking
from housetick.contracts.market import Link, Measure
from housetick.market.market import Market
from housetick.market.series import Floats, Series

_PERIODS_COMPARED = 6
_ROUNDING = 1e-5
_LARGEST_REVISION = 1.25
_LARGEST_EVEN_REVISION = 0.02
_SERIES_TO_VOTE = 10


@dataclass(frozen=True, slots=True)
class _Overlap:
    link: Link
    ratios: Floats
    """New over old, in the first periods they share."""
    settled: bool
    """Whether the first shared period is over a year old, and so past routine revision."""

    @property
    def moved(self) -> bool:
        return abs(self.link.factor - 1) > _ROUNDING

    @property
    def looks_re_referenced(self) -> bool:
        factor, shared = self.link.factor, len(self.ratios)
        shift, spread = abs(factor - 1), float(np.ptp(self.ratios))
        if max(factor, 1 / factor) > _LARGEST_REVISION:
            # Not if only the first figure moved: that one was wrong, and has been corrected.
            return spread < shift / 2
        even = self.moved and spread <= shift / 10
        return even and (shared >= 2 if self.settled else shared >= 3 and shift > _LARGEST_EVEN_REVISION)


def find_links(pairs: list[tuple[Series, Series]], linking: Linking) -> tuple[dict[str, Link], bool]:
    """For (known, offered) pairs: the links by series, and whether the release as a whole is re-referenced."""
    if linking is Linking.NEVER:
        return {}, False
    overlaps = {new.name: overlap for old, new in pairs if (overlap := _overlap(old, new))}
    votes = sum(overlap.looks_re_referenced for overlap in overlaps.values())
    # When most series have moved, so have the rest, even those whose factor is too near 1 to tell.
    whole = linking is Linking.ALWAYS or (len(overlaps) >= _SERIES_TO_VOTE and votes > len(overlaps) / 2)
    links = {
        name: overlap.link
        for name, overlap in overlaps.items()
        if overlap.looks_re_referenced or (whole and overlap.moved)
    }
    return links, whole


def references_left(market: Market) -> set[tuple[str, str]]:
    """Each time a family of series moved to a new reference together: the family, and its last period on the old."""
    links = Counter((_family(series), link.known_until) for series in market.series.values() for link in series.links)
    return {move for move, count in links.items() if count >= _SERIES_TO_VOTE}


def left_behind(series: Series, moves: set[tuple[str, str]]) -> bool:
    """Whether its family has moved to a new reference in releases that did not have this series."""
    missed = {until for family, until in moves if family == _family(series)} - {
        link.known_until for link in series.links
    }
    return any(until >= series.frequency.label(series.priced().periods[-1]) for until in missed)


def _family(series: Series) -> str:
    return series.name.partition("/")[0]


def _overlap(known: Series, offered: Series) -> _Overlap | None:
    if known.measure is not Measure.LEVEL or offered.periods[0] > known.periods[-1]:
        return None
    old, new = known.priced(), offered.priced()
    shared, in_old, in_new = np.intersect1d(old.periods, new.periods, assume_unique=True, return_indices=True)
    if not len(shared):
        return None
    before, after = old.values[in_old[:_PERIODS_COMPARED]], new.values[in_new[:_PERIODS_COMPARED]]
    # Some files give in whole pounds what others give to the penny.
    only_rounded = before[0] > 1000 and np.array_equal(np.round(before), np.round(after))
    ratios = np.ones(len(before)) if only_rounded else after / before
    label = old.frequency.label
    settled = old.periods[-1] - shared[0] > old.frequency.per_year
    return _Overlap(Link(label(shared[0]), float(ratios[0]), label(old.periods[-1])), ratios, bool(settled))
