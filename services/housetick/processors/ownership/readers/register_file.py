"""Reading a register: a table of the shares that a landlord retained when it sold homes."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from housetick.contracts.errors import InputError
from housetick.processors.ownership.readers.columns import (
    AREA_HEADINGS,
    PRICE_HEADINGS,
    SHARE_HEADINGS,
    area_keys,
    finish,
    note_empty_cells,
    open_table,
    pounds,
    require_cells,
    shares,
)
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells as tape_cells

_HEADINGS = {
    "area": AREA_HEADINGS,
    "date": ("quarter", "date", "sale date", "period"),
    "retained": ("retained_value", "initial value", "retained equity"),
    "surplus": ("construction_surplus",),
    "price": PRICE_HEADINGS,
    "share": SHARE_HEADINGS,
    "cost": ("cost", "total cost"),
}


def read_cohorts(document: Document, say: Callable[[str], None]) -> list[dict[str, Any]]:
    """Add up a register by area and quarter, and return the fields of each `Cohort`.

    A row gives either the value retained, or a home's price and the share sold, and perhaps its cost.
    """
    table, columns = open_table(document, _HEADINGS, required=("area", "date"), kind="a register")
    require_cells(columns["area"], columns["date"])
    retained = _retained_values(table, columns)
    surpluses = _construction_surpluses(table, columns)
    days = tape_cells.dates(columns["date"])
    # Only the quarter is used, so it does not matter which day stands for it.
    table.notes[:] = [note for note in table.notes if "middle month" not in note]
    _note_displaced_columns(table, columns)
    finish(document, table, say, headings=_HEADINGS)
    rows = pl.DataFrame(
        {
            "area": area_keys(columns["area"]),
            "quarter": days.dt.strftime("%Y-Q") + days.dt.quarter().cast(pl.String),
            "retained_value": retained,
            "construction_surplus": surpluses,
        }
    )
    # Sorting by the amounts too makes the sums the same to the last bit, whatever the order of the file's rows.
    sorted_rows = rows.sort(pl.all())
    cohorts = sorted_rows.group_by("area", "quarter", maintain_order=True).sum()
    return cohorts.to_dicts()


def _retained_values(table: Table, columns: Mapping[str, Column]) -> pl.Series:
    """Return the value of each retained share: as it is stated, or else the part of the price that was not sold."""
    if "retained" in columns:
        require_cells(columns["retained"])
        return pounds(columns["retained"])
    if "price" in columns and "share" in columns:
        require_cells(columns["price"], columns["share"])
        return pounds(columns["price"]) * (1 - shares(columns["share"]))
    raise InputError(f'{table.sheet.name}: a register needs a column "retained_value", or "price" and "share_pct".')


def _construction_surpluses(table: Table, columns: Mapping[str, Column]) -> pl.Series:
    """Return each construction surplus: as it is stated, or else the price less the cost, or else zero."""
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
