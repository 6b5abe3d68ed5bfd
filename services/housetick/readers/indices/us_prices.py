"""Reads US prices in dollars: Zillow's values, the Realtors' (NAR's) metro medians, and the Census's new homes."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.market.series import Series
from housetick.market.us_areas import NATION, REGION_BY_LETTERS
from housetick.readers.indices.leftovers import note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import (
    read_periods,
)
from housetick.readers.indices.us_areas import names_of
from housetick.readers.indices.wide_tables import series_across
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.table import find_tables

_ZILLOW = {name: (name,) for name in ("RegionID", "SizeRank", "RegionName")}
_ZILLOW_OTHER_COLUMNS = r"regiontype|state(name)?|city|metro|countyname|(state|municipal)codefips"
_ZILLOW_NATION = "102001"
_NAR_AREA = "Metropolitan Area"
_NAR_QUARTER = re.compile(r"(?P<year>\d{4})\.(?P<quarter>I{1,3}|IV)(?: (?P<status>[pr]))?")
_CENSUS = {name: (name,) for name in ("per_idx", "cat_idx", "dt_idx", "et_idx", "geo_idx", "is_adj", "val")}
_QUARTERS = {"I": 1, "II": 2, "III": 3, "IV": 4}
_AREAS = {"U.S.": NATION, "US": NATION, **REGION_BY_LETTERS}


def read_zillow(document: Document) -> Reading | None:
    """Read a file of home values. Areas keep Zillow's own ids, which match no other publisher's."""
    tables = find_tables(document.sheets, _ZILLOW, list(_ZILLOW))
    if not tables:
        return None
    table = tables[0]
    columns = table.columns(_ZILLOW)
    names = "zillow/" + columns["RegionID"].text.replace(_ZILLOW_NATION, NATION) + "/value"
    series = series_across(table, feed=Feed.HPI, names=names, titles=columns["RegionName"].text)
    note_rows_left_out(table, names.is_null(), because="the region has no id")
    note_other_columns(table, harmless=_ZILLOW_OTHER_COLUMNS)
    if "zhvi" not in table.sheet.file.lower():
        table.notes.append(
            f"{table.sheet.name}: Zillow's files do not say what they measure, and this is taken to be home "
            'values. Its rents and counts are laid out alike. Keep "zhvi" in the name of a file of values.'
        )
    return Reading(layout="Zillow Home Value Index", feed=Feed.HPI, tables=[table], series=series)


def read_nar(document: Document) -> Reading | None:
    """Read the quarterly median price of each metro, which is printed in thousands."""
    for sheet in document.sheets:
        row = sheet.header_row({"area": (_NAR_AREA,)}, ["area"])
        if row is None or not sheet.mentions("Median Sales Price of Existing Single-Family Homes"):
            continue
        table = Table(sheet, row + 1, sheet.head[row])  # The row under the header holds only units.
        name_position = table.headings.index(_NAR_AREA)
        code_position = name_position - 1
        places = table.column_at(name_position)
        codes = table.column_at(code_position).text.str.extract(r"^(\d{5})$")
        keys = places.text.replace_strict(_AREAS, default=codes)
        note_rows_left_out(table, keys.is_null(), because="the area has no CBSA code")
        table.headings[code_position] = "CBSA code"
        # The years are averages of the quarters, and the last column is their change.
        note_other_columns(table, harmless=r"cbsacode|metropolitanarea|\d{4}(i{1,3}|iv)?[pr]?|q\dq\d")

        table.headings = [_as_a_quarter(heading) for heading in table.headings]
        names = "nar/" + keys + "/median-price"
        in_thousands = series_across(table, feed=Feed.HPI, names=names, titles=names_of(keys, places))
        in_dollars = [replace(series, values=(series.values * 1000).round(2)) for series in in_thousands]
        return Reading(layout="NAR metro median prices", feed=Feed.HPI, tables=[table], series=in_dollars)
    return None


def _as_a_quarter(heading: str) -> str:
    """Turn a heading such as "2016.IV p" into "2016-Q4 [p]", and any other into empty text."""
    match = _NAR_QUARTER.fullmatch(heading)
    if match is None:
        return ""
    return f"{match['year']}-Q{_QUARTERS[match['quarter']]} [{match['status'] or ''}]"


def read_new_homes(document: Document) -> Reading | None:
    """Read the prices and numbers of new homes sold.

    The file is a block of data, under the look-up tables that say what the numbers in its "_idx" columns stand for.
    """
    sheet = document.sheets[0]
    if not sheet.mentions(r"^CATEGORIES\n+cat_idx") or not sheet.mentions("New Single-family Houses Sold"):
        return None
    first_cells = sheet.cells[:, 0].to_list()
    if "DATA" not in first_cells:
        raise InputError(f"{sheet.name}: it has the look-up tables, and no DATA block. Download it again.")
    data_start = first_cells.index("DATA") + 1
    data = replace(sheet, cells=sheet.cells.slice(data_start), lines=sheet.lines.slice(data_start))
    table = Table(data, header_row=0)
    series = _new_homes_sold(table, _look_up_tables(sheet.cells.head(data_start)))
    return Reading(layout="Census new residential sales", feed=Feed.ECONOMY, tables=[table], series=series)


def _look_up_tables(cells: pl.DataFrame) -> defaultdict[str, dict[str, str]]:
    """Return, for each "_idx" column, the code that each of its numbers stands for."""
    look_ups: defaultdict[str, dict[str, str]] = defaultdict(dict)
    heading = ""
    for first_cell, code, *_ in cells.rows():
        if not first_cell:
            continue
        if first_cell.endswith("_idx"):
            heading = first_cell
        elif first_cell.isdigit():
            look_ups[heading][first_cell] = code
    return look_ups


def _new_homes_sold(table: Table, look_ups: defaultdict[str, dict[str, str]]) -> list[Series]:
    """Make each area's series of prices and of homes sold, from the rows that are not seasonally adjusted."""
    columns = table.columns(_CENSUS)
    note_other_columns(table)

    def looked_up(heading: str) -> pl.Series:
        return columns[heading].text.replace_strict(look_ups[heading], default=None)

    category = looked_up("cat_idx")
    data_type = looked_up("dt_idx")
    area = looked_up("geo_idx").replace(_AREAS)
    unknown = category.is_null() | area.is_null()
    note_rows_left_out(table, unknown, because="the category or the area is not in the file's look-up tables")
    periods = read_periods(replace(columns["per_idx"], cells=looked_up("per_idx")))
    is_wanted = ((category == "SOLD") & (columns["is_adj"].text == "0")).fill_null(False)
    titles = names_of(area)

    def names_and_figures(ending_by_type: dict[str, str]) -> tuple[pl.Series, Column]:
        """Return the names and figures of the rows of these types. Both are null in the other rows."""
        names = "census/" + area + "/" + data_type.replace_strict(ending_by_type, default=None)
        names = names.set(~is_wanted, None)
        return names, replace(columns["val"], cells=columns["val"].cells.set(names.is_null(), None))

    count_names, counts = names_and_figures({"TOTAL": "new-homes-sold"})
    price_names, prices = names_and_figures({"MEDIAN": "new-median-price", "AVERAG": "new-mean-price"})
    thousands_sold = series_in(
        table, feed=Feed.ECONOMY, periods=periods, names=count_names, values=None, volumes=counts, titles=titles
    )
    price_series = series_in(table, feed=Feed.ECONOMY, periods=periods, names=price_names, values=prices, titles=titles)
    return [*price_series, *(replace(series, volumes=series.volumes * 1000) for series in thousands_sold)]
