"""The Federal Housing Finance Agency's house price indexes, as `fhfa/AREA/po-sa` and the like."""

import re
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Periods, Reading, period_column, periods, series_in
from housetick.readers.indices.us_areas import DIVISIONS, NAMES, NATION, names_of
from housetick.readers.tables import Document, Table
from housetick.readers.tables.numbers import numbers

_HEADINGS = {
    "place": ("place_id", "cbsa", "state", "division", "Region"),
    "name": ("place_name", "metro_name"),
    "year": ("yr", "Year"),
    "part": ("qtr", "Quarter", "period"),
    "nsa": (
        "index_nsa",
        "index_po_not_seasonally_adjusted",
        "Not Seasonally-Adjusted Purchase-Only Index (1991Q1=100)",
    ),
    "sa": ("index_sa", "index_po_seasonally_adjusted", "Seasonally-Adjusted Purchase-Only Index (1991Q1=100)"),
    "type": ("hpi_type",),
    "flavour": ("hpi_flavor",),
    "frequency": ("frequency",),
}
_FLAVOURS = {"purchase-only": "po", "all-transactions": "at", "expanded-data": "expanded"}
_KEYS = {"USA": NATION, **DIVISIONS}
_PLACES = "|".join([*_KEYS, *(key for key in NAMES if len(key) == 2)])
_BARE_ROWS = {
    rf"({_PLACES})\t\d{{4}}\t[1-4]\t[-.\d]+": ["place_id", "yr", "qtr", "index_nsa"],
    r".+, [A-Z]{2}.*\t\d{5}\t\d{4}\t[1-4]\t[-.\d]+\t.+": ["metro_name", "cbsa", "yr", "qtr", "index_nsa", "error"],
}
"""The all-transactions files have no header."""


def read(document: Document) -> Reading | None:
    for sheet in document.sheets:
        if (row := sheet.header_row(_HEADINGS, ("place", "year", "part", "nsa"))) is not None:
            return _long(Table(sheet, row), "po")
        for form, headings in _BARE_ROWS.items():
            if sheet.head and re.fullmatch(form, "\t".join(sheet.head[0])):
                return _long(Table(sheet, -1, headings), "at")
        if (row := sheet.header_row({"usa": ("USA (SA)",)}, ["usa"])) is not None:
            return _wide(Table(sheet, row))
    return None


def _long(table: Table, flavour: str) -> Reading:
    found = table.columns(_HEADINGS)
    keys = found["place"].labels.replace(_KEYS)
    found["place"].reject(keys.is_null(), "names no place")
    kinds: str | pl.Series = flavour
    if "flavour" in found:  # The master file, which has every index.
        kinds = found["flavour"].text.replace(_FLAVOURS)
        if "type" in found:
            kinds = (found["type"].text + "-").replace("traditional-", "") + kinds
    for name in found.keys() & {"flavour", "type"}:
        found[name].reject(found[name].text.is_null(), "does not say which index this is")
    if "frequency" in found:
        known = found["frequency"].text.is_in(["monthly", "quarterly"]).fill_null(False)
        found["frequency"].reject(~known, "is not monthly or quarterly")
    monthly = found["frequency"].text == "monthly" if "frequency" in found else pl.repeat(False, len(table), eager=True)
    year, part = (numbers(found[name]).cast(pl.Int64, strict=False) for name in ("year", "part"))
    found["year"].reject(~year.is_between(1900, 2199).fill_null(False), "is not a year")
    found["part"].reject(
        ~((part >= 1) & (part <= monthly.cast(pl.Int64) * 8 + 4)).fill_null(False), "is not a quarter or a month"
    )
    table.raise_problems()
    series = []
    for frequency, rows, ending in ((Frequency.QUARTERLY, ~monthly, ""), (Frequency.MONTHLY, monthly, "-monthly")):
        when = replace(Periods.all_at(frequency, 0, len(table)), ordinals=year * frequency.per_year + part - 1)
        for adjusted in (name for name in ("nsa", "sa") if name in found and rows.any()):
            names = ("fhfa/" + keys + "/" + kinds + f"-{adjusted}{ending}").set(~rows, None)
            series += series_in(table, Feed.HPI, when, names, found[adjusted], titles=names_of(keys, found.get("name")))
    note_other_columns(table, harmless=r"level|warning|error|.*%changeoverprevious\d?quarters?")
    places = "metros" if keys.str.contains(r"^\d").any() else "states" if keys.n_unique() > 10 else "nation"
    layout = "master file" if "flavour" in found else f"{flavour.upper()} index, {places}"
    return Reading(f"FHFA {layout}", Feed.HPI, [table], series)


def _wide(table: Table) -> Reading:
    when, series = periods(period_column(table), Frequency.MONTHLY), []
    for at, heading in enumerate(table.headings):
        if match := re.fullmatch(r"(.+?) ?\((N?SA)\)", heading):
            key = _KEYS.get(match[1], slug(match[1]))
            name = f"fhfa/{key}/po-{match[2].lower()}-monthly"
            series += series_in(table, Feed.HPI, when, name, table.at(at), titles=NAMES.get(key, match[1]))
    note_other_columns(table)
    return Reading("FHFA monthly index", Feed.HPI, [table], series)
