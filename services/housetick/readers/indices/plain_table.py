"""Any table of periods and values: long or wide, with periods down the side or across the top."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed, Unit
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name, slug
from housetick.market.series import Series
from housetick.readers.indices.observations import (
    Periods,
    Reading,
    holds_statuses,
    periods_by_frequency,
    series_in,
    statuses,
    without_notes,
)
from housetick.readers.indices.plain_columns import Columns, columns_of
from housetick.readers.indices.plain_header import find_plain_table
from housetick.readers.indices.plain_measures import Described, measured
from housetick.readers.indices.plain_names import is_qualifier, naming_columns, row_names
from housetick.readers.tables import Column, Document, Table, plain

_NAMES_NOTHING = {"value", "values", "index", "indexvalue", "price", "rate", "rate%", "level", "figure", "obsvalue"}
_NAMES_NOTHING |= {"", "afigure"}
_DESCRIPTION = re.compile(r"title|description|seriesname")
_UNNAMED = "\0"


class UnnamedSeriesError(InputError):
    """The table can be read once its series is given a name."""


def read(document: Document, name: str | None, feed: Feed | None, unit: Unit | None) -> Reading | None:
    """None if no sheet has periods. `name`, `feed` and `unit` are what the user says of the table."""
    sources = [source for sheet in document.sheets if (source := find_plain_table(sheet)) is not None]
    if not sources:
        return None
    table = sources[0].table
    if len(sources) > 1:
        raise InputError(f"{table.sheet.name} and {sources[1].table.sheet.name} both hold a table. Save one by itself.")
    as_written = _described_series(table)
    names = _names([one.series.name for one in as_written], name, table.sheet.name)
    described = [
        replace(one, series=replace(one.series, name=names[one.series.name]))
        for one in as_written
        if one.series.name in names
    ]
    result = measured(described, sources[0], name=name or "", feed=feed, unit=unit)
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
    stated = None if status is None else statuses(status)
    describing = [column for column in spare if is_qualifier(column) or _DESCRIPTION.search(plain(column.heading))]

    value_columns: list[Column | None] = list(columns.values)
    if not value_columns and columns.volume is not None:
        value_columns = [None]
    described = []
    for values in value_columns:
        names = _series_names(labels, values, columns)
        series = _at_finest_frequency(columns, frequencies, names, values, stated)
        described += _with_descriptions(series, names, values, [*naming, *describing])

    if columns.periods.table is not table:
        columns.periods.table.raise_problems()
    if columns.label is not None:
        table.fields.pop(columns.label.heading, None)
    table.fields |= {column.heading: "series" for column in naming}
    if status is not None:
        table.fields[status.heading] = "status"
    table.note_unused_columns("If one of them changes what the figures mean, split the table by it.")
    return described


def _period_keys(frequencies: list[Periods]) -> pl.Series:
    """Text that is equal in the rows of one period."""
    keys = [f"{when.frequency} " + when.ordinals.cast(pl.String) for when in frequencies]
    return pl.select(pl.coalesce(keys)).to_series()


def _series_names(labels: pl.Series | None, values: Column | None, columns: Columns) -> pl.Series:
    """The name of each row's series in one column of figures."""
    heading = "" if values is None else without_notes(values.heading)
    several = len(columns.values) > 1
    if labels is not None:
        return labels + f"/{slug(heading)}" if several else labels
    name = _UNNAMED if plain(heading) in _NAMES_NOTHING and not several else heading
    return pl.repeat(name, len(columns.periods.cells), dtype=pl.String, eager=True)


def _at_finest_frequency(
    columns: Columns, frequencies: list[Periods], names: pl.Series, values: Column | None, stated: pl.Series | None
) -> list[Series]:
    """Where a series has years or quarters among its months, they are summaries of those, and are left out."""
    dates = columns.periods
    versions: defaultdict[str, list[tuple[Series, Periods]]] = defaultdict(list)
    for when in sorted(frequencies, key=lambda when: -when.frequency.per_year):
        # They are read as rates, which may be anything. Levels are checked to be above zero once they are known.
        for series in series_in(dates.table, Feed.RATES, when, names, values, volumes=columns.volume, stated=stated):
            versions[series.name].append((series, when))

    kept = []
    for name, ((finest, _), *summaries) in versions.items():
        kept.append(finest)
        last_day = finest.frequency.last_day(finest.periods[-1])
        for summary, when in summaries:
            # A later period summarises nothing, and leaving it out would lose the latest figure.
            later = summary.periods[summary.periods > summary.frequency.ordinal(last_day)].tolist()
            rows = (names == name) & when.ordinals.is_in(later)
            dates.reject(rows, f"is not {finest.frequency}, as the other periods are")
        if summaries:
            left_out = " and ".join(f"{summary.frequency.removesuffix('ly')}s" for summary, _ in reversed(summaries))
            dates.note(f"the {finest.frequency} figures are read, and the {left_out} among them are left out.")
    return kept


def _with_descriptions(
    series: list[Series], names: pl.Series, values: Column | None, describing: list[Column]
) -> list[Described]:
    if values is None:
        return [Described(one, descriptions=(), has_percent_signs=False) for one in series]
    words = {str(position): column.labels for position, column in enumerate(describing)}
    rows = pl.DataFrame({"name": names, **words}).unique("name", keep="first")
    cells_by_name = {name: tuple(filter(None, cells)) for name, *cells in rows.rows()}
    signed = set(names.filter(values.cells.str.contains("%", literal=True).fill_null(False)))
    return [
        Described(one, descriptions=(values.heading, *cells_by_name[one.name]), has_percent_signs=one.name in signed)
        for one in series
    ]


def _names(labels: list[str], given: str | None, place: str) -> dict[str, str]:
    """A given name is the only series' name, or picks some by their own names, or else goes before each."""
    if given is None:
        if _UNNAMED in labels:
            raise UnnamedSeriesError(f"{place}: nothing in it names its series. Pass --series NAME.")
        names = {label: label for label in labels}
    elif len(labels) == 1:
        names = {labels[0]: given}
    else:
        picked = {label: label for label in labels if label == given or label.startswith(given + "/")}
        names = picked or {label: f"{given}/{slug(label)}" for label in labels}
    return {label: checked_name(name, "series") for label, name in names.items()}
