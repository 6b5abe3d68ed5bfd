"""The guard's check for a figure that is too far from its neighbours, or from the figure that it replaces."""

from collections.abc import Iterator, Mapping

import numpy as np

from housetick.contracts.market import Link, Measure
from housetick.market.panel import Flags, Floats, first_in_each_row
from housetick.market.updates import Update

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

_Doubts = Iterator[tuple[int, str]]
"""The row of each series that is doubted, and the doubt in words."""


def doubts_about_figures(update: Update, *, links: Mapping[str, Link], typed: bool) -> dict[int, str]:
    """Return, by position and in words, the first figure that is hard to believe in each series that has one.

    `typed` means that the figures came from a person or a program, and not from a file.
    """
    # Only what this release adds or alters is judged, so that an operator is never asked about a figure twice.
    is_changed = np.isin(update.periods, update.cohort.offered.periods) & (update.values != update.old_values)
    doubts = list(_large_links(update, links))
    if update.cohort.measure is Measure.RATE:
        doubts += _wild_rates(update, is_changed)
    doubts += _jumps(update, is_changed)
    if typed and update.cohort.measure is Measure.LEVEL:
        doubts += [(row, doubt) for row, doubt in _large_revisions(update, is_changed) if update.name(row) not in links]

    first_doubts: dict[int, str] = {}
    for row, doubt in doubts:
        first_doubts.setdefault(update.cohort.positions[row], doubt)
    return first_doubts


def _large_links(update: Update, links: Mapping[str, Link]) -> _Doubts:
    for row, member in enumerate(update.cohort.members):
        link = links.get(member.name)
        if link and max(link.factor, 1 / link.factor) > _LARGEST_LINK:
            yield row, f"{member.name} is restated at {link.factor:.4g} times its level at {link.period}."


def _wild_rates(update: Update, is_changed: Flags) -> _Doubts:
    is_wild = (update.values < _LOWEST_RATE_PCT) | (update.values > _HIGHEST_RATE_PCT)
    for row, column in first_in_each_row(is_changed & is_wild):
        yield row, f"{update.name(row)} is {update.values[row, column]:g}% at {update.label(column)}."


def _jumps(update: Update, is_changed: Flags) -> _Doubts:
    """Doubt the first step, to or from a changed figure, that is too large for the time that it takes."""
    values = update.values
    if update.cohort.measure is Measure.RATE:
        steps = np.abs(np.diff(values))
        limit = _RATE_JUMP
    else:
        steps = np.abs(np.diff(np.log(values)))
        limit = float(np.log(_LEVEL_JUMP))
    # The allowance grows with the square root of the gap, as a random walk's spread does.
    allowances = limit * np.sqrt(_years_allowed_for_each_step(update))
    step_is_changed = is_changed[:, 1:] | is_changed[:, :-1]
    for row, column in first_in_each_row(step_is_changed & (steps > allowances)):
        doubt = (
            f"{update.name(row)} jumps from {values[row, column]:,.7g} at {update.label(column)} "
            f"to {values[row, column + 1]:,.7g} at {update.label(column + 1)}."
        )
        yield row, doubt


def _years_allowed_for_each_step(update: Update) -> Floats:
    """Count each gap between periods as at least a year, and an early one as twice its length."""
    per_year = update.cohort.frequency.per_year
    years: Floats = np.maximum(np.diff(update.periods) / per_year, 1)
    is_early = update.periods[1:] < update.periods[-1] - _EARLY_YEARS * per_year
    years[is_early] *= 2
    return years


def _large_revisions(update: Update, is_changed: Flags) -> _Doubts:
    is_large = np.abs(np.log(update.values / update.old_values)) > np.log(_LARGEST_TYPED_REVISION)
    for row, column in first_in_each_row(is_changed & is_large):
        doubt = (
            f"{update.name(row)} is restated from {update.old_values[row, column]:,.7g} "
            f"to {update.values[row, column]:,.7g} at {update.label(column)}. "
            'If that is a new reference, drop this and publish it again with linking set to "always".'
        )
        yield row, doubt
