"""Reads a wide table, which has a column for each period, by making it long, with a row for each figure."""

import polars as pl

from housetick.contracts.choices import Feed
from housetick.market.series import Series
from housetick.readers.indices.observations import series_in
from housetick.readers.indices.periods import read_periods
from housetick.readers.tables import Column, Table
from housetick.readers.tables.dates import read_stamp


def series_across(table: Table, *, feed: Feed, names: pl.Series, titles: pl.Series) -> list[Series]:
    """Make a series from each row of a table whose headings are periods."""
    dates, values = unpivoted(table)
    long = dates.table
    series = series_in(
        long,
        feed=feed,
        periods=read_periods(dates),
        names=repeated_for(long, names),
        values=values,
        titles=repeated_for(long, titles),
    )
    long.raise_problems()
    return series


def unpivoted(table: Table, years: Column | None = None) -> tuple[Column, Column]:
    """Put the columns that are headed by periods one under another. Return the long table's periods and figures.

    `years` gives each row's year, where the headings are only months or quarters.
    """
    any_year = "2000 " if years else ""
    positions = [
        position for position, heading in enumerate(table.headings) if heading and read_stamp(any_year + heading)
    ]
    for position in positions:
        table.column_at(position).read_as("numbers")
    long = table.stacked(positions)
    dates = Column(long, "the headings", long.cells["heading"])
    if years:
        table.fields[years.heading] = "year"
        dates = Column(long, years.heading, repeated_for(long, years.text) + " " + dates.cells)
    return dates, Column(long, "a figure", long.cells["cell"])


def repeated_for(long: Table, cells: pl.Series) -> pl.Series:
    """Repeat a column of a wide table once for each column that was put into the long one."""
    if cells.is_empty():
        return cells
    return pl.concat([cells] * (len(long) // len(cells)))
