"""Build costs: the ONS's construction output price indices, and the government's building materials tables."""

import re

from housetick.choices import Feed
from housetick.files import Document, Table, plain
from housetick.market.series import Series, slug
from housetick.publishers.observations import (
    Reading,
    across,
    joined,
    periods,
    series_in,
    with_years_carried,
    without_notes,
)

_HEADINGS = {name: (name,) for name in ("Time period", "Year", "Category", "Index", "Code")}


def read_output_prices(document: Document) -> Reading | None:
    tables, series = [], dict[str, Series]()
    for sheet in document.sheets:
        row = sheet.header_row(_HEADINGS, ["Time period"])
        if row is None or not sheet.mentions("Construction Output Price Ind"):
            continue
        tables.append(table := Table(sheet, row))
        when = periods(with_years_carried(table.at(0)))
        for at, heading in enumerate(table.headings):
            if "index" in heading and "percentage" not in heading:
                title = re.split(r",? index", heading)[0].strip()
                name = "ons-construction/" + slug(re.sub(r"\((public and|new work).*\)", "", title))
                # The totals are on two sheets each.
                series |= {
                    each.name: each
                    for each in series_in(table, Feed.BUILD_COST, when, name, table.at(at), titles=title)
                }
    return Reading("ONS construction output prices", Feed.BUILD_COST, tables, list(series.values())) if tables else None


def read_materials(document: Document) -> Reading | None:
    tables, series = [], []
    for sheet in document.sheets:
        if sheet.mentions("construction material price indices", 1) and (row := sheet.header_row(_HEADINGS, ["Year"])):
            tables.append(table := Table(sheet, row))
            monthly = plain(table.headings[1]) == "month"
            when = periods(joined(table.at(0), table.at(1)) if monthly else table.at(0))
            for at, heading in list(enumerate(map(without_notes, table.headings)))[1 + monthly :]:
                name = f"materials/{when.frequency}/{slug(heading)}"
                series += series_in(table, Feed.BUILD_COST, when, name, table.at(at), titles=heading)
        elif sheet.mentions(r"Monthly producer price indices \(PPI\) of construction materials", 1) and (
            row := sheet.header_row(_HEADINGS, ["Category", "Index", "Code"])
        ):
            tables.append(table := Table(sheet, row))
            found = table.columns(_HEADINGS)
            series += across(table, Feed.BUILD_COST, "materials/ppi/" + found["Code"].text, found["Index"].text)
    return Reading("building materials tables", Feed.BUILD_COST, tables, series) if tables else None
