"""The guard's check for a family of prices that moves together further than any real market does.

One small area's price can jump by a fifth in a month. The median of many areas never has.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from housetick.contracts.market import Measure
from housetick.contracts.periods import Frequency
from housetick.market.panel import Flags, Floats, Ints
from housetick.market.updates import Update, family_name

LARGEST_FAMILY_MOVE_PCT = 10.0
"""The UK HPI's largest monthly move since 2000, as a median of its areas, is under 6%."""
_AREAS_IN_A_WHOLE_FAMILY = 5
_LARGEST_MOVE_OF_A_FEW_PCT = 25.0
"""The same, for the median of two to four areas."""

_YEARS_JUDGED = 25
"""Older figures rest on few sales, and some were collected quarterly and are given as monthly steps."""
_SAME_STEP = 0.01
"""A step that is within this of the known one has been judged already."""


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
    """How one rate moves into one period."""

    name: str
    period: str
    points: float


class _Steps(NamedTuple):
    """The step into each period of some series, as the log of a ratio. Each array is by series and step."""

    positions: Ints
    """Where the step's series comes in the release."""
    periods: Ints
    sizes: Floats
    months: Floats
    is_new: Flags


def family_steps(updates: Iterable[Update]) -> list[FamilyStep]:
    """Return each step of a family that a release adds or alters, the largest first."""
    families: defaultdict[tuple[str, Frequency], list[Update]] = defaultdict(list)
    for update in sorted(updates, key=lambda update: update.cohort.positions[0]):
        if update.cohort.measure is Measure.LEVEL and len(update.periods) > 1:
            families[family_name(update.name(0)), update.cohort.frequency].append(update)
    steps: list[FamilyStep] = []
    for (family, frequency), its_updates in families.items():
        steps += _steps_of_family(family, frequency, its_updates)
    return sorted(steps, key=lambda step: step.monthly_pct, reverse=True)


def largest_rate_steps(updates: Iterable[Update]) -> list[RateStep]:
    """Return the largest step that a release adds to each rate or alters, in the order of the release."""
    by_position = {}
    for update in updates:
        if update.cohort.measure is not Measure.RATE:
            continue
        steps = _steps_of(update)
        for row in np.flatnonzero(steps.is_new.any(axis=1)).tolist():
            column = np.argmax(np.where(steps.is_new[row], np.abs(steps.sizes[row]), -1))
            by_position[update.cohort.positions[row]] = RateStep(
                name=update.name(row),
                period=update.cohort.frequency.label(steps.periods[row, column]),
                points=float(steps.sizes[row, column]),
            )
    return [by_position[position] for position in sorted(by_position)]


def _area_in(series_name: str) -> str:
    """Return the area in a name such as ukhpi/E12000007/flat. A name that has no family is its own area."""
    return series_name.split("/", 2)[1] if "/" in series_name else series_name


def _steps_of_family(family: str, frequency: Frequency, updates: list[Update]) -> Iterator[FamilyStep]:
    """Yield the step into each period for which most of the family's steps are new."""
    positions, periods, sizes, months, is_new = (
        np.concatenate(tables, axis=None) for tables in zip(*map(_steps_of, updates), strict=True)
    )
    names: dict[int, str] = {}
    for update in updates:
        names.update(zip(update.cohort.positions, (member.name for member in update.cohort.members), strict=True))
    area_numbers: dict[str, int] = {}
    area_by_position = np.zeros(max(names) + 1, dtype=np.int64)
    area_by_position[list(names)] = [
        area_numbers.setdefault(_area_in(name), len(area_numbers)) for name in names.values()
    ]

    for period in np.unique(periods[is_new]):
        rows = np.flatnonzero(periods == period)
        if is_new[rows].mean() <= 0.5:
            continue
        areas = int(np.count_nonzero(np.bincount(area_by_position[positions[rows]])))
        monthly_size = np.median(sizes[rows] / months[rows])
        yield FamilyStep(
            name=names[positions[rows].min()] if areas == 1 else family or "the release",
            period=frequency.label(period),
            areas=areas,
            change_pct=100 * float(np.expm1(np.median(sizes[rows]))),
            monthly_pct=round(100 * abs(float(np.expm1(monthly_size))), 8),
        )


def _steps_of(update: Update) -> _Steps:
    """Return the recent steps of some series. Those of a rate are in points."""
    cohort = update.cohort
    per_year = cohort.frequency.per_year
    first_column = np.searchsorted(update.periods, update.periods[-1] - _YEARS_JUDGED * per_year)
    periods = update.periods[first_column:]
    sizes = _step_sizes(update.values[:, first_column:], cohort.measure)
    old_sizes = _step_sizes(update.old_values[:, first_column:], cohort.measure)
    series_count, step_count = sizes.shape
    return _Steps(
        positions=np.array(cohort.positions)[:, np.newaxis].repeat(step_count, axis=1),
        periods=periods[np.newaxis, 1:].repeat(series_count, axis=0),
        sizes=sizes,
        months=np.maximum(np.diff(periods) * 12 / per_year, 1)[np.newaxis].repeat(series_count, axis=0),
        # A step that was not known is NaN, and so is not the same.
        is_new=~(np.abs(sizes - old_sizes) < _SAME_STEP),
    )


def _step_sizes(values: Floats, measure: Measure) -> Floats:
    return np.diff(values if measure is Measure.RATE else np.log(values))
