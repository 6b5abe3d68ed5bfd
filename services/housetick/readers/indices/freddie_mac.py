"""Freddie Mac's Primary Mortgage Market Survey."""

from dataclasses import replace

from housetick.contracts.choices import DateOrder, Feed
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, periods, series_in
from housetick.readers.tables import Document, Table

_LOANS = {
    "pmms30": ("30y", "30-year fixed rate"),
    "pmms15": ("15y", "15-year fixed rate"),
    "pmms51": ("5y-arm", "5/1 adjustable rate"),
}
_HEADINGS = {name: (name,) for name in ("date", *_LOANS)}


def read(document: Document) -> Reading | None:
    for sheet in document.sheets:
        if (row := sheet.header_row(_HEADINGS, ("date", "pmms30"))) is None:
            continue
        # Since November 2022 a whole row has four fields, under a header of nine.
        short = sheet.unfinished_fields if (sheet.unfinished_fields or 0) < 4 else None
        options = replace(sheet.options, date_order=sheet.options.date_order or DateOrder.MONTH_FIRST)
        table = Table(replace(sheet, unfinished_fields=short, options=options), row)
        found = table.columns(_HEADINGS)
        when = periods(found.pop("date"), Frequency.DAILY)
        series = [
            each
            for field, column in found.items()
            for each in series_in(table, Feed.RATES, when, f"pmms/{_LOANS[field][0]}", column, titles=_LOANS[field][1])
        ]
        note_other_columns(table, harmless=r"pmms\d\d(p|m|spread)")  # Points, margins and spreads.
        return Reading("Freddie Mac survey", Feed.RATES, [table], series)
    return None
