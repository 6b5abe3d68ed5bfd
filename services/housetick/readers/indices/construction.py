"""Build costs: the ONS's construction output price indices, and the government's building materials tables."""

import re

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.market.series import Series
from housetick.readers.indices.leftovers import note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import (
    Reading,
    across,
    joined,
    periods,
    series_in,
    with_years_carried,
    without_notes,
)
from housetick.readers.tables import Document, Table, plain

_HEADINGS = {name: (name,) for name in ("Time period", "Year", "Category", "Index", "Code")}
_PERCENTAGE = re.compile(r"%|per ?cent|\bchange", re.I)
_OTHER_MATERIALS_TABLES = r"^Table ([3-9]|1\d)[a-z]?:"
"""They give yearly averages of table 2, and quantities made, sold and traded."""


def read_output_prices(document: Document) -> Reading | None:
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
    return Reading("ONS construction output prices", Feed.BUILD_COST, tables, list(series_by_name.values()))


def _output_prices(table: Table) -> list[Series]:
    when = periods(with_years_carried(table.at(0)))
    series = []
    for position, heading in enumerate(table.headings):
        if "index" in heading and not _PERCENTAGE.search(heading):
            title = re.split(r",? index", heading)[0].strip()
            name = "ons-construction/" + slug(re.sub(r"\((public and|new work).*\)", "", title))
            series += series_in(table, Feed.BUILD_COST, when, name, table.at(position), titles=title)
    note_other_columns(table, harmless=r".*percentagechangeover\d+months?")
    return series


def read_materials(document: Document) -> Reading | None:
    tables, series = [], []
    for sheet in document.sheets:
        if sheet.mentions("construction material price indices", 1) and (row := sheet.header_row(_HEADINGS, ["Year"])):
            tables.append(table := Table(sheet, row))
            series += _by_kind_of_work(table)
        elif sheet.mentions(r"Monthly producer price indices \(PPI\) of construction materials", 1) and (
            row := sheet.header_row(_HEADINGS, ["Category", "Index", "Code"])
        ):
            tables.append(table := Table(sheet, row))
            series += _by_material(table)
    if not tables:
        return None
    layout = "building materials tables"
    return Reading(layout, Feed.BUILD_COST, tables, series, harmless_sheets=_OTHER_MATERIALS_TABLES)


def _by_kind_of_work(table: Table) -> list[Series]:
    months = table.column(["Month"])
    when = periods(table.at(0) if months is None else joined(table.at(0), months))
    series = []
    for position, heading in enumerate(map(without_notes, table.headings)):
        if plain(heading) not in ("", "year", "month") and not _PERCENTAGE.search(heading):
            name = f"materials/{when.frequency}/{slug(heading)}"
            series += series_in(table, Feed.BUILD_COST, when, name, table.at(position), titles=heading)
    note_other_columns(table)
    return series


def _by_material(table: Table) -> list[Series]:
    columns = table.columns(_HEADINGS)
    codes = columns["Code"].text
    note_rows_left_out(table, codes.is_null(), because="the material has no code")
    series = across(table, Feed.BUILD_COST, "materials/ppi/" + codes, columns["Index"].text)
    note_other_columns(table, harmless="rating")
    return series
