"""From columns of a table to series: what every layout's reader needs."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.contracts.choices import Feed, Status
from housetick.contracts.market import Measure
from housetick.contracts.periods import Frequency
from housetick.market.areas import Lookup
from housetick.market.series import STATUSES, Series, default_measure
from housetick.readers.tables import Column, Table
from housetick.readers.tables.dates import Stamp, read_stamp, stamps
from housetick.readers.tables.numbers import numbers

_STATUS_WORDS = {
    Status.FIRM: ("firm", "final", "actual", "confirmed", "a"),
    Status.REVISED: ("revised", "r"),
    Status.PROVISIONAL: ("provisional", "prov", "preliminary", "estimate", "estimated", "p", "e"),
    Status.FORECAST: ("forecast", "projected", "f"),
}
_STATUS_CODES = {word: STATUSES.index(status) for status, words in _STATUS_WORDS.items() for word in words}


@dataclass(frozen=True, slots=True)
class Reading:
    """What a layout's reader found, and the tables it read, which hold any problems."""

    layout: str
    feed: Feed
    tables: Sequence[Table]
    series: Sequence[Series] = ()
    lookup: Lookup | None = None
    notes: Sequence[str] = ()
    feed_guessed: bool = False
    harmless_sheets: str | None = None
    """A pattern that finds, by name or title, the publisher's other sheets that are known not to matter."""


@dataclass(frozen=True, slots=True)
class Periods:
    frequency: Frequency
    ordinals: pl.Series
    statuses: pl.Series
    """From marks such as "Dec 2025 [r]". Null where there is none."""

    @classmethod
    def all_at(cls, frequency: Frequency, ordinal: int, rows: int) -> "Periods":
        return cls(
            frequency,
            pl.repeat(ordinal, rows, dtype=pl.Int64, eager=True),
            pl.repeat(None, rows, dtype=pl.UInt8, eager=True),
        )


def periods(column: Column, frequency: Frequency | None = None) -> Periods:
    """The period of each row. `frequency` is the layout's, for dates that stand for longer periods."""
    usual, *others = periods_by_frequency(column, frequency)
    for other in others:
        column.reject(other.ordinals.is_not_null(), f"is not {usual.frequency}, as the other periods are")
    return usual


def periods_by_frequency(column: Column, frequency: Frequency | None = None) -> list[Periods]:
    """The periods of each frequency in a column, commonest first. Each is null in the rows of the others."""
    meanings = stamps(column, regular=frequency is not Frequency.DAILY)
    column.reject(column.text.is_null(), "is not a period")
    usual = max(Frequency, key=[stamp.frequency for stamp in meanings.values()].count)
    if usual is Frequency.DAILY:
        usual = frequency or spacing(meanings.values())
    ordinals: dict[Frequency, dict[str, int]] = {usual: {}}
    for text, stamp in meanings.items():
        own = usual if stamp.frequency is Frequency.DAILY else stamp.frequency
        ordinals.setdefault(own, {})[text] = own.ordinal(stamp.day)
    marked = marks(column)
    return [
        Periods(own, column.text.replace_strict(by_text, default=None, return_dtype=pl.Int64), marked)
        for own, by_text in ordinals.items()
    ]


def spacing(found: Iterable[Stamp]) -> Frequency:
    """Dates that are all the first, the last or one same day of their months stand for months, quarters or years."""
    days = sorted({stamp.day for stamp in found})
    months = np.array([Frequency.MONTHLY.ordinal(day) for day in days], dtype=np.int64)
    month_ends = all(day == Frequency.MONTHLY.last_day(month) for day, month in zip(days, months, strict=True))
    same_day = {day.day for day in days}
    if not (month_ends or same_day == {1} or (len(same_day) == 1 and len(days) > 2)):
        return Frequency.DAILY
    steps = set(np.diff(months).tolist())
    if len(days) > 2 and steps in ({3}, {12}):
        return Frequency.QUARTERLY if steps == {3} else Frequency.YEARLY
    return Frequency.MONTHLY


def period_column(table: Table, position: int = 0) -> Column:
    return headed_column(table, position, "period")


def headed_column(table: Table, position: int, heading: str) -> Column:
    """Take a column by its position, and give it this heading if it has none."""
    table.headings[position] = table.headings[position] or heading
    return table.at(position)


def joined(first: Column, second: Column) -> Column:
    """One column of periods from a year and a month or quarter. An empty year repeats the one above."""
    first.table.fields.setdefault(first.heading, "year")
    first.table.fields.setdefault(second.heading, "period")
    part = second.text
    if "q" in second.heading.lower():
        part = part.str.replace(r"^(\d)$", "Q${1}")
    return Column(first.table, f"{first.heading}, {second.heading}", first.text.forward_fill() + " " + part)


def with_years_carried(column: Column) -> Column:
    """For "2014 Jan", "Feb", "Mar": give each bare month or quarter the year above it."""
    year = column.text.str.extract(r"^(\d{4})\b").forward_fill()
    bare = column.text.str.contains(r"^(?:[A-Za-z]{3,9}|[Qq][1-4])\s*(?:\[.*\])?$") & year.is_not_null()
    return Column(
        column.table, column.heading, (year + " " + column.text).zip_with(bare.fill_null(False), column.cells)
    )


def marks(column: Column) -> pl.Series:
    mark = column.cells.str.extract(r"(?i)[\[(]([prfe])[\])]").str.to_lowercase()
    return mark.replace_strict(_STATUS_CODES, default=None, return_dtype=pl.UInt8)


def statuses(column: Column) -> pl.Series:
    word = column.text.str.normalize("NFKC").str.to_lowercase().str.strip_chars("[]().")
    codes = word.replace_strict(_STATUS_CODES, default=None, return_dtype=pl.UInt8)
    column.reject(word.is_not_null() & codes.is_null(), f"is not a status ({', '.join(Status)})")
    return codes


def holds_statuses(column: Column) -> bool:
    """Whether every cell is a whole word for a status, such as "actual" or "forecast"."""
    words = column.text.drop_nulls().str.to_lowercase()
    return bool(words.is_in([word for word in _STATUS_CODES if len(word) > 1]).all())


def figures(column: Column, measure: Measure = Measure.LEVEL) -> pl.Series:
    values = numbers(column, money=column.unit is not None)
    if measure is Measure.LEVEL:
        column.reject(column.cells.str.contains("%", literal=True), "is a percentage, and not an index or a price")
        column.reject(values <= 0, "is not above zero, as an index or a price must be")
    return values


def series_in(
    table: Table,
    feed: Feed,
    when: Periods,
    names: str | pl.Series,
    values: Column | None,
    *,
    titles: str | pl.Series = "",
    volumes: Column | None = None,
    stated: pl.Series | None = None,
    measure: Measure | None = None,
) -> list[Series]:
    """A series for each distinct name. A period given twice must agree with itself."""
    measure = measure or default_measure(feed)
    nothing = pl.lit(None, pl.Float64)
    counts = None if volumes is None else numbers(volumes)
    if volumes is not None and counts is not None:
        volumes.reject(counts < 0, "is below zero")
    marked = [each for each in (stated, values and marks(values), when.statuses) if isinstance(each, pl.Series)]
    rows = (
        pl.DataFrame({"period": when.ordinals})
        .with_row_index("row")
        .with_columns(
            name=pl.lit(names),
            title=pl.lit(titles),
            value=nothing if values is None else figures(values, measure),
            volume=nothing if counts is None else counts,
            status=pl.coalesce(*map(pl.lit, marked), 0),
        )
        .drop_nulls(["period", "name"])
        .filter(pl.col("value").is_not_null() | pl.col("volume").is_not_null())
        .unique(["name", "period", "value", "volume"], keep="first", maintain_order=True)
    )
    again = rows.filter(~pl.struct("name", "period").is_first_distinct())
    causes = [
        f": {name} has another figure for {when.frequency.label(period)} on an earlier row"
        for name, period in again.select("name", "period").rows()
    ]
    table.add_problems(again["row"], pl.Series(causes, dtype=pl.String))
    return [
        Series.of(
            part["name"][0],
            feed,
            when.frequency,
            part["period"].to_numpy(),
            part["value"].to_numpy(),
            volumes=part["volume"].to_numpy(),
            statuses=part["status"].to_numpy(),
            title=part["title"][0] or "",
            measure=measure,
        )
        for part in rows.partition_by("name")
    ]


def across(
    table: Table, feed: Feed, names: str | pl.Series, titles: str | pl.Series = "", years: Column | None = None
) -> list[Series]:
    """Series whose periods are the headings; or, given each row's year, whose months or quarters are."""
    dates, values = unpivoted(table, years)
    long = dates.table
    if isinstance(names, pl.Series):
        names = repeated_for(long, names)
    if isinstance(titles, pl.Series):
        titles = repeated_for(long, titles)
    series = series_in(long, feed, periods(dates), names, values, titles=titles)
    long.raise_problems()
    return series


def unpivoted(table: Table, years: Column | None = None) -> tuple[Column, Column]:
    """Put the columns that are headed by periods one under another, as the periods and figures of a long table."""
    any_year = "2000 " if years else ""
    positions = [at for at, heading in enumerate(table.headings) if heading and read_stamp(any_year + heading)]
    for position in positions:
        table.at(position).read_as("numbers")
    long = table.stacked(positions)
    dates = Column(long, "the headings", long.cells["heading"])
    if years:
        table.fields[years.heading] = "year"
        dates = Column(long, years.heading, repeated_for(long, years.text) + " " + dates.cells)
    return dates, Column(long, "a figure", long.cells["cell"])


def repeated_for(long: Table, cells: pl.Series) -> pl.Series:
    """Repeat a column of a wide table once for each column that was put into the long one."""
    return pl.concat([cells] * (len(long) // len(cells))) if len(cells) else cells


def without_notes(heading: str) -> str:
    return " ".join(re.sub(r"\[[^\]]*\]", "", heading).split())
