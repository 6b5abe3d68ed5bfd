"""Reads surveys of expected house-price growth, in percent a year: Michigan's, and the New York Fed's."""

from housetick.contracts.choices import Feed
from housetick.contracts.market import Measure
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.market.series import Series
from housetick.market.us_areas import NATION
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import Periods, joined, period_column, read_periods
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.table import find_tables

_MICHIGAN_EXPECTATIONS = {
    "hompx5_mean_all": "five-year-mean",
    "hompx5_md_all": "five-year-median",
    "hompx1_mean_all": "one-year-mean",
    "hompx1_md_all": "one-year-median",
}
_GOOD_TIME_TO_BUY = "hom_f_all"
_MICHIGAN_HEADINGS = {name: (name,) for name in ("Month", "yyyy", _GOOD_TIME_TO_BUY, *_MICHIGAN_EXPECTATIONS)}
_SENTIMENT_BY_GROUP = r"ics\w+"
_NEW_YORK_HEADINGS = {
    "any": ("Median expected home price change", "Median one-year ahead point prediction", "Region West")
}
_NEW_YORK_OTHER_COLUMNS = r"\d\dthpercentile.*|(age|education|income|numeracy).*"
_NEW_YORK_OTHER_SHEETS = "^Source: Survey of Consumer Expectations"


def read_michigan(document: Document) -> Reading | None:
    """Read the table of all series from the University of Michigan's Surveys of Consumers."""
    tables = find_tables(document.sheets, _MICHIGAN_HEADINGS, ("Month", "yyyy", "hompx5_mean_all"))
    if not tables:
        return None
    table = tables[0]
    columns = table.columns(_MICHIGAN_HEADINGS)
    periods = read_periods(joined(columns["yyyy"], columns["Month"]))
    series = []
    for heading, kind in _MICHIGAN_EXPECTATIONS.items():
        if heading in columns:
            series += _expected_growth(columns[heading], periods, name=f"umich/US/{kind}")
    if _GOOD_TIME_TO_BUY in columns:
        series += series_in(
            table,
            feed=Feed.ECONOMY,
            periods=periods,
            names="umich/US/good-time-to-buy",
            values=columns[_GOOD_TIME_TO_BUY],
        )
    other_questions = [heading for heading in table.headings if heading.endswith("_all")]
    note_other_columns(table, harmless=_SENTIMENT_BY_GROUP, used=other_questions)
    return Reading(layout="Michigan Surveys of Consumers", feed=Feed.ECONOMY, tables=[table], series=series)


def read_new_york_fed(document: Document) -> Reading | None:
    """Read the sheets on home prices in the workbook of the Survey of Consumer Expectations."""
    tables = []
    series = []
    for sheet in document.sheets:
        row = sheet.header_row(_NEW_YORK_HEADINGS, ["any"])
        if row is None or not sheet.mentions(r"(?m)^Home price change expectations$"):
            continue
        table = Table(sheet, row)
        tables.append(table)
        series += _new_york_series(table, block_titles=sheet.head[row - 1])
    if not tables:
        return None
    return Reading(
        layout="New York Fed survey",
        feed=Feed.ECONOMY,
        tables=tables,
        series=series,
        harmless_sheets=_NEW_YORK_OTHER_SHEETS,
    )


def _new_york_series(table: Table, *, block_titles: list[str]) -> list[Series]:
    """Read blocks of columns that stand side by side. Each starts with its dates, under its own title."""
    periods = read_periods(period_column(table), Frequency.MONTHLY)
    block_title = ""
    series = []
    for position, heading in enumerate(table.headings):
        if block_titles[position]:
            block_title = block_titles[position]
            if position > 0:
                periods = read_periods(period_column(table, position), Frequency.MONTHLY)
        if heading.startswith("Median"):
            name = _new_york_name(NATION, question=heading)
        elif heading.startswith("Region"):
            name = _new_york_name(slug(heading[len("Region ") :]), question=block_title)
        else:
            continue
        series += _expected_growth(table.column_at(position), periods, name=name)
    note_other_columns(table, harmless=_NEW_YORK_OTHER_COLUMNS)
    return series


def _new_york_name(area: str, *, question: str) -> str:
    horizon = "three" if "three" in question.lower() else "one"
    statistic = "point" if "point" in question else "median"
    return f"nyfed/{area}/{horizon}-year-{statistic}"


def _expected_growth(column: Column, periods: Periods, *, name: str) -> list[Series]:
    return series_in(
        column.table,
        feed=Feed.ECONOMY,
        periods=periods,
        names=name,
        values=column,
        titles="Expected growth",
        measure=Measure.RATE,
    )
