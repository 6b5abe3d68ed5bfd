"""Postcode and authority look-ups. Columns are found by name, whatever year the names carry."""

import re

import polars as pl

from housetick.choices import Feed
from housetick.files import Column, Document, Sheet, Table, plain
from housetick.files.numbers import numbers
from housetick.market.areas import Area, Lookup, SectorShare
from housetick.market.postcodes import sector_of, tidy_postcodes
from housetick.market.regions import REGIONS
from housetick.publishers.observations import Reading
from housetick.publishers.uk_hpi import area_codes

_HEADINGS = {
    "district": r"lad\d*cd|(os)?laua|(admin)?district(code)?|localauthority(district)?code|gsscode",
    "postcode": r"pcds|pcd[278]?|postcode|(postcode)?sector",
    "name": r"lad\d*nm|districtname|nicename",
    "county": r"cty\d*cd|(os)?cty|(admin)?countycode|utla\d*cd",
    "region": r"(rgn|gor)\d*cd|rgn|gor|regioncode",
    "successor": r"ladcdactive|successor(code)?",
    "count": r"postcodes",
    "ended": r"doterm",
}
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
            areas |= _register(table)
            continue
        found = _columns(table)
        districts = area_codes(_without_pseudo_codes(found["district"]))
        areas |= _areas(districts, found)
        if "postcode" in found:
            sectors += _sectors(districts, found)
    lookup = Lookup(tuple(areas[code] for code in sorted(areas)), tuple(sectors))
    return Reading("postcode look-up" if sectors else "authority look-up", Feed.GEOGRAPHY, tables, lookup=lookup)


def _table(sheet: Sheet) -> Table | None:
    for at, row in enumerate(sheet.head):
        fields = {field for field, form in _HEADINGS.items() for cell in row if re.fullmatch(form, plain(cell))}
        is_book = any("balance" in plain(cell) for cell in row)
        if "district" in fields and fields & {"postcode", "county", "region", "successor"} and not is_book:
            return Table(sheet, at)
        if {"gsscode", "replacedby"} <= set(map(plain, row)):
            return Table(sheet, at)
    first = sheet.head[0] if sheet.head else []
    if len(first) == len(_CODE_POINT) and re.fullmatch(r"[EWS]92\d{6}", first[4]):
        return Table(sheet, -1, _CODE_POINT)
    return None


def _columns(table: Table) -> dict[str, Column]:
    found = {}
    for field, form in _HEADINGS.items():
        matches = [at for at, heading in enumerate(table.headings) if re.fullmatch(form, plain(heading))]
        if matches:
            # LADCD before LAD20CD, and a code before a name.
            found[field] = table.at(min(matches, key=lambda at: _rank(plain(table.headings[at]))))
    return found


def _rank(heading: str) -> tuple[bool, bool, int]:
    year = re.search(r"\d\d", heading)
    return heading == "district", year is not None, -int(year[0]) if year else 0


def _without_pseudo_codes(column: Column) -> Column:
    """Codes such as L99999999 mean "does not apply"."""
    return Column(column.table, column.heading, column.cells.str.replace(r"^[A-Z]9{8}$", ""))


def _areas(districts: pl.Series, found: dict[str, Column]) -> dict[str, Area]:
    def coded(field: str, start: str) -> pl.Expr:
        text = pl.lit(found[field].text.str.to_uppercase()) if field in found else pl.lit("")
        return pl.when(text.str.contains(rf"^{start}\d{{6}}$")).then(text).alias(field)

    rows = pl.DataFrame({"code": districts}).with_columns(
        pl.lit(found["name"].text if "name" in found else "").alias("name"),
        coded("county", "E10"),
        coded("region", "E12"),
        coded("successor", r"[EWSN]\d\d"),
    )
    rows = rows.drop_nulls("code").group_by("code").agg(pl.all().drop_nulls().mode().min()).fill_null("")
    return {
        code: Area(code, name, county, region, "" if successor == code else successor)
        for code, name, county, region, successor in rows.rows()
    }


def _sectors(districts: pl.Series, found: dict[str, Column]) -> list[SectorShare]:
    places = found["postcode"]
    rows = pl.DataFrame({"sector": tidy_postcodes(places.text), "district": districts}).with_columns(
        sector=sector_of(pl.col("sector")),
        count=numbers(found["count"]).fill_null(1) if "count" in found else pl.lit(1),
        live=found["ended"].text.is_null() if "ended" in found else pl.lit(True),
    )
    # Postcodes that have ended count only in a sector that has no live ones. Pseudo-postcodes have no sector.
    rows = rows.drop_nulls().filter(pl.col("live") | ~pl.col("live").any().over("sector"))
    shares = rows.group_by("sector", "district").agg(pl.col("count").sum().cast(pl.Int64)).sort("sector", "district")
    return [SectorShare(*share) for share in shares.rows()]


def _register(table: Table) -> dict[str, Area]:
    """mySociety's register, whose rows refer to each other by codes of its own."""
    names = ("local-authority-code", "gss-code", "nice-name", "county-la", "region", "replaced-by")
    blank = pl.repeat(None, len(table), dtype=pl.String, eager=True)
    rows = pl.DataFrame({name: found.text if (found := table.column([name])) else blank for name in names})
    rows = rows.filter(pl.col("gss-code").str.contains(r"^(E0[6-9]|W06|S12|N09)|^E10")).fill_null("")
    gss = dict(rows.select("local-authority-code", "gss-code").rows())
    regions = {name.lower(): code for code, name in REGIONS.items() if code.startswith("E")}
    return {
        code: Area(code, name, gss.get(county, ""), regions.get(region.lower(), ""), gss.get(successor, ""))
        for _, code, name, county, region, successor in rows.rows()
        if not code.startswith("E10")
    }
