"""Nationwide's quarterly workbooks: the seasonally adjusted regions, their districts, and the UK since 1952."""

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.market.areas import Area, Lookup
from housetick.market.house_prices import NATIONWIDE_REGIONS
from housetick.market.series import Series
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, period_column, periods, series_in
from housetick.readers.indices.uk_hpi import area_codes
from housetick.readers.tables import Document, Table
from housetick.readers.tables.table import find_table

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
_MEASURES = {name: (name,) for name in ("Index", "Price")}
_REGION_NAMES = {*NATIONWIDE_REGIONS.values(), *_SHORT_NAMES.values()}
_ADJUSTED = r"(?<!no[nt][- ])Seasonally Adjusted Index"


def read(document: Document) -> Reading | None:
    for sheet in document.sheets:
        if sheet.mentions(_ADJUSTED) and (row := sheet.header_row(_REGIONS, _REGIONS)) is not None:
            table = Table(sheet, row)
            return Reading("Nationwide regional index", Feed.HPI, [table], _regions(table))
        if sheet.mentions(r"All Houses \(UK\)") and (row := sheet.header_row(_MEASURES, _MEASURES)):
            table = Table(sheet, row + 1, sheet.head[row])  # The row under the header holds only units.
            return Reading("Nationwide UK series", Feed.HPI, [table], _since_1952(table, sheet.head[row - 1]))
    for table in find_table(document.sheets, _DISTRICTS, list(_DISTRICTS)):
        return Reading("Nationwide's regions", Feed.GEOGRAPHY, [table], lookup=_districts(table))
    return None


def _districts(table: Table) -> Lookup:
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
    if unknown := sorted(set(region_by_code.values()) - _REGION_NAMES):
        columns["region"].note(f"Nationwide has no index for {listed(unknown)}, so those districts follow the UK's.")
    note_other_columns(table, harmless="localauthority")
    return Lookup(tuple(Area(code, nationwide=region) for code, region in sorted(region_by_code.items())))


def _regions(table: Table) -> list[Series]:
    """Each region comes again further right, with its quarterly change."""
    when = periods(period_column(table))
    series = []
    for position, region in enumerate(table.headings):
        if position and region and table.headings.index(region) == position:
            name = f"nationwide/sa/{slug(region)}"
            series += series_in(table, Feed.HPI, when, name, table.at(position), titles=region)
    note_other_columns(table)
    return series


def _since_1952(table: Table, groups: list[str]) -> list[Series]:
    when, series, group = periods(period_column(table)), [], ""
    for at, heading in enumerate(table.headings):
        group = groups[at] or group
        if heading in _MEASURES:
            name = f"nationwide/{slug(group.removesuffix('(UK)'))}/{slug(heading)}"
            series += series_in(table, Feed.HPI, when, name, table.at(at), titles=f"{group}, {heading.lower()}")
    note_other_columns(table, harmless="annualchange")
    return series
