"""Tells whether a plain table's rates are in percent or are fractions. The unit is settled for the whole table."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from housetick.contracts.choices import Unit
from housetick.contracts.errors import InputError
from housetick.market.series import Series
from housetick.readers.indices.leftovers import listed
from housetick.readers.tables import Table

_LARGEST_FRACTION = 0.2
_NEAR_ZERO_FROM = date(2008, 11, 1)
_NEAR_ZERO_UNTIL = date(2022, 4, 30)
"""Only between these dates have UK or US rates been under a fifth of one percent."""
_SMALLEST_FRACTION_IN_A_MIX = 0.005
_UNBELIEVABLE_STEP = 40
"""No rate is this many times that of the period beside it."""
_SAMPLE_ROWS = 1000
_PERCENT = r"(?:^|[^\d])%|pct|per ?cent|\d%\s*$"
"""A percent sign counts after a figure only where it ends the cell: "75% LTV" gives no unit."""


def in_percent(rates: list[Series], table: Table, unit: Unit | None) -> tuple[list[Series], list[str]]:
    """Return the series in percent, with a note wherever their unit was not plain to see."""
    notes: list[str] = []
    priced = [series.priced() for series in rates if not np.isnan(series.values).all()]
    if unit is None and priced:
        unit, notes = _judged_unit(priced, table)
    if unit is Unit.FRACTION:
        rates = [replace(series, values=(series.values * 100).round(12)) for series in rates]
    return rates, notes


def could_be_fractions(series: Series) -> bool:
    """Tell whether every figure is as small as a rate that is written as a fraction."""
    return 0 < _largest(series) < _LARGEST_FRACTION


def _largest(series: Series) -> float:
    return float(np.abs(series.priced().values).max(initial=0))


def _judged_unit(priced: list[Series], table: Table) -> tuple[Unit, list[str]]:
    """Judge the unit from the size of the figures, the words in the table and the years. Return it with any note."""
    place = table.sheet.name
    for series in priced:
        _refuse_a_mix(series, table)
    largest = max(map(_largest, priced))
    options = table.sheet.options
    way_out = options.way_out(by_flag="pass --unit fraction", in_the_file="multiply them by 100")
    as_percent = f"{place}: read as percent, so {largest:g} is {largest:g}%. If not, {way_out}."
    if 0 < largest < _LARGEST_FRACTION:
        if _says_percent(table) or all(map(_in_years_near_zero, priced)):
            return Unit.PERCENT, [as_percent]
        way_out = options.way_out(by_flag="pass --unit percent", in_the_file="put % in their heading, in a CSV file")
        as_fractions = f"{place}: read as fractions, so {largest:g} is {largest * 100:g}%. If not, {way_out}."
        return Unit.FRACTION, [as_fractions]
    if 0 < largest < 1 and not _says_percent(table):
        return Unit.PERCENT, [as_percent]
    if small := [series.name for series in priced if could_be_fractions(series)]:
        return Unit.PERCENT, [
            f"{place}: the rates of {listed(small)} are all under {_LARGEST_FRACTION}, and are read as percent, like "
            "the others. If they are fractions, multiply them by 100."
        ]
    return Unit.PERCENT, []


def _says_percent(table: Table) -> bool:
    """Tell whether a table says percent. A workbook's word is not taken: a cell that it shows as 4.5% holds 0.045."""
    if table.sheet.workbook:
        return False
    cells = pl.concat([pl.Series(table.headings), *table.cells.head(_SAMPLE_ROWS)])
    return bool(table.sheet.mentions(_PERCENT) or cells.str.contains(f"(?i){_PERCENT}").any())


def _in_years_near_zero(series: Series) -> bool:
    first = series.frequency.first_day(series.periods[0])
    last = series.frequency.first_day(series.periods[-1])
    return first >= _NEAR_ZERO_FROM and last <= _NEAR_ZERO_UNTIL


def _refuse_a_mix(series: Series, table: Table) -> None:
    """Refuse a series that has two figures side by side, of which one is about a hundredth of the other."""
    smaller = np.minimum(series.values[:-1], series.values[1:])
    larger = np.maximum(series.values[:-1], series.values[1:])
    looks_like_a_fraction = (smaller > _SMALLEST_FRACTION_IN_A_MIX) & (smaller < _LARGEST_FRACTION)
    looks_like_percent = (larger > 1) & (larger > smaller * _UNBELIEVABLE_STEP)
    mixed = np.flatnonzero(looks_like_a_fraction & looks_like_percent)
    if len(mixed):
        earlier, later = series.take(slice(mixed[0], mixed[0] + 2)).observations()
        way_out = table.sheet.options.way_out(
            by_flag="Use one; or if both are right, pass --unit percent.", in_the_file="Use one."
        )
        raise InputError(
            f"{table.sheet.name}: {series.name} mixes fractions with percent: {earlier.value:g} at "
            f"{earlier.period}, and {later.value:g} at {later.period}. {way_out}"
        )
