"""Reads downloads from FRED, the St. Louis Fed's database. A series keeps FRED's id for its name."""

import re
from dataclasses import dataclass

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import read_periods
from housetick.readers.tables import Document, Table


@dataclass(frozen=True, slots=True)
class _Family:
    """Some of FRED's series, which have one feed and are published at one frequency."""

    id_pattern: str
    feed: Feed
    frequency: Frequency


_FAMILIES = (
    _Family(r"MORTGAGE\d+US|DGS\d+(MO)?|DFF|SOFR", Feed.RATES, Frequency.DAILY),
    _Family(r"GS\d+M?|FEDFUNDS", Feed.RATES, Frequency.MONTHLY),
    _Family(r"HPIPONM226[SN]|CSUSHPI(SA|NSA)|HOSMEDUSM052N", Feed.HPI, Frequency.MONTHLY),
    _Family(r"[MA]SPUS|[A-Z]{2}STHPI|ATNHPIUS\d{5}Q", Feed.HPI, Frequency.QUARTERLY),
    _Family(r"ME(FA|HO)INUS\w*A\d{3}N", Feed.ECONOMY, Frequency.YEARLY),
    _Family(r"HOUST|HSN1F|(FIX|COMP)HAI|CPIAUC(SL|NS)", Feed.ECONOMY, Frequency.MONTHLY),
    _Family(r"RHORUSQ156N", Feed.ECONOMY, Frequency.QUARTERLY),
)
"""A download of any other series is read as a plain table."""
_PERCENTAGE_CHANGE = re.compile(r"[A-Z0-9]+_(PC[H1A]|CC[HA])")
_DATES = {"period": ("observation_date", "DATE")}
_FEWEST_TO_SHOW_A_FREQUENCY = 3


def is_rate(series_id: str) -> bool:
    """Tell whether an id is that of an interest rate, or ends with FRED's mark for a percentage change."""
    if _PERCENTAGE_CHANGE.fullmatch(series_id):
        return True
    family = _family_of(series_id)
    return family is not None and family.feed is Feed.RATES


def read(document: Document) -> Reading | None:
    """Read a download of one series, which has a column of dates and a column headed by its id."""
    for sheet in document.sheets:
        row = sheet.header_row(_DATES, ["period"])
        if row is None:
            continue
        headings = sheet.head[row]
        if len([heading for heading in headings if heading]) != 2:
            continue
        for position, heading in enumerate(headings):
            if family := _family_of(heading.upper()):
                return _reading(Table(sheet, row), position, family)
    return None


def _family_of(series_id: str) -> _Family | None:
    return next((family for family in _FAMILIES if re.fullmatch(family.id_pattern, series_id)), None)


def _reading(table: Table, position: int, family: _Family) -> Reading:
    name = table.sheet.head[table.header_row][position].upper()
    dates = table.columns(_DATES)["period"]
    assumed_frequency = family.frequency if len(table) < _FEWEST_TO_SHOW_A_FREQUENCY else None
    periods = read_periods(dates, assumed_frequency)
    if periods.frequency is not family.frequency:
        # FRED averages a series to a slower frequency on request, under the same id.
        name += f"/{periods.frequency}"
    series = series_in(table, feed=family.feed, periods=periods, names=name, values=table.column_at(position))
    note_other_columns(table)
    return Reading(layout=f"FRED {name}", feed=family.feed, tables=[table], series=series)
