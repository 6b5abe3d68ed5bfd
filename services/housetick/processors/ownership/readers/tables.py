"""What the readers of sales, lettings and registers share, and the reader of a register's cohorts."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import polars as pl

from housetick.contracts import regions
from housetick.contracts.errors import InputError
from housetick.contracts.regions import AREA_CODE
from housetick.readers.tables import Column, Document, Table, plain
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.rates import SHARE
from housetick.readers.tables.sheet import Aliases
from housetick.readers.tables.table import only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets
from housetick.readers.tapes import cells as tape_cells

AREA_HEADINGS = ("area", "region", "area code", "government region")
SHARE_HEADINGS = ("share_pct", "share", "share %", "share bought", "share sold", "initial share")
PRICE_HEADINGS = ("price", "value", "market value", "property value")
_REGISTER_HEADINGS = {
    "area": AREA_HEADINGS,
    "date": ("quarter", "date", "sale date", "period"),
    "retained": ("retained_value", "initial value", "retained equity"),
    "surplus": ("construction_surplus",),
    "price": PRICE_HEADINGS,
    "share": SHARE_HEADINGS,
    "cost": ("cost", "total cost"),
}
_REGIONS = {plain(name): code for code, name in regions.NAMES.items()}
_REGIONS |= {
    "east": "E12000006",
    "eastern": "E12000006",
    "yorkshireandhumber": "E12000003",
    "yorkshirehumber": "E12000003",
}
_TIMES_A_YEAR = {
    "weekly": (re.compile(r"(?i)week|\bp/?w\b"), 52),
    "monthly": (re.compile(r"(?i)month|\bpcm\b|\bp/?m\b"), 12),
}
_LEAST_USUAL_INCOME = 5000


def open_table(
    document: Document, headings: Aliases, *, required: Sequence[str], kind: str
) -> tuple[Table, dict[str, Column]]:
    """Return the one table that has the required columns, and its columns by field."""
    table = only_table(document.sheets, headings, required, kind)
    table.refuse_cut_off()
    if not len(table):
        raise InputError(f"{table.sheet.name}: it has a header and no rows.")
    return table, table.columns(headings)


def finish(document: Document, table: Table, say: Callable[[str], None], *, columns_read: Sequence[str]) -> None:
    """Refuse a table that has problems. Otherwise say how it was read, and what in the file was not."""
    table.note_unused_columns(f"If one matters, give it one of these headings: {', '.join(columns_read)}.")
    table.finish(say)
    note_unused_sheets(document, used=[table.sheet.name], say=say)


def require_cells(*columns: Column) -> None:
    for column in columns:
        column.reject(column.text.is_null(), "is missing")


def pounds(column: Column, least: float = 0) -> pl.Series:
    return tape_cells.money(column, least) / 100


def yearly_pounds(column: Column) -> pl.Series:
    """Read amounts a year. A heading such as "Income [weekly]" says that they are for less."""
    for frequency, (pattern, times_a_year) in _TIMES_A_YEAR.items():
        if pattern.search(column.heading):
            column.note(f"read as {frequency}, and multiplied by {times_a_year}.")
            return pounds(column) * times_a_year
    return pounds(column)


def note_low_incomes(column: Column, incomes: pl.Series) -> None:
    median = incomes.filter(incomes > 0).median()
    if isinstance(median, float) and median < _LEAST_USUAL_INCOME:
        column.note(
            f"incomes are read as pounds a year, and their median is only {median:,.0f}. If they are not, end the "
            'heading with "[weekly]", "[monthly]" or "(£000)".'
        )


def note_rows(column: Column, rows: pl.Series, what_they_have: str, consequence: str) -> None:
    """Say how many rows have something, where the first is, and what is done with them."""
    positions = rows.fill_null(False).arg_true()
    if not len(positions):
        return
    first = positions[0]
    line = f"{'row' if column.table.sheet.typed else 'line'} {column.table.lines[first]}"
    example = f"the empty cell on {line}" if column.text[first] is None else column.cited(first)
    count = "1 row has" if len(positions) == 1 else f"{len(positions):,} rows have"
    column.note(f"{count} {what_they_have}, such as {example}. {consequence}")


def note_empty_cells(column: Column | None, *, taken_as: str) -> None:
    if column is not None:
        note_rows(column, column.text.is_null(), "no value", f"That is taken as {taken_as}.")


def area_key(name: str) -> str:
    """Return an area's code if it is one, or if it is a region's name. Any other name stands for itself."""
    return name.upper() if AREA_CODE.fullmatch(name.upper()) else _REGIONS.get(plain(name), name)


def area_keys(column: Column) -> pl.Series:
    return column.text.replace({name: area_key(name) for name in column.text.drop_nulls().unique()})


def read_cohorts(document: Document, say: Callable[[str], None]) -> list[dict[str, Any]]:
    """Add up a register by area and quarter.

    A row gives the value retained; or else a home's price and the share sold, and perhaps its cost.
    """
    table, columns = open_table(document, _REGISTER_HEADINGS, required=("area", "date"), kind="a register")
    require_cells(columns["area"], columns["date"])
    retained = _retained_values(table, columns)
    surpluses = _construction_surpluses(table, columns)
    days = tape_cells.dates(columns["date"])
    # Only the quarter is used, so it does not matter which day stands for it.
    table.notes[:] = [note for note in table.notes if "middle month" not in note]
    _note_displaced_columns(table, columns)
    finish(document, table, say, columns_read=[names[0] for names in _REGISTER_HEADINGS.values()])
    rows = pl.DataFrame(
        {
            "area": area_keys(columns["area"]),
            "quarter": days.dt.strftime("%Y-Q") + days.dt.quarter().cast(pl.String),
            "retained_value": retained,
            "construction_surplus": surpluses,
        }
    )
    return rows.sort(pl.all()).group_by("area", "quarter", maintain_order=True).sum().to_dicts()


def _retained_values(table: Table, columns: Mapping[str, Column]) -> pl.Series:
    if "retained" in columns:
        require_cells(columns["retained"])
        return pounds(columns["retained"])
    if "price" in columns and "share" in columns:
        require_cells(columns["price"], columns["share"])
        return pounds(columns["price"]) * (1 - tape_cells.fractions(columns["share"], SHARE, 0, 1))
    raise InputError(f'{table.sheet.name}: a register needs a column "retained_value", or "price" and "share_pct".')


def _construction_surpluses(table: Table, columns: Mapping[str, Column]) -> pl.Series:
    if "surplus" in columns:
        note_empty_cells(columns["surplus"], taken_as="no construction surplus")
        return numbers(columns["surplus"], money=True).fill_null(0)
    if "cost" in columns and "price" in columns:
        note_empty_cells(columns["cost"], taken_as="no construction surplus")
        if "retained" in columns:
            note_empty_cells(columns["price"], taken_as="no construction surplus")
        return (pounds(columns["price"]) - pounds(columns["cost"])).fill_null(0)
    return pl.repeat(0.0, len(table), eager=True)


def _note_displaced_columns(table: Table, columns: Mapping[str, Column]) -> None:
    """Name the columns that a register can have, and that this one's other columns leave unread."""
    reasons = {
        "price": "the value retained is given",
        "share": "the value retained is given",
        "cost": "the construction surplus is given" if "surplus" in columns else "there is no price to take it from",
    }
    for field, reason in reasons.items():
        if field in columns and columns[field].heading not in table.readings:
            columns[field].note(f"it is not used, because {reason}.")
