"""Nationwide's quarterly workbooks: the seasonally adjusted regions, their districts, and the UK since 1952."""

from housetick.choices import Feed
from housetick.files import Document, Table
from housetick.files.table import find_table
from housetick.market.areas import Area, Lookup
from housetick.market.series import Series, slug
from housetick.publishers.observations import Reading, periods, series_in
from housetick.publishers.uk_hpi import area_codes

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


def read(document: Document) -> Reading | None:
    for sheet in document.sheets:
        if sheet.mentions("Seasonally Adjusted Index") and (row := sheet.header_row(_REGIONS, _REGIONS)) is not None:
            table = Table(sheet, row)
            return Reading("Nationwide regional index", Feed.HPI, [table], _regions(table))
        if sheet.mentions(r"All Houses \(UK\)") and (row := sheet.header_row(_MEASURES, _MEASURES)):
            table = Table(sheet, row + 1, sheet.head[row])  # The row under the header holds only units.
            return Reading("Nationwide UK series", Feed.HPI, [table], _since_1952(table, sheet.head[row - 1]))
    for table in find_table(document.sheets, _DISTRICTS, list(_DISTRICTS)):
        found = table.columns(_DISTRICTS)
        rows = zip(area_codes(found["code"]), found["region"].text, strict=True)
        keys = {code: slug(region) for code, region in rows if code and region}
        areas = (Area(code, nationwide=_SHORT_NAMES.get(key, key)) for code, key in sorted(keys.items()))
        return Reading("Nationwide's regions", Feed.GEOGRAPHY, [table], lookup=Lookup(tuple(areas)))
    return None


def _regions(table: Table) -> list[Series]:
    """Each region comes again further right, with its quarterly change."""
    when = periods(table.at(0))
    return [
        series
        for at, region in enumerate(table.headings)
        if at and region and table.headings.index(region) == at
        for series in series_in(table, Feed.HPI, when, f"nationwide/sa/{slug(region)}", table.at(at), titles=region)
    ]


def _since_1952(table: Table, groups: list[str]) -> list[Series]:
    when, series, group = periods(table.at(0)), [], ""
    for at, heading in enumerate(table.headings):
        group = groups[at] or group
        if heading in _MEASURES:
            name = f"nationwide/{slug(group.removesuffix('(UK)'))}/{slug(heading)}"
            series += series_in(table, Feed.HPI, when, name, table.at(at), titles=f"{group}, {heading.lower()}")
    return series
