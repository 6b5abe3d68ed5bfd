"""Reads postcode and authority look-ups. Columns are found by name, whatever year the names carry."""

import re

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.regions import AREA_CODE
from housetick.market.areas import Area, Lookup, SectorShare
from housetick.market.postcodes import endings_by_sector, in_doubt, sector_of, tidy_postcodes
from housetick.readers.indices.authority_register import areas_in_register
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading
from housetick.readers.indices.plain_header import PERIOD_HEADINGS, periods_across
from housetick.readers.indices.uk_hpi import area_codes
from housetick.readers.tables import Column, Document, Sheet, Table, plain
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import NO_HEADER

_HEADINGS = {
    "district": r"lad\d*cd|(os)?laua|(admin)?district(code)?|localauthority(district)?code|gsscode",
    "postcode": r"pcds|pcd[278]?|postcode|(postcode)?sector",
    "name": r"lad\d*nm|districtname|nicename",
    "county": r"cty\d*cd|(os)?cty|(admin)?countycode|utla\d*cd",
    "region": r"(rgn|gor)\d*cd|rgn|gor|regioncode",
    "successor": r"ladcdactive|successor(code)?",
    "count": r"(numberof)?postcodes|postcodecount",
    "ended": r"doterm|(date)?terminated|dateoftermination|terminationdate",
    "in use": r"inuse",
}
"""A pattern for the plain headings of each field."""
_OTHER_COLUMNS = "|".join(
    (
        _HEADINGS["postcode"],
        r"outcode|dointr|usertype|usrtypind|quality|current|fid|objectid",
        # Where a postcode is on the map.
        r"(os)?(east|nrth|north)(1m|ings?)|osgrdind|gridind|lat(itude)?|long(itude)?",
        # The names that go with codes, and the ONS's other geographies, whose headings carry a year.
        r"[a-z]+(\d\d)?nmw?(active)?|(?!lad|cty|utla|rgn|gor)[a-z]+\d\d(cd|ind)?",
        r"(ctry|cauth|ew|gb|uk)(cd)?|country(code)?|(os)?ward|statsward|casward|ced|parish|(os)?hlthau",
        r"nhs(er|region|authority)|streg|pcon|eer|teclec|ttwa|pct|itl|nuts|n?park|sicbl|ccg|icb|stp|calncv|lep[12]|pfa|imd",
    )
)
_FIGURES = re.compile(r"price|index|value|rate|cost|hpi")
_CODE_STARTS = {"county": "E10", "region": "E12", "successor": r"[EWSN]\d\d"}
_NO = ["n", "no", "false", "0"]
_MOST_POSTCODES = 1e9
_CODE_POINT_HEADINGS = [
    "Postcode",
    "Quality",
    "Eastings",
    "Northings",
    "Country",
    "NHS region",
    "NHS authority",
    "Admin county code",
    "Admin district code",
    "Ward",
]
"""Ordnance Survey's Code-Point Open has no header. These are its columns."""
_COUNTRY_CODE = re.compile(r"[EWS]92\d{6}")


def read(document: Document) -> Reading | None:
    """Read every sheet that is a look-up, as one release of geography."""
    candidates = map(_table, document.sheets)
    tables = [table for table in candidates if table is not None]
    if not tables:
        return None
    areas: dict[str, Area] = {}
    sectors: list[SectorShare] = []
    for table in tables:
        if table.column(["replaced-by"]):
            areas |= areas_in_register(table)
            continue
        columns = _columns(table)
        districts = area_codes(_without_pseudo_codes(columns["district"]))
        note_rows_left_out(table, districts.is_null(), because="no district is given")
        areas |= _areas(districts, columns)
        if "postcode" in columns:
            sectors += _sectors(districts, columns)
        # Beside each district's successor, its code in some other year adds nothing.
        harmless = rf"{_OTHER_COLUMNS}|lad\d\dcd" if "successor" in columns else _OTHER_COLUMNS
        note_other_columns(table, harmless=harmless, used=[column.heading for column in columns.values()])
    lookup = Lookup(areas=tuple(areas[code] for code in sorted(areas)), sectors=tuple(sectors))
    layout = "postcode look-up" if sectors else "authority look-up"
    return Reading(layout=layout, feed=Feed.GEOGRAPHY, tables=tables, lookup=lookup)


def _table(sheet: Sheet) -> Table | None:
    """Return the look-up in a sheet, or None if it has none."""
    for position, row in enumerate(sheet.head):
        if _is_header(row):
            return Table(sheet, position)
    if sheet.head and _is_code_point(sheet.head[0]):
        return Table(sheet, NO_HEADER, _CODE_POINT_HEADINGS)
    return None


def _is_header(row: list[str]) -> bool:
    """Tell whether a row heads districts and something to look them up with, or heads the register of authorities."""
    fields = {field for field in _HEADINGS if _positions_of(field, row)}
    if "district" in fields and fields & {"postcode", "county", "region", "successor"} and not _has_figures(row):
        return True
    return {"gsscode", "replacedby"} <= set(map(plain, row))


def _is_code_point(row: list[str]) -> bool:
    if len(row) != len(_CODE_POINT_HEADINGS):
        return False
    return bool(_COUNTRY_CODE.fullmatch(row[_CODE_POINT_HEADINGS.index("Country")]))


def _positions_of(field: str, headings: list[str]) -> list[int]:
    pattern = re.compile(_HEADINGS[field])
    return [position for position, heading in enumerate(headings) if pattern.fullmatch(plain(heading))]


def _has_figures(header: list[str]) -> bool:
    """Tell whether this is the header of a loan book or a table of series, which may also say where each row is."""
    headings = [plain(cell) for cell in header]
    if any("balance" in heading for heading in headings) or periods_across(header):
        return True
    has_periods = any(plain(heading) in headings for heading in PERIOD_HEADINGS)
    return has_periods and any(map(_FIGURES.search, headings))


def _columns(table: Table) -> dict[str, Column]:
    """Return the best column for each field that the table has."""
    columns = {}
    for field in _HEADINGS:
        if positions := _positions_of(field, table.headings):
            best = min(positions, key=lambda position: _rank(table.headings[position]))
            columns[field] = table.column_at(best)
    return columns


def _rank(heading: str) -> tuple[bool, bool, int]:
    """Return a sort key that puts LADCD first, then LAD25CD, then LAD20CD, and last "District", which may be names."""
    may_be_names = plain(heading) == "district"
    year = re.search(r"\d\d", plain(heading))
    if year is None:
        return may_be_names, False, 0
    return may_be_names, True, -int(year[0])


def _without_pseudo_codes(column: Column) -> Column:
    """Empty the cells that hold a code such as L99999999, which means "does not apply"."""
    return Column(column.table, column.heading, column.cells.str.replace(r"^[A-Z]9{8}$", ""))


def _areas(districts: pl.Series, columns: dict[str, Column]) -> dict[str, Area]:
    """Gather what the rows say of each district. Where they disagree, most rows decide."""
    nothing = pl.repeat(None, len(districts), dtype=pl.String, eager=True)
    rows = pl.DataFrame({"code": districts, "name": columns["name"].text if "name" in columns else nothing})
    for field, start in _CODE_STARTS.items():
        codes = _codes_starting(start, columns[field]) if field in columns else nothing
        rows = rows.with_columns(codes.alias(field))
    by_district = rows.drop_nulls("code").group_by("code")
    different_codes = by_district.agg(pl.col(*_CODE_STARTS).drop_nulls().n_unique())
    for field in _CODE_STARTS:
        disputed = sorted(different_codes.filter(pl.col(field) > 1)["code"])
        if disputed:
            columns[field].note(f"the rows disagree on the {field} of {listed(disputed)}. The commonest is used.")
    commonest = by_district.agg(pl.all().drop_nulls().mode().min()).fill_null("")
    return {
        code: Area(code=code, name=name, county=county, region=region, successor="" if successor == code else successor)
        for code, name, county, region, successor in commonest.rows()
    }


def _codes_starting(start: str, column: Column) -> pl.Series:
    """Keep only the codes that start in this way.

    The others are left out because a unitary authority is given as its own county, and Wales as its own region.
    """
    text = column.text.str.to_uppercase()
    not_codes = text.filter(~text.str.contains(rf"^({AREA_CODE.pattern}|[A-Z]9{{8}})$"))
    if len(not_codes):
        column.note(f'cells such as "{not_codes[0]}" are not area codes, and are not used ({len(not_codes):,} in all).')
    wanted = text.str.contains(rf"^{start}\d{{6}}$").fill_null(False)
    return text.set(~wanted, None)


def _sectors(districts: pl.Series, columns: dict[str, Column]) -> list[SectorShare]:
    """Count each sector's postcodes in each district."""
    table = columns["postcode"].table
    postcodes = tidy_postcodes(columns["postcode"].text)
    # A mistyped postcode would be filed under its outcode, and would then decide the district of that whole outcode.
    postcodes = postcodes.set(in_doubt(postcodes), None)
    rows = pl.DataFrame({"sector": postcodes, "district": districts}).with_columns(
        sector=sector_of(pl.col("sector")),
        count=_counts(columns["count"]) if "count" in columns else pl.lit(1),
        live=_live(columns),
    )
    located = rows["district"].is_not_null()
    note_rows_left_out(table, located & rows["sector"].is_null(), because="the postcode is missing or is not one")
    usable = located & rows["sector"].is_not_null()
    is_live_and_located = pl.col("live") & pl.col("district").is_not_null()
    sector_is_live = rows.select(is_live_and_located.any().over("sector")).to_series()
    ended = usable & ~rows["live"] & sector_is_live
    note_rows_left_out(table, ended, because="the postcode is no longer in use, and its sector has some that are")
    shares = rows.filter(usable & ~ended).group_by("sector", "district").agg(pl.col("count").sum().cast(pl.Int64))
    # A postcode that is no longer in use is still known: an old loan may have it.
    endings = endings_by_sector(postcodes)
    return [
        SectorShare(sector=sector, district=district, postcodes=count, endings=endings.get(sector, b""))
        for sector, district, count in shares.sort("sector", "district").rows()
    ]


def _counts(column: Column) -> pl.Series:
    """Read how many postcodes each row stands for."""
    counts = numbers(column)
    unsound = ((counts < 0) | (counts > _MOST_POSTCODES) | (counts != counts.round())).fill_null(False)
    column.reject(unsound, "is not a count of postcodes")
    if column.text.null_count():
        column.note("a row that has no count is taken to be one postcode.")
    return counts.set(unsound, None).fill_null(1)


def _live(columns: dict[str, Column]) -> pl.Expr:
    """Mark the rows whose postcode is still in use."""
    if "ended" in columns:
        return pl.lit(columns["ended"].text.str.to_lowercase().is_in(_NO).fill_null(True))
    if "in use" in columns:
        return pl.lit(~columns["in use"].text.str.to_lowercase().is_in(_NO).fill_null(False))
    return pl.lit(True)
