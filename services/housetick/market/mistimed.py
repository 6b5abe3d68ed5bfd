"""The guard's check for a figure that is dated far too early or far too late.

A mistyped year would stand as the series' latest figure for ever, and hide every real one before it.
"""

from datetime import date

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.periods import today
from housetick.market.cohorts import Cohort
from housetick.market.series import STATUSES

_EARLIEST_DAY = date(1650, 1, 1)
"""Bank Rate, the oldest real series, begins in 1694."""
_YEARS_AHEAD = 1
"""How far a figure may be beyond both the system's day and the figure before it."""
_YEARS_AHEAD_WITH_NOTHING_BEFORE = 10
"""The same, for the first figure of a series. It is also for a forecast, which may well skip some years."""


def doubts_about_periods(cohort: Cohort, day: date) -> dict[int, str]:
    """Return, by position and in words, the first period that is out of its time in each series that has one."""
    if not len(cohort.offered.periods):
        return {}
    return _too_early(cohort) or _too_late(cohort, day)


def _too_early(cohort: Cohort) -> dict[int, str]:
    first = cohort.offered.periods[0]
    if first >= cohort.frequency.ordinal(_EARLIEST_DAY) or first in cohort.known.periods:
        return {}
    return {
        position: f"{member.name} has a figure for {cohort.frequency.label(first)}, before any real series begins."
        for position, member in zip(cohort.positions, cohort.members, strict=True)
    }


def _too_late(cohort: Cohort, day: date) -> dict[int, str]:
    frequency = cohort.frequency
    offered = cohort.offered
    current_period = frequency.ordinal(day)
    doubts: dict[int, str] = {}
    columns_far_ahead = np.flatnonzero(offered.periods > current_period + _YEARS_AHEAD * frequency.per_year)
    for column in columns_far_ahead:
        period = offered.periods[column]
        previous = _period_before(cohort, int(column))
        if previous is None:
            # A system on a manual clock may be given, as a new series, history that is later than its day.
            reached = max(current_period, frequency.ordinal(today()))
            years_allowed = np.full(len(offered), _YEARS_AHEAD_WITH_NOTHING_BEFORE)
        else:
            reached = max(current_period, previous)
            is_forecast = offered.statuses[:, column] == STATUSES.index(Status.FORECAST)
            years_allowed = np.where(is_forecast, _YEARS_AHEAD_WITH_NOTHING_BEFORE, _YEARS_AHEAD)

        for row in np.flatnonzero(period > reached + years_allowed * frequency.per_year):
            doubt = f"{cohort.members[row].name} has a figure for {frequency.label(period)}, but the day is {day}"
            if previous is not None:
                doubt += f", and the figure before it is for {frequency.label(previous)}"
            doubts.setdefault(cohort.positions[row], f"{doubt}.")
    return doubts


def _period_before(cohort: Cohort, column: int) -> int | None:
    """Return the latest period, offered or known, that leads up to an offered one. One that is known gives itself."""
    known_periods = cohort.known.periods
    offered_periods = cohort.offered.periods
    candidates = []
    known_so_far = known_periods[known_periods <= offered_periods[column]]
    if len(known_so_far):
        candidates.append(int(known_so_far[-1]))
    if column > 0:
        candidates.append(int(offered_periods[column - 1]))
    return max(candidates, default=None)
