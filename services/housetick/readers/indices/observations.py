"""Makes series from the columns of a table. Every layout's reader ends here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.market import Measure
from housetick.market.areas import Lookup
from housetick.market.series import Series, default_measure
from housetick.readers.indices.periods import Periods
from housetick.readers.indices.statuses import FIRM, marked_statuses
from housetick.readers.tables import Column, Table
from housetick.readers.tables.numbers import numbers


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """What a layout's reader found, and the tables it read, which hold any problems."""

    layout: str
    """The layout's name, as the user is told it."""
    feed: Feed
    tables: Sequence[Table]
    series: Sequence[Series] = ()
    lookup: Lookup | None = None
    notes: Sequence[str] = ()
    feed_guessed: bool = False
    harmless_sheets: str | None = None
    """A pattern that finds, by name or title, the publisher's other sheets that are known not to matter."""


def series_in(
    table: Table,
    *,
    feed: Feed,
    periods: Periods,
    names: str | pl.Series,
    values: Column | None,
    titles: str | pl.Series = "",
    volumes: Column | None = None,
    statuses: pl.Series | None = None,
    measure: Measure | None = None,
) -> list[Series]:
    """Make a series for each distinct name. `names` and `titles` give one for each row, or one for all the rows.

    A row with no period, no name or no figure is left out. A period that is given twice must agree with itself.
    """
    measure = measure or default_measure(feed)
    nothing = pl.lit(None, pl.Float64)
    rows = pl.DataFrame({"period": periods.ordinals}).with_row_index("row")
    rows = rows.with_columns(
        name=pl.lit(names),
        title=pl.lit(titles),
        volume=nothing if volumes is None else _volumes(volumes),
        value=nothing if values is None else _figures(values, measure),
        status=_status_of_each_row(statuses, values, periods),
    )
    rows = rows.drop_nulls(["period", "name"]).filter(pl.col("value").is_not_null() | pl.col("volume").is_not_null())
    # Few files repeat a period, and counting is quicker than looking for the repeats.
    if rows.n_unique(["name", "period"]) < rows.height:
        rows = rows.unique(["name", "period", "value", "volume"], keep="first", maintain_order=True)
        disagreeing = rows.filter(~pl.struct("name", "period").is_first_distinct())
        causes = [
            f": {name} has another figure for {periods.frequency.label(period)} on an earlier row"
            for name, period in disagreeing.select("name", "period").rows()
        ]
        table.add_problems(disagreeing["row"], pl.Series(causes, dtype=pl.String))
    return [
        Series.of(
            name=part["name"][0],
            feed=feed,
            frequency=periods.frequency,
            periods=part["period"].to_numpy(),
            values=part["value"].to_numpy(),
            volumes=part["volume"].to_numpy(),
            statuses=part["status"].to_numpy(),
            title=part["title"][0] or "",
            measure=measure,
        )
        for part in rows.partition_by("name")
    ]


def _figures(column: Column, measure: Measure) -> pl.Series:
    values = numbers(column, money=column.unit is not None)
    if measure is Measure.LEVEL:
        column.reject(column.cells.str.contains("%", literal=True), "is a percentage, and not an index or a price")
        column.reject(values <= 0, "is not above zero, as an index or a price must be")
    return values


def _volumes(column: Column) -> pl.Series:
    counts = numbers(column)
    column.reject(counts < 0, "is below zero")
    return counts


def _status_of_each_row(stated: pl.Series | None, values: Column | None, periods: Periods) -> pl.Expr:
    """Take the status from its own column, a mark on the figure, or a mark on the period, in that order."""
    candidates = []
    if stated is not None:
        candidates.append(stated)
    if values is not None:
        candidates.append(marked_statuses(values))
    candidates.append(periods.statuses)
    return pl.coalesce(*map(pl.lit, candidates), FIRM)


def without_notes(heading: str) -> str:
    """Take out what is in square brackets, such as "[note 2]"."""
    return " ".join(re.sub(r"\[[^\]]*\]", "", heading).split())
