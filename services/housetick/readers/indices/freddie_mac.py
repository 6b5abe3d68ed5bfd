"""Reads Freddie Mac's Primary Mortgage Market Survey."""

from dataclasses import dataclass, replace

from housetick.contracts.choices import DateOrder, Feed
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import read_periods
from housetick.readers.tables import Document, Sheet, Table


@dataclass(frozen=True, slots=True)
class _Rate:
    """The name and title of the series in one column."""

    name: str
    title: str


_RATES = {
    "pmms30": _Rate("pmms/30y", "30-year fixed rate"),
    "pmms15": _Rate("pmms/15y", "15-year fixed rate"),
    "pmms51": _Rate("pmms/5y-arm", "5/1 adjustable rate"),
}
_HEADINGS = {name: (name,) for name in ("date", *_RATES)}
_POINTS_MARGINS_AND_SPREADS = r"pmms\d\d(p|m|spread)"
_FIELDS_IN_A_WHOLE_ROW = 4
"""Since November 2022 a whole row has only this many fields, under a header of nine."""


def read(document: Document) -> Reading | None:
    """Read the survey's history, which has a row for each week."""
    for sheet in document.sheets:
        row = sheet.header_row(_HEADINGS, ("date", "pmms30"))
        if row is None:
            continue
        table = Table(_with_its_conventions(sheet), row)
        columns = table.columns(_HEADINGS)
        periods = read_periods(columns.pop("date"), Frequency.DAILY)
        series = []
        for field, column in columns.items():
            rate = _RATES[field]
            series += series_in(
                table, feed=Feed.RATES, periods=periods, names=rate.name, values=column, titles=rate.title
            )
        note_other_columns(table, harmless=_POINTS_MARGINS_AND_SPREADS)
        return Reading(layout="Freddie Mac survey", feed=Feed.RATES, tables=[table], series=series)
    return None


def _with_its_conventions(sheet: Sheet) -> Sheet:
    """Read dates month first unless the user says otherwise, and do not take a whole last row to be cut off."""
    if sheet.options.date_order is None:
        sheet = replace(sheet, options=replace(sheet.options, date_order=DateOrder.MONTH_FIRST))
    if (sheet.unfinished_fields or 0) >= _FIELDS_IN_A_WHOLE_ROW:
        sheet = replace(sheet, unfinished_fields=None)
    return sheet
