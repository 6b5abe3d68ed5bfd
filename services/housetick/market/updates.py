"""The values of a release's series before and after it, which is what the guard's checks of figures look at."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from housetick.contracts.market import Link, Measure
from housetick.contracts.periods import Frequency
from housetick.market.cohorts import Cohort
from housetick.market.linking import family_of
from housetick.market.panel import Floats, Ints, positions_by


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Update:
    """A cohort of one family, before and after a release. The values are by series and period."""

    cohort: Cohort
    periods: Ints
    """The periods that have a value after the release. Those of a level start just before the release does."""
    old_values: Floats
    """These are NaN where nothing was known."""
    values: Floats

    def name(self, row: int) -> str:
        return self.cohort.members[row].name

    def label(self, column: int) -> str:
        return self.cohort.frequency.label(self.periods[column])


def updates_of(cohorts: Iterable[Cohort], links: Mapping[str, Link]) -> list[Update]:
    """Return the updates of all the series for which a release has a value."""
    priced = [part for cohort in cohorts for part in cohort.priced() if len(part.offered.periods)]
    starts: dict[Frequency, int] = {}
    for cohort in priced:
        first = int(cohort.offered.periods[0])
        starts[cohort.frequency] = min(first, starts.get(cohort.frequency, first))
    updates = []
    for cohort in priced:
        for of_one_family in cohort.split(positions_by(family_name(member.name) for member in cohort.members)):
            updates.append(_update_of(of_one_family, links, start=starts[cohort.frequency]))
    return updates


def family_name(series_name: str) -> str:
    """Return the family in a name such as ukhpi/E12000007/flat. Names that have no family are all of one."""
    return family_of(series_name) if "/" in series_name else ""


def _update_of(cohort: Cohort, links: Mapping[str, Link], *, start: int) -> Update:
    """Merge a cohort's values. `start` is the first period of its frequency for which the release has any value."""
    known = cohort.known
    if cohort.measure is Measure.LEVEL:
        # No step before the start can have changed, and a history is many times as long as the usual release.
        last_before_start = max(int(np.searchsorted(known.periods, start)) - 1, 0)
        known = known.take_periods(slice(last_before_start, None))
    merged = known.updated(cohort.offered, cohort.factors(links))
    return Update(
        cohort=cohort, periods=merged.periods, old_values=known.on(merged.periods).values, values=merged.values
    )
