"""Yearly incomes, values and taxes: the American Community Survey, and HUD's income limits."""

import re
from collections.abc import Mapping
from dataclasses import replace

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Periods, Reading, series_in
from housetick.readers.indices.us_areas import DIVISIONS, NATION, REGION_BY_NUMBER, STATE_BY_FIPS, names_of
from housetick.readers.tables import Document, plain
from housetick.readers.tables.table import find_table

_TABLES = {
    "B19113": "family-income",
    "B19013": "household-income",
    "B25077": "home-value",
    "B25097": "home-value",
    "B25082": "aggregate-value",
    "B25090": "aggregate-taxes",
}
_ESTIMATES = {"estimate": [f"{table}_001E" for table in _TABLES]}
_GEOGRAPHIES: dict[str, Mapping[str, str] | None] = {
    "county": None,
    "metropolitan statistical area/micropolitan statistical area": None,
    "state": STATE_BY_FIPS | {fips.lstrip("0"): code for fips, code in STATE_BY_FIPS.items()},
    "division": {str(number): key for number, key in enumerate(DIVISIONS.values(), start=1)},
    "region": REGION_BY_NUMBER,
    "us": {"1": NATION},
}
"""The Census API's last column, smallest first, with the key for each of its codes."""
_HUD = {"code": ("hud_area_code",), "name": ("hud_area_name",)}
_HUD_OTHER_COLUMNS = r"fips\d*|stusps|state(name|alpha)?|county(name|townname)?|metro|(l50|l80|eli)\d"
"""Where the area is, and the limits that follow from its median."""


def read_acs(document: Document) -> Reading | None:
    for table in find_table(document.sheets, _ESTIMATES, ["estimate"]):
        estimate = table.columns(_ESTIMATES)["estimate"]
        level, place = next(((name, at) for name in _GEOGRAPHIES if (at := table.column([name]))), ("", None))
        if place is None or level == "county":
            raise InputError(f"{table.sheet.name}: give the nation, regions, divisions, states or metros of the ACS.")
        years = set(re.findall(r"(?<!\d)20\d\d(?!\d)", document.name))
        if len(years) != 1:
            raise InputError(f"{document.name}: an ACS table does not say its year. Put that year in the file's name.")
        codes = _GEOGRAPHIES[level]
        keys = place.text.replace_strict(codes, default=None) if codes else place.text
        place.reject(keys.is_null(), f"is not the code of a {level}")
        # The API marks an estimate that it withholds with a number such as -666666666.
        estimate = replace(estimate, cells=estimate.cells.str.replace(r"^-\d{9}$", ""))
        what, when = estimate.heading[:6].upper(), Periods.all_at(Frequency.YEARLY, int(min(years)), len(table))
        names, titles = "acs/" + keys + f"/{_TABLES[what]}", names_of(keys, table.column(["NAME"]))
        series = series_in(table, Feed.ECONOMY, when, names, estimate, titles=titles)
        # The table's other columns are margins of error and parts of the total.
        note_other_columns(table, harmless=rf"geoid|name|{what.lower()}\d{{3}}[em]a?", used=[place.heading])
        notes = [f"{document.name}: the figures are taken to be for {min(years)}, from the file's name."]
        return Reading(f"ACS {what}, by {level.partition(' ')[0]}", Feed.ECONOMY, [table], series, notes=notes)
    return None


def read_hud(document: Document) -> Reading | None:
    """The area that HUD codes as a whole metro takes its CBSA code. A part of a metro, or a county, keeps HUD's."""
    for table in find_table(document.sheets, _HUD, list(_HUD)):
        found, series = table.columns(_HUD), []
        codes = found["code"].text
        note_rows_left_out(table, codes.is_null(), because="the area has no code")
        keys = codes.str.slice(5, 5).zip_with(
            codes.str.slice(5, 5) + "M" + codes.str.slice(5, 5) == codes.str.slice(5), codes
        )
        for at, heading in enumerate(table.headings):
            if year := re.fullmatch(r"median(\d{4})", plain(heading)):
                when, names = (
                    Periods.all_at(Frequency.YEARLY, int(year[1]), len(table)),
                    "hud/" + keys + "/family-income",
                )
                series += series_in(table, Feed.ECONOMY, when, names, table.at(at), titles=found["name"].text)
        note_other_columns(table, harmless=_HUD_OTHER_COLUMNS)
        return Reading("HUD income limits", Feed.ECONOMY, [table], series, harmless_sheets="^Field_Descriptions$")
    return None
