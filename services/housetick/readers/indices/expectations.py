"""Surveys of expected house-price growth, in percent a year: Michigan's, and the New York Fed's."""

from housetick.contracts.choices import Feed
from housetick.contracts.market import Measure
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.market.series import Series
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Periods, Reading, joined, period_column, periods, series_in
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.table import find_table

_MICHIGAN = {
    "hompx5_mean_all": "five-year-mean",
    "hompx5_md_all": "five-year-median",
    "hompx1_mean_all": "one-year-mean",
    "hompx1_md_all": "one-year-median",
}
_HEADINGS = {name: (name,) for name in ("Month", "yyyy", "hom_f_all", *_MICHIGAN)}
_NATIONAL = ("Median expected home price change", "Median one-year ahead point prediction")
_NEW_YORK_OTHER_COLUMNS = r"\d\dthpercentile.*|(age|education|income|numeracy).*"
_NEW_YORK_OTHER_SHEETS = "^Source: Survey of Consumer Expectations"


def read_michigan(document: Document) -> Reading | None:
    for table in find_table(document.sheets, _HEADINGS, ("Month", "yyyy", "hompx5_mean_all")):
        found = table.columns(_HEADINGS)
        when = periods(joined(found["yyyy"], found["Month"]))
        series = [
            each
            for heading, kind in _MICHIGAN.items()
            if heading in found
            for each in _expected(table, when, f"umich/US/{kind}", found[heading])
        ]
        if "hom_f_all" in found:
            series += series_in(table, Feed.ECONOMY, when, "umich/US/good-time-to-buy", found["hom_f_all"])
        other_questions = [heading for heading in table.headings if heading.endswith("_all")]
        note_other_columns(table, harmless=r"ics\w+", used=other_questions)  # The index of sentiment, by group.
        return Reading("Michigan Surveys of Consumers", Feed.ECONOMY, [table], series)
    return None


def read_new_york_fed(document: Document) -> Reading | None:
    tables, series = [], []
    for sheet in document.sheets:
        row = sheet.header_row({"any": (*_NATIONAL, "Region West")}, ["any"])
        if row is None or not sheet.mentions(r"(?m)^Home price change expectations$"):
            continue
        tables.append(table := Table(sheet, row))
        when, block = periods(period_column(table), Frequency.MONTHLY), ""
        for at, heading in enumerate(table.headings):
            if at and sheet.head[row - 1][at]:  # Each block of regions has its own title and dates.
                when = periods(period_column(table, at), Frequency.MONTHLY)
            block = sheet.head[row - 1][at] or block
            if heading.startswith(("Median", "Region")):
                area, about = (slug(heading[7:]), block) if heading[0] == "R" else ("US", heading)
                horizon = "three" if "three" in about.lower() else "one"
                name = f"nyfed/{area}/{horizon}-year-{'point' if 'point' in about else 'median'}"
                series += _expected(table, when, name, table.at(at))
        note_other_columns(table, harmless=_NEW_YORK_OTHER_COLUMNS)
    if not tables:
        return None
    return Reading("New York Fed survey", Feed.ECONOMY, tables, series, harmless_sheets=_NEW_YORK_OTHER_SHEETS)


def _expected(table: Table, when: Periods, name: str, column: Column) -> list[Series]:
    return series_in(table, Feed.ECONOMY, when, name, column, titles="Expected growth", measure=Measure.RATE)
