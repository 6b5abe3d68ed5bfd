"""Sorting a release's series into cohorts, each of which is compared, guarded and applied as one panel."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from housetick.contracts.market import Link, Measure
from housetick.contracts.periods import Frequency
from housetick.market.panel import Floats, Panel, positions_by, rows_alike
from housetick.market.series import Series

_NO_PERIODS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Cohort:
    """Series of one frequency and measure, which are all known for the same periods and all offered for the same."""

    members: list[Series]
    """The series as they are offered, in the order of the panels' rows."""
    positions: list[int]
    """Where each member comes in the release. They rise."""
    known: Panel
    """It has no periods if the members are new."""
    offered: Panel

    @property
    def frequency(self) -> Frequency:
        return self.members[0].frequency

    @property
    def measure(self) -> Measure:
        return self.members[0].measure

    def split(self, groups: list[list[int]]) -> list["Cohort"]:
        """Return a cohort for each group of rows. Every row must be in one of the groups."""
        if len(groups) == 1:
            return [self]
        return [
            Cohort(
                members=[self.members[row] for row in rows],
                positions=[self.positions[row] for row in rows],
                known=self.known.take_rows(rows),
                offered=self.offered.take_rows(rows),
            )
            for rows in groups
        ]

    def priced(self) -> Iterator["Cohort"]:
        """Yield the members with only the periods that have a value. Those with different gaps are parted."""
        known_gaps = np.isnan(self.known.values)
        offered_gaps = np.isnan(self.offered.values)
        if not known_gaps.any() and not offered_gaps.any():
            yield self
            return
        for part in self.split(rows_alike(known_gaps, offered_gaps)):
            yield replace(
                part,
                known=part.known.take_periods(~np.isnan(part.known.values[0])),
                offered=part.offered.take_periods(~np.isnan(part.offered.values[0])),
            )

    def factors(self, links: Mapping[str, Link]) -> Floats | None:
        """Return the factor of each member's link, which is 1 if it has none. Return None if no member has a link."""
        if not links or not any(member.name in links for member in self.members):
            return None
        return np.array([links[member.name].factor if member.name in links else 1.0 for member in self.members])


def cohorts_of(offered: Sequence[Series], known_by_name: Mapping[str, Series]) -> list[Cohort]:
    """Sort some series into cohorts, which are in order of their first members."""
    known = [known_by_name.get(series.name) for series in offered]
    keys = (
        (new.frequency, new.measure, new.periods.tobytes(), old and old.periods.tobytes())
        for new, old in zip(offered, known, strict=True)
    )
    cohorts = []
    for positions in positions_by(keys):
        members = [offered[position] for position in positions]
        histories = [history for position in positions if (history := known[position])]
        cohort = Cohort(
            members=members,
            positions=positions,
            known=Panel.of(histories) if histories else Panel.blank(len(members), _NO_PERIODS),
            offered=Panel.of(members),
        )
        cohorts.append(cohort)
    return cohorts


def in_release_order(findings: Iterable[Mapping[int, str]]) -> list[str]:
    """Join what was found in each cohort, which is by the position of its series, into one list."""
    by_position = {position: finding for of_a_cohort in findings for position, finding in of_a_cohort.items()}
    return [by_position[position] for position in sorted(by_position)]
