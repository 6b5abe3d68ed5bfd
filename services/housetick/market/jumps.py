"""The guard's check for a figure that is too far from its neighbours, or from the figure that it replaces."""

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.market import Link, Measure
from housetick.market.moves import Update
from housetick.market.series import Floats, Series

_LEVEL_JUMP = 2.0
"""The factor by which a level may move between neighbouring periods that are up to a year apart."""
_RATE_JUMP = 7.0
"""The points by which a rate may. The largest real move in the Bank's files is 6.2, in long gilts in October 1974."""
_LOWEST_RATE_PCT = -20.0
_HIGHEST_RATE_PCT = 40.0
_EARLY_YEARS = 30
"""Figures older than this rest on few sales, and may move further: Honolulu's index doubles in 1982."""
_LARGEST_LINK = 8.0
"""The factor by which a new reference may raise or lower a series."""
_LARGEST_TYPED_REVISION = 1.3
"""The factor by which a figure that was typed, or sent by a program, may revise a level."""


def doubt_about_figures(offered: Series, update: Update, *, link: Link | None, typed: bool) -> str | None:
    """Return, in words, the first of a series' figures that is hard to believe, if any is.

    `typed` means that the figures came from a person or a program, and not from a file.
    """
    if link and max(link.factor, 1 / link.factor) > _LARGEST_LINK:
        return f"{offered.name} is restated at {link.factor:.4g} times its level at {link.period}."
    priced = offered.priced()
    known, merged = update
    old_values = known.on(merged.periods).values if known else np.full(len(merged.periods), np.nan)
    # Only what this release adds or alters is judged, so that an operator is never asked about a figure twice.
    is_changed = np.isin(merged.periods, priced.periods) & (merged.values != old_values)

    if merged.measure is Measure.RATE:
        return _wild_rate(merged, is_changed) or _jump(merged, is_changed)
    if jump := _jump(merged, is_changed):
        return jump
    if typed and not link:
        return _large_revision(merged, is_changed, old_values)
    return None


def _wild_rate(series: Series, is_changed: NDArray[np.bool_]) -> str | None:
    is_wild = (series.values < _LOWEST_RATE_PCT) | (series.values > _HIGHEST_RATE_PCT)
    row = _first_row(is_changed & is_wild)
    if row is None:
        return None
    return f"{series.name} is {series.values[row]:g}% at {_label(series, row)}."


def _jump(series: Series, is_changed: NDArray[np.bool_]) -> str | None:
    """Doubt the first step, to or from a changed figure, that is too large for the time that it takes."""
    if series.measure is Measure.RATE:
        steps = np.abs(np.diff(series.values))
        limit = _RATE_JUMP
    else:
        steps = np.abs(np.diff(np.log(series.values)))
        limit = float(np.log(_LEVEL_JUMP))
    # The allowance grows with the square root of the gap, as a random walk's spread does.
    allowances = limit * np.sqrt(_years_allowed_for_each_step(series))
    step_is_changed = is_changed[1:] | is_changed[:-1]
    row = _first_row(step_is_changed & (steps > allowances))
    if row is None:
        return None
    return (
        f"{series.name} jumps from {series.values[row]:,.7g} at {_label(series, row)} "
        f"to {series.values[row + 1]:,.7g} at {_label(series, row + 1)}."
    )


def _years_allowed_for_each_step(series: Series) -> Floats:
    """Count each gap between periods as at least a year, and an early one as twice its length."""
    per_year = series.frequency.per_year
    years: Floats = np.maximum(np.diff(series.periods) / per_year, 1)
    is_early = series.periods[1:] < series.periods[-1] - _EARLY_YEARS * per_year
    years[is_early] *= 2
    return years


def _large_revision(series: Series, is_changed: NDArray[np.bool_], old_values: Floats) -> str | None:
    is_large = np.abs(np.log(series.values / old_values)) > np.log(_LARGEST_TYPED_REVISION)
    row = _first_row(is_changed & is_large)
    if row is None:
        return None
    return (
        f"{series.name} is restated from {old_values[row]:,.7g} to {series.values[row]:,.7g} at {_label(series, row)}. "
        'If that is a new reference, drop this and publish it again with linking set to "always".'
    )


def _first_row(is_wanted: NDArray[np.bool_]) -> int | None:
    rows = np.flatnonzero(is_wanted)
    return int(rows[0]) if len(rows) else None


def _label(series: Series, row: int) -> str:
    return series.frequency.label(series.periods[row])
