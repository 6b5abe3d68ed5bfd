"""US prices in dollars: Zillow's values, NAR's metro medians, and the Census Bureau's new homes."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.readers.indices.leftovers import note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, across, periods, series_in
from housetick.readers.indices.us_areas import NATION, REGION_BY_LETTERS, names_of
from housetick.readers.tables import Document, Table
from housetick.readers.tables.table import find_table

_ZILLOW = {name: (name,) for name in ("RegionID", "SizeRank", "RegionName")}
_ZILLOW_OTHER_COLUMNS = r"regiontype|state(name)?|city|metro|countyname|(state|municipal)codefips"
_CENSUS = {name: (name,) for name in ("per_idx", "cat_idx", "dt_idx", "et_idx", "geo_idx", "is_adj", "val")}
_QUARTERS = {"I": 1, "II": 2, "III": 3, "IV": 4}
_AREAS = {"U.S.": NATION, "US": NATION, **REGION_BY_LETTERS}


def read_zillow(document: Document) -> Reading | None:
    """Zillow's ids are its own, and match no other source's."""
    for table in find_table(document.sheets, _ZILLOW, list(_ZILLOW)):
        found = table.columns(_ZILLOW)
        names = "zillow/" + found["RegionID"].text.replace("102001", NATION) + "/value"
        series = across(table, Feed.HPI, names, found["RegionName"].text)
        note_rows_left_out(table, names.is_null(), because="the region has no id")
        note_other_columns(table, harmless=_ZILLOW_OTHER_COLUMNS)
        if "zhvi" not in table.sheet.file.lower():
            table.notes.append(
                f"{table.sheet.name}: Zillow's files do not say what they measure, and this is taken to be home "
                'values. Its rents and counts are laid out alike. Keep "zhvi" in the name of a file of values.'
            )
        return Reading("Zillow Home Value Index", Feed.HPI, [table], series)
    return None


def read_nar(document: Document) -> Reading | None:
    """The quarters, which are printed in thousands."""
    for sheet in document.sheets:
        row = sheet.header_row({"area": ("Metropolitan Area",)}, ["area"])
        if row is None or not sheet.mentions("Median Sales Price of Existing Single-Family Homes"):
            continue
        table = Table(sheet, row + 1, sheet.head[row])  # The row under the header holds only units.
        place = table.at(at := table.headings.index("Metropolitan Area"))
        codes = table.at(at - 1).text.str.extract(r"^(\d{5})$")
        keys = place.text.replace_strict(_AREAS, default=codes)
        note_rows_left_out(table, keys.is_null(), because="the area has no CBSA code")
        table.headings[at - 1] = "CBSA code"
        # The years are averages of the quarters, and the last column is their change.
        note_other_columns(table, harmless=r"cbsacode|metropolitanarea|\d{4}(i{1,3}|iv)?[pr]?|q\dq\d")
        quarters = (re.fullmatch(r"(\d{4})\.(I{1,3}|IV)(?: ([pr]))?", heading) for heading in table.headings)
        table.headings = [f"{each[1]}-Q{_QUARTERS[each[2]]} [{each[3] or ''}]" if each else "" for each in quarters]
        found = across(table, Feed.HPI, "nar/" + keys + "/median-price", names_of(keys, place))
        series = [replace(each, values=(each.values * 1000).round(2)) for each in found]
        return Reading("NAR metro median prices", Feed.HPI, [table], series)
    return None


def read_new_homes(document: Document) -> Reading | None:
    """A block of data, under the look-up tables that its numbers point into. Prices and homes sold are read."""
    sheet = document.sheets[0]
    if not sheet.mentions(r"^CATEGORIES\n+cat_idx") or not sheet.mentions("New Single-family Houses Sold"):
        return None
    firsts = sheet.cells[:, 0].to_list()
    if "DATA" not in firsts:
        raise InputError(f"{sheet.name}: it has the look-up tables, and no DATA block. Download it again.")
    start, meanings, block = firsts.index("DATA") + 1, defaultdict[str, dict[str, str]](dict), ""
    for key, code, *_ in sheet.cells.head(start).rows():
        if (key or "").endswith("_idx"):
            block = key
        elif (key or "").isdigit():
            meanings[block][key] = code
    table = Table(replace(sheet, cells=sheet.cells.slice(start), lines=sheet.lines.slice(start)), 0)
    found = table.columns(_CENSUS)
    note_other_columns(table)
    period, category, kind, area = (
        found[name].text.replace_strict(meanings[name], default=None)
        for name in ("per_idx", "cat_idx", "dt_idx", "geo_idx")
    )
    unknown = category.is_null() | area.is_null()
    note_rows_left_out(table, unknown, because="the category or the area is not in the file's look-up tables")
    area, when = area.replace(_AREAS), periods(replace(found["per_idx"], cells=period))
    sold, titles = (category == "SOLD") & (found["is_adj"].text == "0"), names_of(area)

    def names(meanings: dict[str, str]) -> pl.Series:
        return ("census/" + area + "/" + kind.replace_strict(meanings, default=None)).set(~sold.fill_null(False), None)

    prices = names({"MEDIAN": "new-median-price", "AVERAG": "new-mean-price"})
    counts = names({"TOTAL": "new-homes-sold"})
    priced, counted = (
        replace(found["val"], cells=found["val"].cells.set(of.is_null(), None)) for of in (prices, counts)
    )
    thousands = series_in(table, Feed.ECONOMY, when, counts, None, titles=titles, volumes=counted)
    series = series_in(table, Feed.ECONOMY, when, prices, priced, titles=titles)
    series += [replace(each, volumes=each.volumes * 1000) for each in thousands]
    return Reading("Census new residential sales", Feed.ECONOMY, [table], series)
