"""Tells what each column of a plain table is for: periods, figures, or words that tell its series apart."""

import re
from dataclasses import dataclass

from housetick.contracts.regions import AREA_CODE
from housetick.readers.indices.leftovers import listed
from housetick.readers.indices.periods import (
    headed_column,
    joined,
    with_years_carried,
)
from housetick.readers.indices.plain_header import PERIOD_HEADINGS, is_part_of_a_year, is_period, periods_across
from housetick.readers.indices.wide_tables import repeated_for, unpivoted
from housetick.readers.tables import Column, Table, plain

_LABELS = ("series", "series name", "series id", "index name", "name", "region", "area")
_HEADINGS = {
    "period": PERIOD_HEADINGS,
    "series": _LABELS,
    "status": ("status", "flag", "obs status"),
    "volume": ("volume", "sales volume"),
}
_NEVER_FIGURES = {"unit", "units", *map(plain, PERIOD_HEADINGS)}
_CHANGE = re.compile(r"(?<!ex)change|growth|^on(year|quarter|month)|^(yoy|mom|qoq)")
_REMARK = re.compile(r"notes?|comments?|source|samplesize")
_CODE_HEADING = re.compile(r"(?i:(^|[\W_])(code|id)|\dcd)$|[a-z](Code|Id|ID)$")
_NUMBER = r"(?i)^\W*(gbp|usd)?\W*\d[\d\s.,'\u2019\uff0e\uff0c]*(e[-+]?\d+)?\W*(gbp|usd|[\[(].*[\])])?$"


@dataclass(frozen=True, slots=True)
class Columns:
    """A table's columns, with a row for each period. A table with periods across the top has been made long."""

    periods: Column
    values: list[Column]
    """The columns of figures."""
    words: list[Column]
    """The columns of text or codes, apart from the label."""
    label: Column | None
    """The column that is headed as the names of the series, if there is one."""
    status: Column | None = None
    volume: Column | None = None


def columns_of(table: Table) -> Columns:
    """Sort out the columns of a table whose periods run across its top or down its side."""
    return _across(table) if periods_across(table.headings) else _down(table)


def holds_codes(column: Column) -> bool:
    """Tell whether a column is headed as codes or ids, or holds nothing but the codes of UK areas."""
    return bool(_CODE_HEADING.search(column.heading)) or holds_area_codes(column)


def holds_area_codes(column: Column) -> bool:
    return bool(column.text.str.contains(f"(?i)^{AREA_CODE.pattern}$").all())


def _down(table: Table) -> Columns:
    """Sort out a table that has a column of periods."""
    headed = table.columns(_HEADINGS)
    dates = _dates(headed["period"])
    others = _other_columns(table)
    words = [column for column in others if _holds_words(column)]
    numeric = [column for column in others if column not in words and plain(column.heading) not in _NEVER_FIGURES]
    if not numeric:
        # Figures in a form that we cannot read are still the figures, and each will be reported as a problem.
        numeric = [column for column in words if column.text.str.contains(r"^\W*\d").any()]
        words = [column for column in words if column not in numeric]
    return Columns(
        periods=dates,
        values=_without_changes(table, numeric, has_volumes="volume" in headed),
        words=words,
        label=headed.get("series"),
        status=headed.get("status"),
        volume=headed.get("volume"),
    )


def _dates(column: Column) -> Column:
    """Give a column of months or quarters its years, from the column beside it or from the rows above."""
    years = column.table.column(["year"])
    is_part = plain(column.heading) in ("month", "quarter")
    if years is not None and is_part and not column.text.str.contains(r"\d{4}").all():
        column = joined(years, column)
    return with_years_carried(column)


def _other_columns(table: Table) -> list[Column]:
    """Return the headed columns that hold something, have not been read yet, and are not mere remarks."""
    columns = [
        table.column_at(position)
        for position, heading in enumerate(table.headings)
        if heading and heading not in table.fields and heading not in table.readings
    ]
    return [column for column in columns if column.text.count() and not _REMARK.fullmatch(plain(column.heading))]


def _holds_words(column: Column) -> bool:
    """Tell whether a column has no numbers, or has numbers that are codes and repeat, as a region's number does."""
    if _CODE_HEADING.search(column.heading) and column.text.is_duplicated().any():
        return True
    return not column.text.str.contains(_NUMBER).any()


def _without_changes(table: Table, numeric: list[Column], *, has_volumes: bool) -> list[Column]:
    """Leave out columns of changes, which follow from the figures beside them, unless there is nothing else."""
    changes = [column for column in numeric if _CHANGE.search(plain(column.heading))]
    if not changes or (changes == numeric and not has_volumes):
        return numeric
    for column in changes:
        table.fields[column.heading] = ""  # The note below names it, so the note of unused columns need not.
    headings = listed([f'"{column.heading}"' for column in changes])
    table.notes.append(
        f"{table.sheet.name}: these columns are taken for changes, and are not used: {headings}. "
        "To publish one, save it in a table by itself."
    )
    return [column for column in numeric if column not in changes]


def _across(table: Table) -> Columns:
    """Sort out a table whose headings are periods, or are months or quarters beside a column of years."""
    label = table.column(_LABELS)
    years = None
    if any(map(is_part_of_a_year, table.headings)):
        first_filled = next((position for position, cells in enumerate(table.cells) if cells.count()), 0)
        years = table.column(["year"]) or headed_column(table, first_filled, "year")
    elif label is None and not is_period(table.headings[0]) and table.column_at(0).text.count():
        label = headed_column(table, 0, "series")
    dates, values = unpivoted(table, years)
    long = dates.table

    def lengthened(column: Column) -> Column:
        return Column(long, column.heading, repeated_for(long, column.cells))

    taken = [column.heading for column in (label, years) if column is not None]
    others = [lengthened(column) for column in _other_columns(table) if column.heading not in taken]
    return Columns(
        periods=dates,
        values=[values],
        words=[column for column in others if _holds_words(column)],
        label=None if label is None else lengthened(label),
    )
