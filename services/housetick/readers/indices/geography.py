"""Postcode and authority look-ups. Columns are found by name, whatever year the names carry."""

import re

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.regions import AREA_CODE
from housetick.market.areas import Area, Lookup, SectorShare
from housetick.market.postcodes import in_doubt, sector_of, tidy_postcodes
from housetick.readers.indices.authority_register import areas_in_register
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading
from housetick.readers.indices.plain_header import PERIOD_HEADINGS, periods_across
from housetick.readers.indices.uk_hpi import area_codes
from housetick.readers.tables import Column, Document, Sheet, Table, plain
from housetick.readers.tables.numbers import numbers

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
_CODE_POINT = ["Postcode", "Quality", "Eastings", "Northings", "Country", "NHS region", "NHS authority"]
_CODE_POINT += ["Admin county code", "Admin district code", "Ward"]


def read(document: Document) -> Reading | None:
    tables = [table for sheet in document.sheets if (table := _table(sheet)) is not None]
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
    lookup = Lookup(tuple(areas[code] for code in sorted(areas)), tuple(sectors))
    return Reading("postcode look-up" if sectors else "authority look-up", Feed.GEOGRAPHY, tables, lookup=lookup)


def _table(sheet: Sheet) -> Table | None:
    for at, row in enumerate(sheet.head):
        fields = {field for field, form in _HEADINGS.items() for cell in row if re.fullmatch(form, plain(cell))}
        if "district" in fields and fields & {"postcode", "county", "region", "successor"} and not _has_figures(row):
            return Table(sheet, at)
        if {"gsscode", "replacedby"} <= set(map(plain, row)):
            return Table(sheet, at)
    first = sheet.head[0] if sheet.head else []
    if len(first) == len(_CODE_POINT) and re.fullmatch(r"[EWS]92\d{6}", first[4]):
        return Table(sheet, -1, _CODE_POINT)
    return None


def _has_figures(header: list[str]) -> bool:
    """Whether this is the header of a loan book or a table of series, which may also say where each row is."""
    headings = [plain(cell) for cell in header]
    if any("balance" in heading for heading in headings) or periods_across(header):
        return True
    return any(heading in map(plain, PERIOD_HEADINGS) for heading in headings) and any(map(_FIGURES.search, headings))


def _columns(table: Table) -> dict[str, Column]:
    columns = {}
    for field, form in _HEADINGS.items():
        matches = [at for at, heading in enumerate(table.headings) if re.fullmatch(form, plain(heading))]
        if matches:
            # LADCD before LAD20CD, and a code before a name.
            columns[field] = table.at(min(matches, key=lambda at: _rank(plain(table.headings[at]))))
    return columns


def _rank(heading: str) -> tuple[bool, bool, int]:
    year = re.search(r"\d\d", heading)
    return heading == "district", year is not None, -int(year[0]) if year else 0


def _without_pseudo_codes(column: Column) -> Column:
    """Codes such as L99999999 mean "does not apply"."""
    return Column(column.table, column.heading, column.cells.str.replace(r"^[A-Z]9{8}$", ""))


def _areas(districts: pl.Series, columns: dict[str, Column]) -> dict[str, Area]:
    """What the rows say of each district. Where they disagree, most rows decide."""
    nothing = pl.repeat(None, len(districts), dtype=pl.String, eager=True)
    rows = pl.DataFrame({"code": districts, "name": columns["name"].text if "name" in columns else nothing})
    for field, start in _CODE_STARTS.items():
        codes = _codes_starting(start, columns[field]) if field in columns else nothing
        rows = rows.with_columns(codes.alias(field))
    by_district = rows.drop_nulls("code").group_by("code")
    different_codes = by_district.agg(pl.col(*_CODE_STARTS).drop_nulls().n_unique())
    for field in _CODE_STARTS:
        if disputed := sorted(different_codes.filter(pl.col(field) > 1)["code"]):
            columns[field].note(f"the rows disagree on the {field} of {listed(disputed)}. The commonest is used.")
    commonest = by_district.agg(pl.all().drop_nulls().mode().min()).fill_null("")
    return {
        code: Area(code=code, name=name, county=county, region=region, successor="" if successor == code else successor)
        for code, name, county, region, successor in commonest.rows()
    }


def _codes_starting(start: str, column: Column) -> pl.Series:
    """Other codes are null: a unitary authority is given as its own county, and Wales as its own region."""
    text = column.text.str.to_uppercase()
    not_codes = text.filter(~text.str.contains(rf"^({AREA_CODE.pattern}|[A-Z]9{{8}})$"))
    if len(not_codes):
        column.note(f'cells such as "{not_codes[0]}" are not area codes, and are not used ({len(not_codes):,} in all).')
    return text.set(~text.str.contains(rf"^{start}\d{{6}}$").fill_null(False), None)


def _sectors(districts: pl.Series, columns: dict[str, Column]) -> list[SectorShare]:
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
    has_live_postcodes = rows.select(
        (pl.col("live") & pl.col("district").is_not_null()).any().over("sector")
    ).to_series()
    ended = usable & ~rows["live"] & has_live_postcodes
    note_rows_left_out(table, ended, because="the postcode is no longer in use, and its sector has some that are")
    shares = rows.filter(usable & ~ended).group_by("sector", "district").agg(pl.col("count").sum().cast(pl.Int64))
    return [SectorShare(*share) for share in shares.sort("sector", "district").rows()]


def _counts(column: Column) -> pl.Series:
    counts = numbers(column)
    unsound = ((counts < 0) | (counts > 1e9) | (counts != counts.round())).fill_null(False)
    column.reject(unsound, "is not a count of postcodes")
    if column.text.null_count():
        column.note("a row that has no count is taken to be one postcode.")
    return counts.set(unsound, None).fill_null(1)


def _live(columns: dict[str, Column]) -> pl.Expr:
    """Whether each row's postcode is still in use."""
    if "ended" in columns:
        return pl.lit(columns["ended"].text.str.to_lowercase().is_in(_NO).fill_null(True))
    if "in use" in columns:
        return pl.lit(~columns["in use"].text.str.to_lowercase().is_in(_NO).fill_null(False))
    return pl.lit(True)
