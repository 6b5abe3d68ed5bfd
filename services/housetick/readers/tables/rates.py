"""Rates and shares, which people write as 0.045 or as 4.5. Which is settled for a whole column."""

import re
from dataclasses import dataclass

import polars as pl

from housetick.contracts.choices import Unit
from housetick.contracts.errors import InputError
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import Column


@dataclass(frozen=True, slots=True)
class Believable:
    """The fractions that a kind of rate can be, zero apart. A cell that fits only one way proves its unit."""

    least: float
    most: float


INTEREST = Believable(0.002, 0.3)
PROBABILITY = Believable(0, 1)
SHARE = Believable(0.02, 1)

_SAYS_PERCENT = re.compile(r"%|pct|per ?cent", re.I)


def rates(column: Column, believable: Believable = INTEREST) -> pl.Series:
    """Fractions, null where missing. A note says how they were read, unless a mapping says. A mix is refused."""
    if column.unit not in (None, *Unit):
        raise InputError(f"{column.place}: a rate cannot be in {column.unit}. Correct the mapping.")
    written, unit = numbers(column), Unit(column.unit) if column.unit else None
    signed = column.cells.str.contains("%", literal=True) & written.is_not_null()
    if unit is Unit.FRACTION:
        column.reject(signed, "is in percent, in a column of fractions")
    column.read_as(unit := unit or _unit(column, written.abs(), signed, believable))
    if unit is Unit.FRACTION:
        return written
    # Rounding gives 4.1 percent the very same float as 0.041.
    return (written / 100).round(14)


def _unit(column: Column, sizes: pl.Series, signed: pl.Series, believable: Believable) -> Unit:
    percents = (signed | (sizes > believable.most)).arg_true()
    fractions = (~signed & (sizes > 0) & (sizes < believable.least * 100)).arg_true()
    if len(percents) and len(fractions):
        percent, fraction = (column.cited(rows[0]) for rows in (percents, fractions))
        raise InputError(
            f"{column.place}: it mixes percent, as in {percent}, with fractions, as in {fraction}. Use one."
        )
    examples = next((rows for rows in (percents, fractions, (sizes > 0).arg_true()) if len(rows)), None)
    if examples is None:
        return Unit.FRACTION
    example, size = column.text[examples[0]], sizes[examples[0]]
    said = not len(fractions) and bool(_SAYS_PERCENT.search(column.heading))
    if said and not len(percents) and column.table.sheet.workbook and not column.heading.lower().endswith("_pct"):
        # A cell that a spreadsheet shows as 50% holds 0.5.
        raise InputError(
            f'{column.place}: "{example}" may be {size:g}% or {size * 100:g}%. '
            'End the heading with "_pct" for the first, or take the percent out of it for the second.'
        )
    if len(percents) or said:
        column.note(f'read as percent, so "{example}" is {size:g}%.')
        return Unit.PERCENT
    way_out = "" if len(fractions) else ' If they are in percent, end the heading with "_pct".'
    column.note(f'read as fractions, so "{example}" is {size * 100:g}%.{way_out}')
    return Unit.FRACTION
