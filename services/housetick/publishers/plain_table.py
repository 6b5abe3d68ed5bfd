"""Any table of periods and values: long or wide, with periods down the side or across the top."""

import re
from dataclasses import replace

import polars as pl

from housetick.choices import Feed, Unit
from housetick.errors import InputError
from housetick.files import Column, Document, Sheet, Table, plain
from housetick.files.dates import MONTHS, read_stamp
from housetick.market.series import Measure, Series, checked_name, default_measure, slug
from housetick.market.submissions import guess_feed
from housetick.publishers.observations import (
    Reading,
    across,
    joined,
    periods,
    series_in,
    statuses,
    with_years_carried,
    without_notes,
)
from housetick.publishers.rate_units import in_percent

_HEADINGS = {
    "period": ("period", "date", "time period", "observation_date", "month", "quarter", "time", "as at", "year"),
    "series": ("series", "series name", "series id", "index name", "name", "region", "area"),
    "status": ("status", "flag", "obs status"),
    "volume": ("volume", "sales volume"),
    "year": ("year",),
    "part": ("month", "quarter"),
}
_NOT_A_VALUE = re.compile(
    r"change|growth|^on(year|quarter|month)|^(notes?|comments?|source|units?|samplesize)$|^(yoy|mom|qoq)"
)
_NAMES_NOTHING = {"", "value", "values", "index", "indexvalue", "price", "rate", "rate%", "level", "figure", "obsvalue"}
_HEADLESS = {
    "a period and a value": 2,
    "FHFA's all-transactions index": 4,
    "FHFA's metro index": 6,
    "Code-Point Open": 10,
    "Price Paid, for `backtest`": 16,
}
_UNNAMED = "\0"


class UnnamedSeriesError(InputError):
    """The table can be read once its series is given a name."""


def read(document: Document, name: str | None, feed: Feed | None, unit: Unit | None) -> Reading | None:
    tables = [table for sheet in document.sheets if (table := _table(sheet)) is not None]
    if len(tables) > 1:
        raise InputError(f"{tables[0].sheet.name} and {tables[1].sheet.name} both hold a table. Save one by itself.")
    if not tables:
        return None
    (table,) = tables
    # Read as rates, which may be anything. Whether they are levels, and so above zero, is checked once they are named.
    found = _across(table) if _periods_across(table.headings) else _down(table)
    names = _names([series.name for series in found], name, table.sheet.name)
    chosen = feed or guess_feed(" ".join([*filter(None, [name]), *names.values()]))
    measure = default_measure(chosen, " ".join(names.values()))
    series = [
        replace(each, name=names[each.name], feed=chosen, measure=measure) for each in found if each.name in names
    ]
    notes: list[str] = []
    if measure is Measure.RATE:
        series, notes = in_percent(series, table, unit)
    return Reading(
        f"a table of {name or series[0].name}" if series else "a table",
        chosen,
        tables,
        series,
        notes=notes,
        feed_guessed=feed is None,
    )


def _table(sheet: Sheet) -> Table | None:
    for at, row in enumerate(sheet.head):
        cells = [cell for cell in row if cell]
        if len(cells) < 2:
            continue
        if any(plain(cell) in map(plain, _HEADINGS["period"]) for cell in cells) or _periods_across(row):
            return Table(sheet, at)
        if _is_period(cells[0]):
            start = row.index(cells[0])
            above = next((before for before in reversed(range(at)) if any(sheet.head[before])), None)
            if above is not None and any(sheet.head[above][start + 1 :]):
                return Table(sheet, above, [*sheet.head[above][:start], "period", *sheet.head[above][start + 1 :]])
            if len(cells) == 2 or (len(cells) == 3 and cells[2].isalpha()):
                return Table(sheet, at - 1, [*[""] * start, "period", "value", "status"][: sheet.cells.width])
            raise no_header(sheet, at)
    return None


def no_header(sheet: Sheet, row: int) -> InputError:
    width = max(at + 1 for at, cell in enumerate(sheet.head[row]) if cell)
    nearest = sorted(_HEADLESS, key=lambda layout: abs(_HEADLESS[layout] - width))[:2]
    return InputError(
        f"{sheet.place(sheet.lines[row])}: the file has no header and {width} fields, so which is which cannot be "
        f"told. It nearly matches {' and '.join(f'{each} ({_HEADLESS[each]} fields)' for each in nearest)}. "
        'Add a header, with "period" over the periods.'
    )


def _is_period(cell: str) -> bool:
    """Five digits could be one of Excel's dates, but are more likely a price."""
    return read_stamp(cell) is not None and not re.fullmatch(r"\d{5}([.,]\d+)?", cell)


def _is_part_of_a_year(cell: str) -> bool:
    return plain(cell) in MONTHS or bool(re.fullmatch(r"q[1-4]", plain(cell)))


def _periods_across(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    marked = [_is_period(cell) or _is_part_of_a_year(cell) for cell in cells]
    return sum(marked) >= 2 and all(marked[marked.index(True) :][:2]) and not (marked[0] and not all(marked))


def _across(table: Table) -> list[Series]:
    if any(map(_is_part_of_a_year, table.headings)):
        first = next((at for at, cells in enumerate(table.cells) if cells.count()), 0)
        return across(table, Feed.RATES, _UNNAMED, years=table.at(first))
    label = table.column(_HEADINGS["series"]) or (None if _is_period(table.headings[0]) else table.at(0))
    return across(table, Feed.RATES, _UNNAMED if label is None else _labels(label))


def _labels(column: Column) -> pl.Series:
    column.reject(column.labels.is_null(), "names no series")
    return column.labels


def _down(table: Table) -> list[Series]:
    found = table.columns(_HEADINGS)
    dates = found["period"]
    if "year" in found and "part" in found and dates.heading == found["part"].heading:
        dates = dates if dates.text.str.contains(r"\d{4}").all() else joined(found["year"], found["part"])
    when = periods(with_years_carried(dates))
    stated = statuses(found["status"]) if "status" in found else None
    used = {column.heading for column in found.values()}
    rest = [table.at(at) for at, heading in enumerate(table.headings) if heading and heading not in used]
    rest = [column for column in rest if not _NOT_A_VALUE.search(plain(column.heading)) and column.text.count()]
    values = [column for column in rest if column.text.str.contains(r"^\W*\d").any()]
    # A column of words is what tells rows of one period apart, if any need it.
    words = [column for column in rest if column not in values] if when.ordinals.is_duplicated().any() else []
    label = found.get("series") or next(iter(words), None)
    series = []
    only_volumes: list[Column | None] = [None] * ("volume" in found)
    for column in values or only_volumes:
        heading = without_notes(column.heading) if column else ""
        names: str | pl.Series = _UNNAMED if plain(heading) in _NAMES_NOTHING and len(values) <= 1 else heading
        if label is not None:
            names = _labels(label) + (f"/{slug(heading)}" if len(values) > 1 else "")
        series += series_in(table, Feed.RATES, when, names, column, volumes=found.get("volume"), stated=stated)
    return series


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
