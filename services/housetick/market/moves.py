"""The guard's check for a family of prices that moves together further than any real market does.

One small area's price can jump by a fifth in a month. The median of many areas never has.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.market import Measure
from housetick.contracts.periods import Frequency
from housetick.market.series import Floats, Ints, Series

LARGEST_FAMILY_MOVE_PCT = 10.0
"""The UK HPI's largest monthly move since 2000, as a median of its areas, is under 6%."""
_AREAS_IN_A_WHOLE_FAMILY = 5
_LARGEST_MOVE_OF_A_FEW_PCT = 25.0
"""The same, for the median of two to four areas."""

_YEARS_JUDGED = 25
"""Older figures rest on few sales, and some were collected quarterly and are given as monthly steps."""
_SAME_STEP = 0.01
"""A step that is within this of the known one has been judged already."""


class Update(NamedTuple):
    """One series before and after a release. `merged` has only the periods that have a value."""

    known: Series | None
    merged: Series


@dataclass(frozen=True, slots=True, kw_only=True)
class FamilyStep:
    """How the levels of one family of series move into one period."""

    name: str
    """The family's name, or the series' own if it moves alone."""
    period: str
    areas: int
    change_pct: float
    """The median change from the period before."""
    monthly_pct: float
    """Its size, as a rate for each month of the gap between the two periods."""

    @property
    def is_impossible(self) -> bool:
        if self.areas >= _AREAS_IN_A_WHOLE_FAMILY:
            return self.monthly_pct > LARGEST_FAMILY_MOVE_PCT
        return self.areas > 1 and self.monthly_pct > _LARGEST_MOVE_OF_A_FEW_PCT

    def __str__(self) -> str:
        verb = "rises" if self.change_pct > 0 else "falls"
        subject = self.name if self.areas == 1 else f"The median of {self.areas:,} areas in {self.name}"
        return f"{subject} {verb} by {abs(self.change_pct):.1f}% at {self.period}."


class RateStep(NamedTuple):
    period: str
    points: float


class _Steps(NamedTuple):
    """The step into each period of a series, as the log of a ratio."""

    periods: Ints
    sizes: Floats
    months: Floats
    is_new: NDArray[np.bool_]


def family_steps(updates: Iterable[Update]) -> list[FamilyStep]:
    """Return each step of a family that a release adds or alters, the largest first."""
    families: defaultdict[tuple[str, Frequency], list[Update]] = defaultdict(list)
    for update in updates:
        merged = update.merged
        if merged.measure is Measure.LEVEL and len(merged.periods) > 1:
            family, _ = _family_and_area(merged.name)
            families[family, merged.frequency].append(update)
    steps: list[FamilyStep] = []
    for (family, frequency), members in families.items():
        steps += _steps_of_family(family, frequency, members)
    return sorted(steps, key=lambda step: step.monthly_pct, reverse=True)


def largest_rate_step(update: Update) -> RateStep | None:
    """Return the largest step that a release adds to a rate or alters."""
    if update.merged.measure is not Measure.RATE or len(update.merged.periods) < 2:
        return None
    steps = _steps_of(update)
    if not steps.is_new.any():
        return None
    row = int(np.argmax(np.abs(steps.sizes) * steps.is_new))
    return RateStep(period=update.merged.frequency.label(steps.periods[row]), points=float(steps.sizes[row]))


def _family_and_area(series_name: str) -> tuple[str, str]:
    """Take apart a name such as ukhpi/E12000007/flat. Names that have no family are all of one."""
    family, slash, rest = series_name.partition("/")
    if not slash:
        return "", series_name
    return family, rest.partition("/")[0]


def _steps_of_family(family: str, frequency: Frequency, members: list[Update]) -> Iterator[FamilyStep]:
    """Yield the step into each period for which most of the family's steps are new."""
    steps_of_each = [_steps_of(member) for member in members]
    periods, sizes, months, is_new = (np.concatenate(column) for column in zip(*steps_of_each, strict=True))
    _, area_of_each = np.unique([_family_and_area(member.merged.name)[1] for member in members], return_inverse=True)
    member_of_step = np.repeat(np.arange(len(members)), [len(steps.periods) for steps in steps_of_each])
    for period in np.unique(periods[is_new]):
        rows = np.flatnonzero(periods == period)
        if is_new[rows].mean() <= 0.5:
            continue
        areas = len(np.unique(area_of_each[member_of_step[rows]]))
        monthly_size = np.median(sizes[rows] / months[rows])
        yield FamilyStep(
            name=members[member_of_step[rows[0]]].merged.name if areas == 1 else family or "the release",
            period=frequency.label(period),
            areas=areas,
            change_pct=100 * float(np.expm1(np.median(sizes[rows]))),
            monthly_pct=round(100 * abs(float(np.expm1(monthly_size))), 8),
        )


def _steps_of(update: Update) -> _Steps:
    """Return a series' recent steps. Those of a rate are in points."""
    known, merged = update
    per_year = merged.frequency.per_year
    first_row = np.searchsorted(merged.periods, merged.periods[-1] - _YEARS_JUDGED * per_year)
    periods = merged.periods[first_row:]
    sizes = _step_sizes(merged, merged.values[first_row:])
    is_new = np.ones(len(sizes), dtype=np.bool_)
    if known is not None:
        # A step that was not known is NaN, and so is not the same.
        is_new = ~(np.abs(sizes - _step_sizes(known, known.on(periods).values)) < _SAME_STEP)
    months = np.maximum(np.diff(periods) * 12 / per_year, 1)
    return _Steps(periods=periods[1:], sizes=sizes, months=months, is_new=is_new)


def _step_sizes(series: Series, values: Floats) -> Floats:
    return np.diff(values if series.measure is Measure.RATE else np.log(values))
