"""Reads Nationwide's quarterly workbooks: the seasonally adjusted regions, their districts, and the UK since 1952."""

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.market.areas import Area, Lookup
from housetick.market.house_prices import NATIONWIDE_REGIONS
from housetick.market.series import Series
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import (
    period_column,
    read_periods,
)
from housetick.readers.indices.uk_hpi import area_codes
from housetick.readers.tables import Document, Table
from housetick.readers.tables.table import find_tables

_REGIONS = {name: (name,) for name in ("OUTER MET", "OUTER S EAST")}
_DISTRICTS = {"region": ("HPI Region",), "code": ("ONS Local Authority Code",)}
_SHORT_NAMES = {
    "east-midlands": "east-mids",
    "west-midlands": "west-mids",
    "outer-south-east": "outer-s-east",
    "outer-metropolitan": "outer-met",
    "northern-ireland": "n-ireland",
    "greater-london": "london",
    "yorkshire-and-humberside": "yorks-and-hside",
}
"""The list of districts spells these regions out, and the index shortens them."""
_MEASURES = {name: (name,) for name in ("Index", "Price")}
_REGION_NAMES = {*NATIONWIDE_REGIONS.values(), *_SHORT_NAMES.values()}
_ADJUSTED = r"(?<!no[nt][- ])Seasonally Adjusted Index"


def read(document: Document) -> Reading | None:
    """Read whichever of the three workbooks this is."""
    for sheet in document.sheets:
        row = sheet.header_row(_REGIONS, list(_REGIONS)) if sheet.mentions(_ADJUSTED) else None
        if row is not None:
            table = Table(sheet, row)
            return Reading(layout="Nationwide regional index", feed=Feed.HPI, tables=[table], series=_regions(table))
        row = sheet.header_row(_MEASURES, list(_MEASURES)) if sheet.mentions(r"All Houses \(UK\)") else None
        if row is not None and row > 0:
            table = Table(sheet, row + 1, sheet.head[row])  # The row under the header holds only units.
            series = _since_1952(table, group_titles=sheet.head[row - 1])
            return Reading(layout="Nationwide UK series", feed=Feed.HPI, tables=[table], series=series)
    tables = find_tables(document.sheets, _DISTRICTS, list(_DISTRICTS))
    if not tables:
        return None
    table = tables[0]
    return Reading(layout="Nationwide's regions", feed=Feed.GEOGRAPHY, tables=[table], lookup=_districts(table))


def _districts(table: Table) -> Lookup:
    """Read which of Nationwide's regions each district is in."""
    columns = table.columns(_DISTRICTS)
    codes = area_codes(columns["code"])
    note_rows_left_out(table, codes.is_null() | columns["region"].text.is_null(), because="a code or region is missing")
    region_by_code: dict[str, str] = {}
    for code, written in zip(codes, columns["region"].text, strict=True):
        if code and written:
            region = _SHORT_NAMES.get(slug(written), slug(written))
            if region_by_code.get(code, region) != region:
                columns["code"].note(f"{code} is in two regions, and is put in the later one, {written}.")
            region_by_code[code] = region
    unknown = sorted(set(region_by_code.values()) - _REGION_NAMES)
    if unknown:
        columns["region"].note(f"Nationwide has no index for {listed(unknown)}, so those districts follow the UK's.")
    note_other_columns(table, harmless="localauthority")
    return Lookup(tuple(Area(code, nationwide=region) for code, region in sorted(region_by_code.items())))


def _regions(table: Table) -> list[Series]:
    """Read the first column of each region. It comes again further right, with its quarterly change."""
    periods = read_periods(period_column(table))
    series = []
    for position, region in enumerate(table.headings):
        if position > 0 and region and table.headings.index(region) == position:
            name = f"nationwide/sa/{slug(region)}"
            series += series_in(
                table, feed=Feed.HPI, periods=periods, names=name, values=table.column_at(position), titles=region
            )
    note_other_columns(table)
    return series


def _since_1952(table: Table, *, group_titles: list[str]) -> list[Series]:
    """Read the index and the price of each group of houses. A group's title is above its first column only."""
    periods = read_periods(period_column(table))
    series = []
    group = ""
    for position, heading in enumerate(table.headings):
        group = group_titles[position] or group
        if heading in _MEASURES:
            series += series_in(
                table,
                feed=Feed.HPI,
                periods=periods,
                names=f"nationwide/{slug(group.removesuffix('(UK)'))}/{slug(heading)}",
                values=table.column_at(position),
                titles=f"{group}, {heading.lower()}",
            )
    note_other_columns(table, harmless="annualchange")
    return series
