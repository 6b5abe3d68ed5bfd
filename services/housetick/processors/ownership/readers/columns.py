"""Finding and reading the columns that files of sales, lettings and retained shares have in common."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from housetick.contracts import regions
from housetick.contracts.errors import InputError
from housetick.contracts.regions import AREA_CODE
from housetick.readers.tables import Column, Document, Table, plain
from housetick.readers.tables.margins import RowTest
from housetick.readers.tables.rates import SHARE
from housetick.readers.tables.table import only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets
from housetick.readers.tapes import cells as tape_cells

Headings = Mapping[str, Sequence[str]]
"""For each field, the headings that its column may have. The first is the one that a note recommends."""

AREA_HEADINGS = ("area", "region", "area code", "government region")
SHARE_HEADINGS = ("share_pct", "share", "share %", "share bought", "share sold", "initial share")
PRICE_HEADINGS = ("price", "value", "market value", "property value")
_REGION_CODES = {plain(name): code for code, name in regions.NAMES.items()} | {
    "east": "E12000006",
    "eastern": "E12000006",
    "yorkshireandhumber": "E12000003",
    "yorkshirehumber": "E12000003",
}
"""The code of each region, by its official name or a common short form, without capitals or punctuation."""
_LEAST_USUAL_INCOME = 5000
"""A median below this suggests that the incomes are not in pounds a year."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _PayPeriod:
    name: str
    in_heading: re.Pattern[str]
    times_a_year: int


_PAY_PERIODS = (
    _PayPeriod(name="weekly", in_heading=re.compile(r"(?i)week|\bp/?w\b"), times_a_year=52),
    _PayPeriod(name="monthly", in_heading=re.compile(r"(?i)month|\bpcm\b|\bp/?m\b"), times_a_year=12),
)


def open_table(
    document: Document, headings: Headings, *, required: Sequence[str], kind: str, is_data: RowTest | None = None
) -> tuple[Table, dict[str, Column]]:
    """Return the one table that has the required columns, and its columns by field.

    A row that passes `is_data` is kept, even if it looks like a note or a row of units.
    """
    table = only_table(document.sheets, headings, required, kind, is_data=is_data)
    table.refuse_cut_off()
    if not len(table):
        raise InputError(f"{table.sheet.name}: it has a header and no rows.")
    return table, table.columns(headings)


def finish(document: Document, table: Table, say: Callable[[str], None], *, headings: Headings) -> None:
    """Refuse a table that has problems. Otherwise say how it was read, and what in the file was not."""
    usual_headings = [aliases[0] for aliases in headings.values()]
    table.note_unused_columns(f"If one matters, give it one of these headings: {', '.join(usual_headings)}.")
    table.finish(say)
    note_unused_sheets(document, used=[table.sheet.name], say=say)


def require_cells(*columns: Column) -> None:
    """Reject each row that has an empty cell in any of these columns."""
    for column in columns:
        column.reject(column.text.is_null(), "is missing")


def pounds(column: Column, *, least: float = 0) -> pl.Series:
    """Read amounts of money, and reject any that is below `least`."""
    pence = tape_cells.money(column, least)
    return pence / 100


def shares(column: Column) -> pl.Series:
    """Read shares of a home, which may be written as percentages, and return them as fractions."""
    return tape_cells.fractions(column, SHARE, 0, 1)


def yearly_pounds(column: Column) -> pl.Series:
    """Read amounts of money a year. Multiply them up if the heading, such as "Income [weekly]", gives a period."""
    for period in _PAY_PERIODS:
        if period.in_heading.search(column.heading):
            column.note(f"read as {period.name}, and multiplied by {period.times_a_year}.")
            return pounds(column) * period.times_a_year
    return pounds(column)


def note_low_incomes(column: Column, incomes: pl.Series) -> None:
    """Add a note if the incomes look too low to be in pounds a year."""
    median = incomes.filter(incomes > 0).median()
    if isinstance(median, float) and median < _LEAST_USUAL_INCOME:
        column.note(
            f"incomes are read as pounds a year, and their median is only {median:,.0f}. If they are not, end the "
            'heading with "[weekly]", "[monthly]" or "(£000)".'
        )


def note_rows(column: Column, rows: pl.Series, *, what_they_have: str, consequence: str) -> None:
    """Say how many rows have something, where the first is, and what is done with them."""
    positions = rows.fill_null(False).arg_true()
    if not len(positions):
        return
    first = positions[0]
    if column.text[first] is None:
        row_or_line = "row" if column.table.sheet.typed else "line"
        example = f"the empty cell on {row_or_line} {column.table.lines[first]}"
    else:
        example = column.cited(first)
    count = "1 row has" if len(positions) == 1 else f"{len(positions):,} rows have"
    column.note(f"{count} {what_they_have}, such as {example}. {consequence}")


def note_empty_cells(column: Column | None, *, taken_as: str) -> None:
    """Say what the empty cells of an optional column are taken to mean, if the file has that column."""
    if column is not None:
        note_rows(column, column.text.is_null(), what_they_have="no value", consequence=f"That is taken as {taken_as}.")


def area_key(name: str) -> str:
    """Return an area's code if it is one, or if it is a region's name. Any other name stands for itself."""
    if AREA_CODE.fullmatch(name.upper()):
        return name.upper()
    return _REGION_CODES.get(plain(name), name)


def area_keys(column: Column) -> pl.Series:
    """Return the `area_key` of each cell."""
    names = column.text.drop_nulls().unique()
    return column.text.replace({name: area_key(name) for name in names})
