"""Reads yearly incomes, values and taxes: the American Community Survey (ACS), and HUD's income limits."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency
from housetick.market.us_areas import DIVISIONS, NATION, REGION_BY_NUMBER, STATE_BY_FIPS
from housetick.readers.indices.leftovers import note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import (
    Periods,
)
from housetick.readers.indices.us_areas import names_of
from housetick.readers.tables import Column, Document, Table, plain
from housetick.readers.tables.table import find_tables

_TABLES = {
    "B19113": "family-income",
    "B19013": "household-income",
    "B25077": "home-value",
    "B25097": "home-value",
    "B25082": "aggregate-value",
    "B25090": "aggregate-taxes",
}
"""The ACS tables that are read, with the ending of their series' names."""
_ESTIMATES = {"estimate": [f"{table}_001E" for table in _TABLES]}
_GEOGRAPHIES: dict[str, Mapping[str, str] | None] = {
    "county": None,
    "metropolitan statistical area/micropolitan statistical area": None,
    "state": STATE_BY_FIPS | {fips.lstrip("0"): code for fips, code in STATE_BY_FIPS.items()},
    "division": {str(number): key for number, key in enumerate(DIVISIONS.values(), start=1)},
    "region": REGION_BY_NUMBER,
    "us": {"1": NATION},
}
"""The headings that the Census API gives its columns of areas, smallest first, with the key for each code in them.

Where there are no keys, the codes themselves serve.
"""
_WITHHELD = r"^-\d{9}$"
"""The API marks an estimate that it withholds with a number such as -666666666."""
_HUD = {"code": ("hud_area_code",), "name": ("hud_area_name",)}
_HUD_OTHER_COLUMNS = r"fips\d*|stusps|state(name|alpha)?|county(name|townname)?|metro|(l50|l80|eli)\d"
"""These say where the area is, or give the limits that follow from its median."""


def read_acs(document: Document) -> Reading | None:
    """Read one year of one table, as the Census API gives it."""
    tables = find_tables(document.sheets, _ESTIMATES, ["estimate"])
    if not tables:
        return None
    table = tables[0]
    estimates = table.columns(_ESTIMATES)["estimate"]
    level, areas = _smallest_geography(table)
    year = _year_in_name(document)
    key_by_code = _GEOGRAPHIES[level]
    keys = areas.text.replace_strict(key_by_code, default=None) if key_by_code else areas.text
    areas.reject(keys.is_null(), f"is not the code of a {level}")

    table_id = estimates.heading[: len("B19113")].upper()
    series = series_in(
        table,
        feed=Feed.ECONOMY,
        periods=Periods.all_at(Frequency.YEARLY, year, rows=len(table)),
        names="acs/" + keys + f"/{_TABLES[table_id]}",
        values=replace(estimates, cells=estimates.cells.str.replace(_WITHHELD, "")),
        titles=names_of(keys, table.column(["NAME"])),
    )
    # The table's other columns are margins of error and parts of the total.
    note_other_columns(table, harmless=rf"geoid|name|{table_id.lower()}\d{{3}}[em]a?", used=[areas.heading])
    return Reading(
        layout=f"ACS {table_id}, by {level.split()[0]}",
        feed=Feed.ECONOMY,
        tables=[table],
        series=series,
        notes=[f"{document.name}: the figures are taken to be for {year}, from the file's name."],
    )


def _smallest_geography(table: Table) -> tuple[str, Column]:
    """Return the kind of area that the rows are for, and the column of their codes. Counties are refused."""
    for level in _GEOGRAPHIES:
        column = table.column([level])
        if column is None:
            continue
        if level == "county":
            break
        return level, column
    raise InputError(f"{table.sheet.name}: give the nation, regions, divisions, states or metros of the ACS.")


def _year_in_name(document: Document) -> int:
    years = set(re.findall(r"(?<!\d)20\d\d(?!\d)", document.name))
    if len(years) != 1:
        raise InputError(f"{document.name}: an ACS table does not say its year. Put that year in the file's name.")
    return int(years.pop())


def read_hud(document: Document) -> Reading | None:
    """Read each area's median family income from the Section 8 income limits."""
    tables = find_tables(document.sheets, _HUD, list(_HUD))
    if not tables:
        return None
    table = tables[0]
    columns = table.columns(_HUD)
    codes = columns["code"].text
    note_rows_left_out(table, codes.is_null(), because="the area has no code")
    names = "hud/" + _hud_keys(codes) + "/family-income"
    series = []
    for position, heading in enumerate(table.headings):
        if median := re.fullmatch(r"median(?P<year>\d{4})", plain(heading)):
            periods = Periods.all_at(Frequency.YEARLY, int(median["year"]), rows=len(table))
            series += series_in(
                table,
                feed=Feed.ECONOMY,
                periods=periods,
                names=names,
                values=table.column_at(position),
                titles=columns["name"].text,
            )
    note_other_columns(table, harmless=_HUD_OTHER_COLUMNS)
    return Reading(
        layout="HUD income limits",
        feed=Feed.ECONOMY,
        tables=[table],
        series=series,
        harmless_sheets="^Field_Descriptions$",
    )


def _hud_keys(codes: pl.Series) -> pl.Series:
    """Key a whole metro, such as METRO33860M33860, by its CBSA code. A part of one, or a county, keeps HUD's code."""
    after_prefix = codes.str.slice(len("METRO"))
    cbsa = after_prefix.str.head(len("33860"))
    is_whole_metro = after_prefix == cbsa + "M" + cbsa
    return cbsa.zip_with(is_whole_metro, codes)
