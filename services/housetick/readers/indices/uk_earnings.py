"""Reads the ONS's workbook of house prices and earnings by area, which has a column for each year."""

import re
from dataclasses import replace

from housetick.contracts.choices import Feed, Status
from housetick.contracts.errors import InputError
from housetick.contracts.names import slug
from housetick.market.series import STATUSES, Series
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, without_notes
from housetick.readers.indices.uk_hpi import area_codes
from housetick.readers.indices.wide_tables import series_across
from housetick.readers.tables import Document, Sheet, Table

_HEADINGS = {
    "code": ("Local authority code", "Code"),
    "name": ("Local authority name", "Name"),
}
_TABLE_OF = r"(?m)^Table \w+ ?\W ?(?P<statistic>Median|Lower quartile) "
_PAY_TITLE = _TABLE_OF + r"gross annual (?P<basis>workplace|residence)-based earnings"
_PRICE_TITLE = _TABLE_OF + r"house price by .*year ending September"
_RATIO_TITLE = r"Ratio of (median|lower quartile) house price to"
"""Each ratio is one of the prices over one of the earnings."""
_YEAR = re.compile(r"(?:Year ending Sep\w* )?(?P<year>\d{4})(?:\.0)?", re.IGNORECASE)
_OTHER_COLUMNS = r"(country)?region(code|name)"


def read(document: Document) -> Reading | None:
    """Read one full-time worker's yearly pay, and the prices paid for homes in the year to each September."""
    tables = []
    series: list[Series] = []
    bases = set()
    for sheet in document.sheets:
        if title := sheet.mentions(_PAY_TITLE):
            basis = title["basis"].lower()
            bases.add(basis)
            table = _table_in(sheet)
            pay = _series_in(table, family="ons-earnings", ending=f"{basis}-{slug(title['statistic'])}")
            series += _with_the_last_year_provisional(pay)
            tables.append(table)
        elif title := sheet.mentions(_PRICE_TITLE):
            table = _table_in(sheet)
            series += _series_in(table, family="ons-prices", ending=slug(title["statistic"]))
            tables.append(table)
    if not tables:
        return None
    # The guard expects each release in a layout to have much the same series, so each basis is a layout of its own.
    contents = " and ".join(f"{basis} earnings" for basis in sorted(bases)) or "house prices"
    return Reading(
        layout=f"ONS {contents} by area", feed=Feed.ECONOMY, tables=tables, series=series, harmless_sheets=_RATIO_TITLE
    )


def _table_in(sheet: Sheet) -> Table:
    """Return a sheet's table, with each year's column headed by the year alone."""
    row = sheet.header_row(_HEADINGS, list(_HEADINGS))
    if row is None:
        raise InputError(f'{sheet.name}: it has no columns headed "Code" and "Name". Download the workbook again.')
    table = Table(sheet, row)
    years = [_YEAR.fullmatch(without_notes(heading)) for heading in table.headings]
    if not any(years):
        raise InputError(f"{sheet.name}: no column is headed by a year. Download the workbook again.")
    table.headings = [year["year"] if year else heading for year, heading in zip(years, table.headings, strict=True)]
    return table


def _series_in(table: Table, *, family: str, ending: str) -> list[Series]:
    columns = table.columns(_HEADINGS)
    columns["code"].reject(columns["code"].text.is_null(), "names no area")
    names = f"{family}/" + area_codes(columns["code"]) + f"/{ending}"
    series = series_across(table, feed=Feed.ECONOMY, names=names, titles=columns["name"].text)
    note_other_columns(table, harmless=_OTHER_COLUMNS)
    return series


def _with_the_last_year_provisional(pay: list[Series]) -> list[Series]:
    """Mark the latest year's earnings, which the workbook's notes say are provisional until its next edition."""
    last_year = max((series.periods[-1] for series in pay), default=None)
    marked = []
    for series in pay:
        statuses = series.statuses.copy()
        statuses[series.periods == last_year] = STATUSES.index(Status.PROVISIONAL)
        marked.append(replace(series, statuses=statuses))
    return marked
