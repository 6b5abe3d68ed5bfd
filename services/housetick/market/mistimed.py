"""The guard's check for a figure that is dated far too early or far too late.

A mistyped year would stand as the series' latest figure for ever, and hide every real one before it.
"""

from datetime import date

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.periods import today
from housetick.market.market import Market
from housetick.market.series import STATUSES, Ints, Series

_EARLIEST_DAY = date(1650, 1, 1)
"""Bank Rate, the oldest real series, begins in 1694."""
_YEARS_AHEAD = 1
"""How far a figure may be beyond both the system's day and the figure before it."""
_YEARS_AHEAD_WITH_NOTHING_BEFORE = 10
"""The same, for the first figure of a series. It is also for a forecast, which may well skip some years."""


def doubt_about_periods(market: Market, offered: Series) -> str | None:
    """Return, in words, the first of a series' periods that is out of its time, if any is."""
    if not len(offered.periods):
        return None
    known = market.series.get(offered.name)
    known_periods = known.periods if known else np.empty(0, dtype=np.int64)
    return _too_early(offered, known_periods) or _too_late(offered, known_periods, market.day or today())


def _too_early(offered: Series, known_periods: Ints) -> str | None:
    first = offered.periods[0]
    if first < offered.frequency.ordinal(_EARLIEST_DAY) and first not in known_periods:
        return f"{offered.name} has a figure for {offered.frequency.label(first)}, before any real series begins."
    return None


def _too_late(offered: Series, known_periods: Ints, day: date) -> str | None:
    frequency = offered.frequency
    current_period = frequency.ordinal(day)
    rows_far_ahead = np.flatnonzero(offered.periods > current_period + _YEARS_AHEAD * frequency.per_year)
    for row in rows_far_ahead:
        period = offered.periods[row]
        previous = _period_before(offered, int(row), known_periods)
        if previous is None:
            # A system on a manual clock may be given, as a new series, history that is later than its day.
            reached = max(current_period, frequency.ordinal(today()))
            years_allowed = _YEARS_AHEAD_WITH_NOTHING_BEFORE
        else:
            reached = max(current_period, previous)
            is_forecast = STATUSES[offered.statuses[row]] is Status.FORECAST
            years_allowed = _YEARS_AHEAD_WITH_NOTHING_BEFORE if is_forecast else _YEARS_AHEAD

        if period > reached + years_allowed * frequency.per_year:
            doubt = f"{offered.name} has a figure for {frequency.label(period)}, but the day is {day}"
            if previous is not None:
                doubt += f", and the figure before it is for {frequency.label(previous)}"
            return f"{doubt}."
    return None


def _period_before(offered: Series, row: int, known_periods: Ints) -> int | None:
    """Return the latest period, offered or known, that leads up to a row's. One that is known already gives itself."""
    candidates = []
    known_so_far = known_periods[known_periods <= offered.periods[row]]
    if len(known_so_far):
        candidates.append(int(known_so_far[-1]))
    if row > 0:
        candidates.append(int(offered.periods[row - 1]))
    return max(candidates, default=None)
