"""Reads build costs: the ONS's construction output price indices, and the government's building materials tables."""

import re

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.market.series import Series
from housetick.readers.indices.leftovers import note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, series_in, without_notes
from housetick.readers.indices.periods import (
    joined,
    read_periods,
    with_years_carried,
)
from housetick.readers.indices.wide_tables import series_across
from housetick.readers.tables import Document, Sheet, Table, plain

_HEADINGS = {name: (name,) for name in ("Time period", "Year", "Category", "Index", "Code")}
_PERCENTAGE = re.compile(r"%|per ?cent|\bchange", re.I)
_BY_KIND_OF_WORK = "construction material price indices"
_BY_MATERIAL = r"Monthly producer price indices \(PPI\) of construction materials"
_OTHER_MATERIALS_TABLES = r"^Table ([3-9]|1\d)[a-z]?:"
"""These tables give yearly averages of table 2, and quantities made, sold and traded."""


def read_output_prices(document: Document) -> Reading | None:
    """Read the ONS's workbook, which has a sheet for each group of kinds of work."""
    tables = []
    series_by_name: dict[str, Series] = {}
    for sheet in document.sheets:
        row = sheet.header_row(_HEADINGS, ["Time period"])
        if row is None or not sheet.mentions("Construction Output Price Ind"):
            continue
        table = Table(sheet, row)
        tables.append(table)
        for series in _output_prices(table):
            # The totals are on two sheets each.
            earlier = series_by_name.get(series.name)
            if earlier is not None and earlier.observations() != series.observations():
                table.notes.append(f"{sheet.name}: {series.name} is given twice, and differs. The later one is used.")
            series_by_name[series.name] = series
    if not tables:
        return None
    return Reading(
        layout="ONS construction output prices",
        feed=Feed.BUILD_COST,
        tables=tables,
        series=list(series_by_name.values()),
    )


def _output_prices(table: Table) -> list[Series]:
    periods = read_periods(with_years_carried(table.column_at(0)))
    series = []
    for position, heading in enumerate(table.headings):
        if "index" in heading and not _PERCENTAGE.search(heading):
            title = re.split(r",? index", heading)[0].strip()
            name = "ons-construction/" + slug(re.sub(r"\((public and|new work).*\)", "", title))
            series += series_in(
                table, feed=Feed.BUILD_COST, periods=periods, names=name, values=table.column_at(position), titles=title
            )
    note_other_columns(table, harmless=r".*percentagechangeover\d+months?")
    return series


def read_materials(document: Document) -> Reading | None:
    """Read the two tables of prices in the building materials workbook: by kind of work, and by material."""
    tables = []
    series = []
    for sheet in document.sheets:
        work_header = _header_under(sheet, title=_BY_KIND_OF_WORK, required=["Year"])
        material_header = _header_under(sheet, title=_BY_MATERIAL, required=["Category", "Index", "Code"])
        if work_header:
            table = Table(sheet, work_header)
            series += _by_kind_of_work(table)
        elif material_header:
            table = Table(sheet, material_header)
            series += _by_material(table)
        else:
            continue
        tables.append(table)
    if not tables:
        return None
    return Reading(
        layout="building materials tables",
        feed=Feed.BUILD_COST,
        tables=tables,
        series=series,
        harmless_sheets=_OTHER_MATERIALS_TABLES,
    )


def _header_under(sheet: Sheet, *, title: str, required: list[str]) -> int | None:
    """Find the header, if the sheet has this title in its first row."""
    return sheet.header_row(_HEADINGS, required) if sheet.mentions(title, rows=1) else None


def _by_kind_of_work(table: Table) -> list[Series]:
    years = table.column_at(0)
    months = table.column(["Month"])
    periods = read_periods(years if months is None else joined(years, months))
    series = []
    for position, heading in enumerate(map(without_notes, table.headings)):
        if plain(heading) not in ("", "year", "month") and not _PERCENTAGE.search(heading):
            name = f"materials/{periods.frequency}/{slug(heading)}"
            series += series_in(
                table,
                feed=Feed.BUILD_COST,
                periods=periods,
                names=name,
                values=table.column_at(position),
                titles=heading,
            )
    note_other_columns(table)
    return series


def _by_material(table: Table) -> list[Series]:
    columns = table.columns(_HEADINGS)
    codes = columns["Code"].text
    note_rows_left_out(table, codes.is_null(), because="the material has no code")
    series = series_across(table, feed=Feed.BUILD_COST, names="materials/ppi/" + codes, titles=columns["Index"].text)
    note_other_columns(table, harmless="rating")
    return series
