"""Reads the government's land value estimates for policy appraisal: pounds a hectare, at one date, by place name."""

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.market.series import Series
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import Periods
from housetick.readers.tables import Document, Sheet, Table, plain
from housetick.readers.tables.dates import read_stamp

_VALUE_HEADING = "£/ha"
_OTHER_COLUMNS = "region|lep|officespaceonly|includingallcommonareas"
"""The last two give an office site's value again, by the square metre."""


def read(document: Document) -> Reading | None:
    """Read the workbook, which has a sheet for each use of land."""
    tables = []
    series = []
    for sheet in document.sheets:
        row = _header_row(sheet)
        month = None if row is None else _month_in_titles(sheet, header_row=row)
        if row is None or month is None:
            continue
        table = Table(sheet, row)
        tables.append(table)
        series += _values(table, month)
    if not tables:
        return None
    return Reading(layout="land value estimates", feed=Feed.LAND_VALUE, tables=tables, series=series)


def _header_row(sheet: Sheet) -> int | None:
    """Find the values' heading. It is never in the first column, because the places are to its left."""
    return next((position for position, row in enumerate(sheet.head) if _VALUE_HEADING in row[1:]), None)


def _month_in_titles(sheet: Sheet, *, header_row: int) -> int | None:
    """Find a date such as "1 April 2017" above the header, and return the ordinal of its month."""
    written = sheet.mentions(r"\b\d\d? [A-Z][a-z]+ \d{4}\b", rows=header_row)
    stamp = read_stamp(written[0]) if written else None
    return Frequency.MONTHLY.ordinal(stamp.day) if stamp else None


def _values(table: Table, month: int) -> list[Series]:
    """Make a series of one figure for each place."""
    value_position = table.headings.index(_VALUE_HEADING)
    values = table.column_at(value_position)
    places = table.column_at(value_position - 1)
    places.reject(places.text.is_null() & values.text.is_not_null(), "names no place")

    sheet = table.sheet
    land_use = slug(sheet.title or "".join(sheet.head[0])).removesuffix("-land")
    names = pl.Series([f"land/{land_use}/{slug(place)}" if place else None for place in places.text], dtype=pl.String)
    partnership_position = value_position - 2
    if partnership_position >= 0 and plain(table.headings[partnership_position]) == "lep":
        # A town can stand in two local enterprise partnerships, with a value in each.
        partnerships = table.column_at(partnership_position).text.forward_fill()
        longer_names = names + "/" + pl.Series([slug(partnership or "") for partnership in partnerships])
        names = longer_names.zip_with(names.is_duplicated(), names)

    periods = Periods.all_at(Frequency.MONTHLY, month, rows=len(table))
    series = series_in(table, feed=Feed.LAND_VALUE, periods=periods, names=names, values=values, titles=places.text)
    note_other_columns(table, harmless=_OTHER_COLUMNS, used=[places.heading])
    return series
