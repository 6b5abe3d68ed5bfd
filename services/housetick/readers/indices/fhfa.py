"""Reads the Federal Housing Finance Agency's house price indexes, as `fhfa/AREA/po-sa` and the like.

In a name, "po" is the purchase-only index and "at" the all-transactions one. "sa" means seasonally adjusted.
"""

import re

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.market.us_areas import DIVISIONS, NAMES, NATION
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import (
    Periods,
    period_column,
    read_periods,
)
from housetick.readers.indices.us_areas import names_of
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import NO_HEADER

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
_AREA_KEYS = {"USA": NATION, **DIVISIONS}
_STATES_AND_NATION = [key for key in NAMES if len(key) == 2]
_PLACES = "|".join([*_AREA_KEYS, *_STATES_AND_NATION])
_HEADINGS_BY_FIRST_ROW = {
    rf"({_PLACES})\t\d{{4}}\t[1-4]\t[-.\d]+": ["place_id", "yr", "qtr", "index_nsa"],
    r".+, [A-Z]{2}.*\t\d{5}\t\d{4}\t[1-4]\t[-.\d]+\t.+": ["metro_name", "cbsa", "yr", "qtr", "index_nsa", "error"],
}
"""The all-transactions files have no header, so they are known by their first row, with tabs between its cells."""
_WIDE_HEADINGS = {"usa": ("USA (SA)",)}
_WIDE_HEADING = re.compile(r"(?P<place>.+?) ?\((?P<adjustment>N?SA)\)")
_OTHER_COLUMNS = r"level|warning|error|.*%changeoverprevious\d?quarters?"
_NATION_AND_DIVISIONS = len(_AREA_KEYS)


def read(document: Document) -> Reading | None:
    """Read a long file, with a row for each area and period, or the monthly workbook, with a column for each area."""
    for sheet in document.sheets:
        row = sheet.header_row(_HEADINGS, ("place", "year", "part", "nsa"))
        if row is not None:
            return _long(Table(sheet, row), flavour="po")
        for first_row, headings in _HEADINGS_BY_FIRST_ROW.items():
            if sheet.head and re.fullmatch(first_row, "\t".join(sheet.head[0])):
                return _long(Table(sheet, NO_HEADER, headings), flavour="at")
        row = sheet.header_row(_WIDE_HEADINGS, ["usa"])
        if row is not None:
            return _wide(Table(sheet, row))
    return None


def _long(table: Table, *, flavour: str) -> Reading:
    """Read a file of one flavour of the index; or the master file, in which each row says its own flavour."""
    columns = table.columns(_HEADINGS)
    areas = columns["place"].labels.replace(_AREA_KEYS)
    columns["place"].reject(areas.is_null(), "names no place")
    kinds = _kinds(columns, default=flavour)
    is_monthly = _monthly_rows(table, columns)
    year = _whole_numbers(columns["year"])
    part = _whole_numbers(columns["part"])
    last_part = is_monthly.replace_strict({True: 12, False: 4}, default=None, return_dtype=pl.Int64)
    columns["year"].reject(~year.is_between(1900, 2199).fill_null(False), "is not a year")
    is_a_part = (part >= 1) & (part <= last_part)
    columns["part"].reject(~is_a_part.fill_null(False), "is not a quarter or a month")
    table.raise_problems()

    titles = names_of(areas, columns.get("name"))
    adjustments = [adjustment for adjustment in ("nsa", "sa") if adjustment in columns]
    series = []
    for frequency, rows in {Frequency.QUARTERLY: ~is_monthly, Frequency.MONTHLY: is_monthly}.items():
        if not rows.any():
            continue
        periods = Periods.unmarked(frequency, year * frequency.per_year + part - 1)
        ending = "-monthly" if frequency is Frequency.MONTHLY else ""
        for adjustment in adjustments:
            names = "fhfa/" + areas + "/" + kinds + f"-{adjustment}{ending}"
            series += series_in(
                table,
                feed=Feed.HPI,
                periods=periods,
                names=names.set(~rows, None),
                values=columns[adjustment],
                titles=titles,
            )
    note_other_columns(table, harmless=_OTHER_COLUMNS)
    layout = "master file" if "flavour" in columns else f"{flavour.upper()} index, {_coverage(areas)}"
    return Reading(layout=f"FHFA {layout}", feed=Feed.HPI, tables=[table], series=series)


def _kinds(columns: dict[str, Column], *, default: str) -> str | pl.Series:
    """Return the part of each row's name that says which index it is, such as "po" or "distress-free-po"."""
    for field in ("flavour", "type"):
        if field in columns:
            columns[field].reject(columns[field].text.is_null(), "does not say which index this is")
    if "flavour" not in columns:
        return default
    flavours = columns["flavour"].text.replace(_FLAVOURS)
    if "type" not in columns:
        return flavours
    prefixes = (columns["type"].text + "-").replace("traditional-", "")
    return prefixes + flavours


def _monthly_rows(table: Table, columns: dict[str, Column]) -> pl.Series:
    """Mark the rows that are monthly. A file that does not say is quarterly."""
    if "frequency" not in columns:
        return pl.repeat(False, len(table), eager=True)
    frequencies = columns["frequency"]
    known = frequencies.text.is_in(["monthly", "quarterly"]).fill_null(False)
    frequencies.reject(~known, "is not monthly or quarterly")
    return frequencies.text == "monthly"


def _whole_numbers(column: Column) -> pl.Series:
    return numbers(column).cast(pl.Int64, strict=False)


def _coverage(areas: pl.Series) -> str:
    """Say which kind of area a file covers. A metro's key is a number."""
    if areas.str.contains(r"^\d").any():
        return "metros"
    return "states" if areas.n_unique() > _NATION_AND_DIVISIONS else "nation"


def _wide(table: Table) -> Reading:
    periods = read_periods(period_column(table), Frequency.MONTHLY)
    series = []
    for position, heading in enumerate(table.headings):
        if match := _WIDE_HEADING.fullmatch(heading):
            place = match["place"]
            area = _AREA_KEYS.get(place, slug(place))
            name = f"fhfa/{area}/po-{match['adjustment'].lower()}-monthly"
            series += series_in(
                table,
                feed=Feed.HPI,
                periods=periods,
                names=name,
                values=table.column_at(position),
                titles=NAMES.get(area, place),
            )
    note_other_columns(table)
    return Reading(layout="FHFA monthly index", feed=Feed.HPI, tables=[table], series=series)
