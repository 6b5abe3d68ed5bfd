"""The government's land value estimates for policy appraisal: pounds a hectare, at one date, by place name."""

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Periods, Reading, series_in
from housetick.readers.tables import Document, Table, plain
from housetick.readers.tables.dates import read_stamp

_OTHER_COLUMNS = "region|lep|officespaceonly|includingallcommonareas"
"""The last two give an office site's value again, by the square metre."""


def read(document: Document) -> Reading | None:
    tables, series = [], []
    for sheet in document.sheets:
        row = next((at for at, cells in enumerate(sheet.head) if "£/ha" in cells[1:]), None)
        dated = sheet.mentions(r"\b\d\d? [A-Z][a-z]+ \d{4}\b", row or 0)
        if row is None or not dated or not (stamp := read_stamp(dated[0])):
            continue
        tables.append(table := Table(sheet, row))
        at = table.headings.index("£/ha")
        places, use = table.at(at - 1), slug(sheet.title or "".join(sheet.head[0])).removesuffix("-land")
        places.reject(places.text.is_null() & table.at(at).text.is_not_null(), "names no place")
        names = pl.Series([place and f"land/{use}/{slug(place)}" for place in places.text], dtype=pl.String)
        if at > 1 and plain(table.headings[at - 2]) == "lep":
            # A town can stand in two enterprise partnerships, with a value in each.
            partnerships = pl.Series([slug(each or "") for each in table.at(at - 2).text.forward_fill()])
            names = (names + "/" + partnerships).zip_with(names.is_duplicated(), names)
        when = Periods.all_at(Frequency.MONTHLY, Frequency.MONTHLY.ordinal(stamp.day), len(table))
        series += series_in(table, Feed.LAND_VALUE, when, names, table.at(at), titles=places.text)
        note_other_columns(table, harmless=_OTHER_COLUMNS, used=[places.heading])
    return Reading("land value estimates", Feed.LAND_VALUE, tables, series) if tables else None
