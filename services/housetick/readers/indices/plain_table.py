"""Reads any table of periods and values: long or wide, with periods down the side or across the top."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed, Unit
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name, slug
from housetick.contracts.periods import Frequency
from housetick.market.series import Series
from housetick.readers.indices.observations import Reading, series_in, without_notes
from housetick.readers.indices.periods import (
    Periods,
    periods_by_frequency,
)
from housetick.readers.indices.plain_columns import Columns, columns_of
from housetick.readers.indices.plain_header import find_plain_table
from housetick.readers.indices.plain_measures import Described, measured
from housetick.readers.indices.plain_names import is_qualifier, naming_columns, row_names
from housetick.readers.indices.statuses import holds_statuses, stated_statuses
from housetick.readers.tables import Column, Document, Sheet, Table, plain

_NAMES_NOTHING = {
    "",
    "value",
    "values",
    "index",
    "indexvalue",
    "price",
    "rate",
    "rate%",
    "level",
    "figure",
    "afigure",
    "obsvalue",
}
"""These plain headings do not say which series is under them. "A figure" heads a wide table that has been made long."""
_DESCRIPTION = re.compile(r"title|description|seriesname")
_SUMMARY_PERIODS = {Frequency.MONTHLY: "months", Frequency.QUARTERLY: "quarters", Frequency.YEARLY: "years"}
_UNNAMED = "\0"
"""This stands for the name of a series that the table does not name. No file can hold it."""


class UnnamedSeriesError(InputError):
    """The table can be read once its series is given a name."""


def read(document: Document, *, name: str | None, feed: Feed | None, unit: Unit | None) -> Reading | None:
    """Read the file's one table, or return None if no sheet has periods. The keywords are what the user said."""
    candidates = [titled for titled in map(find_plain_table, document.sheets) if titled is not None]
    if not candidates:
        return None
    titled, *others = candidates
    table = titled.table
    if others:
        raise InputError(f"{table.sheet.name} and {others[0].table.sheet.name} both hold a table. Save one by itself.")

    as_written = _described_series(table)
    final_names = _final_names([written.name for written in as_written], name, table.sheet)
    renamed = [
        replace(written, series=replace(written.series, name=final_names[written.name]))
        for written in as_written
        if written.name in final_names
    ]
    result = measured(renamed, titled, name=name or "", feed=feed, unit=unit)
    return Reading(
        layout=f"a table of {name or result.series[0].name}" if result.series else "a table",
        feed=result.feed,
        tables=[table],
        series=result.series,
        notes=result.notes,
        feed_guessed=feed is None,
    )


def _described_series(table: Table) -> list[Described]:
    """Read every series under the table's own name for it, and name the columns that play no part."""
    columns = columns_of(table)
    frequencies = periods_by_frequency(columns.periods)
    naming = naming_columns(columns.label, columns.words, _period_keys(frequencies))
    labels = row_names(naming) if naming else None
    spare = [column for column in columns.words if column not in naming]
    status = columns.status or next(filter(holds_statuses, spare), None)
    statuses = None if status is None else stated_statuses(status)
    describing = [column for column in spare if is_qualifier(column) or _DESCRIPTION.search(plain(column.heading))]

    value_columns: list[Column | None] = list(columns.values)
    if not value_columns and columns.volume is not None:
        value_columns = [None]  # A table of volumes alone gives series with no values.
    described = []
    for values in value_columns:
        names = _series_names(labels, values, columns)
        series = _at_finest_frequency(columns, frequencies, names=names, values=values, statuses=statuses)
        described += _with_descriptions(series, names=names, values=values, describing=[*naming, *describing])

    if columns.periods.table is not table:
        # A wide table was made long, and the long one holds the problems.
        columns.periods.table.raise_problems()
    if columns.label is not None:
        # The label counts as used only if it is among the naming columns.
        table.fields.pop(columns.label.heading, None)
    table.fields |= {column.heading: "series" for column in naming}
    if status is not None:
        table.fields[status.heading] = "status"
    table.note_unused_columns("If one of them changes what the figures mean, split the table by it.")
    return described


def _period_keys(frequencies: list[Periods]) -> pl.Series:
    """Return text that is equal in the rows of one period."""
    keys = [f"{periods.frequency} " + periods.ordinals.cast(pl.String) for periods in frequencies]
    return pl.select(pl.coalesce(keys)).to_series()


def _series_names(labels: pl.Series | None, values: Column | None, columns: Columns) -> pl.Series:
    """Return the name of each row's series in one column of figures."""
    heading = "" if values is None else without_notes(values.heading)
    several = len(columns.values) > 1
    if labels is not None:
        return labels + f"/{slug(heading)}" if several else labels
    name = _UNNAMED if plain(heading) in _NAMES_NOTHING and not several else heading
    return pl.repeat(name, len(columns.periods.cells), dtype=pl.String, eager=True)


def _at_finest_frequency(
    columns: Columns, frequencies: list[Periods], *, names: pl.Series, values: Column | None, statuses: pl.Series | None
) -> list[Series]:
    """Read each series at its finest frequency. Years or quarters among its months are summaries, and are left out."""
    dates = columns.periods
    periods_at = {periods.frequency: periods for periods in frequencies}
    finest_first = sorted(frequencies, key=lambda periods: periods.frequency.per_year, reverse=True)
    versions: defaultdict[str, list[Series]] = defaultdict(list)
    for periods in finest_first:
        # They are read as rates, which may be anything. Levels are checked to be above zero once they are known.
        at_this_frequency = series_in(
            dates.table,
            feed=Feed.RATES,
            periods=periods,
            names=names,
            values=values,
            volumes=columns.volume,
            statuses=statuses,
        )
        for series in at_this_frequency:
            versions[series.name].append(series)

    kept = []
    for name, (finest, *summaries) in versions.items():
        kept.append(finest)
        last_day = finest.frequency.last_day(finest.periods[-1])
        for summary in summaries:
            # A later period summarises nothing, and leaving it out would lose the latest figure.
            later = summary.periods[summary.periods > summary.frequency.ordinal(last_day)].tolist()
            rows = (names == name) & periods_at[summary.frequency].ordinals.is_in(later)
            dates.reject(rows, f"is not {finest.frequency}, as the other periods are")
        if summaries:
            left_out = " and ".join(_SUMMARY_PERIODS[summary.frequency] for summary in reversed(summaries))
            dates.note(f"the {finest.frequency} figures are read, and the {left_out} among them are left out.")
    return kept


def _with_descriptions(
    all_series: list[Series], *, names: pl.Series, values: Column | None, describing: list[Column]
) -> list[Described]:
    """Describe each series by its heading, and by the cells of the `describing` columns in its first row."""
    if values is None:
        return [Described(series, descriptions=(), has_percent_signs=False) for series in all_series]
    words = {str(position): column.labels for position, column in enumerate(describing)}
    first_rows = pl.DataFrame({"name": names, **words}).unique("name", keep="first")
    cells_by_name = {name: tuple(filter(None, cells)) for name, *cells in first_rows.rows()}
    has_percent_sign = values.cells.str.contains("%", literal=True).fill_null(False)
    names_with_signs = set(names.filter(has_percent_sign))
    return [
        Described(
            series,
            descriptions=(values.heading, *cells_by_name[series.name]),
            has_percent_signs=series.name in names_with_signs,
        )
        for series in all_series
    ]


def _final_names(labels: list[str], users_name: str | None, sheet: Sheet) -> dict[str, str]:
    """Map the table's own name for each series that is wanted to the name that it will be published under.

    The user's name becomes the only series' name, or picks some by their own names, or else goes before each.
    """
    if users_name is None:
        if _UNNAMED in labels:
            way_out = sheet.options.way_out(
                by_flag="Pass --series NAME.", in_the_file="Put the name at the head of its column of figures."
            )
            raise UnnamedSeriesError(f"{sheet.name}: nothing in it names its series. {way_out}")
        names = {label: label for label in labels}
    elif len(labels) == 1:
        names = {labels[0]: users_name}
    else:
        picked = {label: label for label in labels if label == users_name or label.startswith(users_name + "/")}
        names = picked or {label: f"{users_name}/{slug(label)}" for label in labels}
    return {label: checked_name(name, "series") for label, name in names.items()}
