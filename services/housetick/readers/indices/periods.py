"""Reads the period of each row of a table, and tells how frequent the periods are."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import polars as pl

from housetick.contracts.periods import Frequency
from housetick.readers.indices.statuses import marked_statuses
from housetick.readers.tables import Column, Table
from housetick.readers.tables.dates import Stamp, stamps

_BARE_MONTH_OR_QUARTER = r"^(?:[A-Za-z]{3,9}|[Qq][1-4])\s*(?:\[.*\])?$"
_FEWEST_FOR_A_PATTERN = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Periods:
    """The period of each row of a table."""

    frequency: Frequency
    ordinals: pl.Series
    """Each period as `Frequency.ordinal` numbers it, or null."""
    statuses: pl.Series
    """The status from a mark such as the one in "Dec 2025 [r]", or null."""

    @classmethod
    def unmarked(cls, frequency: Frequency, ordinals: pl.Series) -> "Periods":
        """Return these periods, with no statuses."""
        statuses = pl.repeat(None, len(ordinals), dtype=pl.UInt8, eager=True)
        return cls(frequency=frequency, ordinals=ordinals, statuses=statuses)

    @classmethod
    def all_at(cls, frequency: Frequency, ordinal: int, *, rows: int) -> "Periods":
        """Return the same period for every row."""
        return cls.unmarked(frequency, pl.repeat(ordinal, rows, dtype=pl.Int64, eager=True))


def read_periods(column: Column, frequency: Frequency | None = None) -> Periods:
    """Read a column of periods of one frequency. `frequency` says what a whole date stands for, if the layout knows."""
    usual, *others = periods_by_frequency(column, frequency)
    for other in others:
        column.reject(other.ordinals.is_not_null(), f"is not {usual.frequency}, as the other periods are")
    return usual


def periods_by_frequency(column: Column, frequency: Frequency | None = None) -> list[Periods]:
    """Return the periods of each frequency in a column, commonest first. Each is null in the rows of the others."""
    meanings = stamps(column, regular=frequency is not Frequency.DAILY)
    column.reject(column.text.is_null(), "is not a period")
    counts = Counter(stamp.frequency for stamp in meanings.values())
    usual = max(Frequency, key=lambda candidate: counts[candidate])
    if usual is Frequency.DAILY:
        usual = frequency or _spacing(meanings.values())

    ordinals: dict[Frequency, dict[str, int]] = {usual: {}}
    for text, stamp in meanings.items():
        own_frequency = usual if stamp.frequency is Frequency.DAILY else stamp.frequency
        ordinals.setdefault(own_frequency, {})[text] = own_frequency.ordinal(stamp.day)
    statuses = marked_statuses(column)
    return [
        Periods(
            frequency=own_frequency,
            ordinals=column.text.replace_strict(ordinal_by_text, default=None, return_dtype=pl.Int64),
            statuses=statuses,
        )
        for own_frequency, ordinal_by_text in ordinals.items()
    ]


def _spacing(dates: Iterable[Stamp]) -> Frequency:
    """Tell what whole dates stand for. They are days, unless all are the first, last or same day of their months."""
    days = sorted({stamp.day for stamp in dates})
    months = [Frequency.MONTHLY.ordinal(day) for day in days]
    days_of_month = {day.day for day in days}
    shows_a_pattern = len(days) >= _FEWEST_FOR_A_PATTERN
    all_first = days_of_month == {1}
    all_last = days == [Frequency.MONTHLY.last_day(month) for month in months]
    all_same = shows_a_pattern and len(days_of_month) == 1
    if not (all_first or all_last or all_same):
        return Frequency.DAILY

    months_apart = {later - earlier for earlier, later in pairwise(months)}
    if shows_a_pattern and months_apart == {3}:
        return Frequency.QUARTERLY
    if shows_a_pattern and months_apart == {12}:
        return Frequency.YEARLY
    return Frequency.MONTHLY


def period_column(table: Table, position: int = 0) -> Column:
    """Take a column by its position, and head it "period" if it has no heading."""
    return headed_column(table, position, "period")


def headed_column(table: Table, position: int, heading: str) -> Column:
    """Take a column by its position, and give it this heading if it has none."""
    table.headings[position] = table.headings[position] or heading
    return table.column_at(position)


def joined(years: Column, parts: Column) -> Column:
    """Make one column of periods from a year and a month or quarter. An empty year repeats the one above."""
    table = years.table
    table.fields.setdefault(years.heading, "year")
    table.fields.setdefault(parts.heading, "period")
    part = parts.text
    if "q" in parts.heading.lower():
        part = part.str.replace(r"^(\d)$", "Q${1}")
    return Column(table, f"{years.heading}, {parts.heading}", years.text.forward_fill() + " " + part)


def with_years_carried(column: Column) -> Column:
    """Give each bare month or quarter the year above it, in a column such as "2014 Jan", "Feb", "Mar"."""
    year = column.text.str.extract(r"^(\d{4})\b").forward_fill()
    is_bare = (column.text.str.contains(_BARE_MONTH_OR_QUARTER) & year.is_not_null()).fill_null(False)
    with_year = year + " " + column.text
    return Column(column.table, column.heading, with_year.zip_with(is_bare, column.cells))
