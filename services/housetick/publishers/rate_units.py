"""Whether a plain table's rates are in percent or are fractions. Which is settled for the whole table."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from housetick.choices import Unit
from housetick.errors import InputError
from housetick.files import Table
from housetick.market.series import Series

_LARGEST_FRACTION = 0.2
_NEAR_ZERO = (date(2008, 11, 1), date(2022, 4, 30))
"""The only years in which UK or US rates have been under a fifth of one percent."""
_UNBELIEVABLE_STEP = 40


def in_percent(series: list[Series], table: Table, unit: Unit | None) -> tuple[list[Series], list[str]]:
    """With a note, where that was not plain to see."""
    priced, place = [each for each in (one.priced() for one in series) if len(each.periods)], table.sheet.name
    notes, largest = [], max((float(np.abs(each.values).max()) for each in priced), default=0)
    if unit is None:
        for each in priced:
            _refuse_a_mix(each, place)
    if unit is None and 0 < largest < _LARGEST_FRACTION:
        cells = pl.concat([pl.Series(table.headings), *table.cells.head(1000)])
        marked = not table.sheet.workbook and cells.str.contains(r"(?i)%|pct|per ?cent").any()
        days = [each.frequency.first_day(each.periods[end]) for each in priced for end in (0, -1)]
        unit = Unit.PERCENT if marked or _NEAR_ZERO[0] <= min(days) <= max(days) <= _NEAR_ZERO[1] else Unit.FRACTION
        way, other, times = ("percent", Unit.FRACTION, 1) if unit is Unit.PERCENT else ("fractions", Unit.PERCENT, 100)
        notes.append(f"{place}: read as {way}, so {largest:g} is {largest * times:g}%. If not, pass --unit {other}.")
    if unit is Unit.FRACTION:
        series = [replace(each, values=(each.values * 100).round(12)) for each in series]
    return series, notes


def _refuse_a_mix(series: Series, place: str) -> None:
    """Two neighbours, of which one is about a hundredth of the other."""
    sizes = np.sort(np.stack([series.values[:-1], series.values[1:]]), axis=0)
    mixed = np.flatnonzero(
        (sizes[0] > 0.005) & (sizes[0] < _LARGEST_FRACTION) & (sizes[1] > np.maximum(sizes[0] * _UNBELIEVABLE_STEP, 1))
    )
    if len(mixed):
        one, other = series.take(slice(mixed[0], mixed[0] + 2)).observations()
        raise InputError(
            f"{place}: {series.name} mixes fractions with percent: {one.value:g} at {one.period}, and "
            f"{other.value:g} at "
            f"{other.period}. Use one; or if both are right, pass --unit percent."
        )
