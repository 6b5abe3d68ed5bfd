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
from housetick.market.cohorts import Cohort
from housetick.market.market import Market
from housetick.market.panel import Flags, Floats
from housetick.market.series import Series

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
    """How a cohort's offered series compare with the known ones, in the first periods that they share."""

    cohort: Cohort
    first_shared: int
    ratios: Floats
    """The offered value over the known one, with a row for each series and a column for each of those periods."""

    @property
    def moved(self) -> Flags:
        return np.abs(self.ratios[:, 0] - 1) > _ROUNDING

    @property
    def looks_re_referenced(self) -> Flags:
        factors = self.ratios[:, 0]
        shifts = np.abs(factors - 1)
        spreads = np.ptp(self.ratios, axis=1)
        is_beyond_a_revision = np.maximum(factors, 1 / factors) > _LARGEST_REVISION
        # If only the first figure moved, it was wrong and has been corrected.
        moved_together = spreads < shifts / 2

        moved_evenly = self.moved & (spreads <= shifts / 10)
        shared_periods = self.ratios.shape[1]
        if self._is_past_revision:
            is_convincing = moved_evenly & (shared_periods >= 2)
        else:
            # Recent figures are often revised together, so they need more evidence.
            is_convincing = moved_evenly & (shared_periods >= 3) & (shifts > _LARGEST_EVEN_REVISION)
        return np.asarray(np.where(is_beyond_a_revision, moved_together, is_convincing))

    @property
    def _is_past_revision(self) -> bool:
        """Whether the first shared period is over a year old, and so past routine revision."""
        return bool(self.cohort.known.periods[-1] - self.first_shared > self.cohort.frequency.per_year)

    def links(self, is_linked: Flags) -> dict[str, Link]:
        """Return the links that join some of the series to their histories, by name."""
        period = self.cohort.frequency.label(self.first_shared)
        known_until = self.cohort.frequency.label(self.cohort.known.periods[-1])
        links = {}
        for row in np.flatnonzero(is_linked):
            factor = float(self.ratios[row, 0])
            links[self.cohort.members[row].name] = Link(period=period, factor=factor, known_until=known_until)
        return links


def find_links(priced_cohorts: Iterable[Cohort], linking: Linking) -> FoundLinks:
    """Find which of the offered series are on a new reference. The cohorts must have only periods with a value."""
    if linking is Linking.NEVER:
        return FoundLinks(by_series={}, whole_release=False)
    overlaps = [overlap for cohort in priced_cohorts if (overlap := _overlap(cohort))]

    voters = sum(len(overlap.ratios) for overlap in overlaps)
    votes = sum(int(overlap.looks_re_referenced.sum()) for overlap in overlaps)
    most_have_moved = voters >= _SERIES_TO_VOTE and votes > voters / 2
    whole_release = linking is Linking.ALWAYS or most_have_moved
    links: dict[str, Link] = {}
    for overlap in overlaps:
        # When most series have moved, so have the rest, even those whose factor is too near 1 to tell.
        links |= overlap.links(overlap.looks_re_referenced | (whole_release & overlap.moved))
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


def _overlap(cohort: Cohort) -> _Overlap | None:
    """Compare the known and the offered values. A rate has no reference, and so is never compared."""
    if cohort.measure is not Measure.LEVEL or cohort.offered.starts_after(cohort.known):
        return None
    shared, old_columns, new_columns = np.intersect1d(
        cohort.known.periods, cohort.offered.periods, assume_unique=True, return_indices=True
    )
    if not len(shared):
        return None
    old_values = cohort.known.values[:, old_columns[:_PERIODS_COMPARED]]
    new_values = cohort.offered.values[:, new_columns[:_PERIODS_COMPARED]]
    ratios = new_values / old_values
    # Some files give in whole pounds what others give to the penny.
    only_rounded = (old_values[:, 0] > _SMALLEST_PRICE) & (np.round(old_values) == np.round(new_values)).all(axis=1)
    ratios[only_rounded] = 1
    return _Overlap(cohort=cohort, first_shared=int(shared[0]), ratios=ratios)
