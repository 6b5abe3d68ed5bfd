"""Rates and shares, which people write as 0.045 or as 4.5. The unit is settled for a whole column."""

import re
from dataclasses import dataclass

import polars as pl

from housetick.contracts.choices import Unit
from housetick.contracts.errors import InputError
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import Column


@dataclass(frozen=True, slots=True)
class Believable:
    """The range of a kind of rate, as fractions, leaving zero aside.

    A cell that is in the range only as a percentage, or only as a fraction, proves the unit of its column.
    """

    least: float
    most: float


INTEREST = Believable(least=0.002, most=0.3)
PROBABILITY = Believable(least=0, most=1)
SHARE = Believable(least=0.02, most=1)

_SAYS_PERCENT = re.compile(r"%|pct|per ?cent", re.I)


def rates(column: Column, believable: Believable = INTEREST) -> pl.Series:
    """Return the rates as fractions, null where they are missing.

    A note says which unit they were read in, unless a mapping gives it. A mix of units is refused.
    """
    if column.unit not in (None, *Unit):
        raise InputError(f"{column.place}: a rate cannot be in {column.unit}. Correct the mapping.")
    written = numbers(column)
    has_percent_sign = column.cells.str.contains("%", literal=True) & written.is_not_null()
    if column.unit:
        unit = Unit(column.unit)
        if unit is Unit.FRACTION:
            column.reject(has_percent_sign, "is in percent, in a column of fractions")
    else:
        unit = _judged_unit(column, written=written, has_percent_sign=has_percent_sign, believable=believable)
    column.read_as(unit)
    if unit is Unit.FRACTION:
        return written
    # Rounding gives 4.1 percent the very same float as 0.041.
    return (written / 100).round(14)


def _judged_unit(column: Column, *, written: pl.Series, has_percent_sign: pl.Series, believable: Believable) -> Unit:
    """Tell the unit from the cells, or failing that from the heading, and note it with an example."""
    sizes = written.abs()
    percent_rows = (has_percent_sign | (sizes > believable.most)).arg_true()
    is_only_a_fraction = written.is_between(believable.least, believable.least * 100, closed="left")
    fraction_rows = (~has_percent_sign & is_only_a_fraction).arg_true()
    proves_percent = len(percent_rows) > 0
    proves_fractions = len(fraction_rows) > 0
    if proves_percent and proves_fractions:
        raise InputError(
            f"{column.place}: it mixes percent, as in {column.cited(percent_rows[0])}, "
            f"with fractions, as in {column.cited(fraction_rows[0])}. Use one. "
            "If every cell is in percent, say so under [units] in a file for --mapping."
        )

    if proves_percent:
        example_rows = percent_rows
    elif proves_fractions:
        example_rows = fraction_rows
    else:
        example_rows = (sizes > 0).arg_true()
    if example_rows.is_empty():
        return Unit.FRACTION
    example = column.text[example_rows[0]]
    figure = written[example_rows[0]]

    only_the_heading_says_percent = not (proves_percent or proves_fractions) and _SAYS_PERCENT.search(column.heading)
    if only_the_heading_says_percent and column.table.sheet.workbook and not column.heading.lower().endswith("_pct"):
        # A cell that a spreadsheet shows as 50% holds 0.5.
        raise InputError(
            f'{column.place}: "{example}" may be {figure:g}% or {figure * 100:g}%. '
            'End the heading with "_pct" for the first, or take the percent out of it for the second.'
        )
    if proves_percent or only_the_heading_says_percent:
        column.note(f'read as percent, so "{example}" is {figure:g}%.')
        return Unit.PERCENT
    way_out = "" if proves_fractions else ' If they are in percent, end the heading with "_pct".'
    column.note(f'read as fractions, so "{example}" is {figure * 100:g}%.{way_out}')
    return Unit.FRACTION
