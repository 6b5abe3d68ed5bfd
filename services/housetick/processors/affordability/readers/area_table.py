"""Reading a table of areas, which has a row for each area and a column for each input."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from housetick.contracts.errors import InputError, suggestion
from housetick.processors.affordability.model.inputs import SERIES_INPUTS
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets

AREA_HEADINGS = ("area", "area code", "code", "LAD code", "cbsa", "authority")
_HEADINGS = {
    "area": AREA_HEADINGS,
    "title": ("title", "name", "area name"),
    "group": ("group",),
    # An input is headed by its own name, in which "%" may stand for "_pct". Two of them have other headings, below.
    **{name: (name, name.removesuffix("_pct") + " %") for name in (*SERIES_INPUTS, "base_period", "prices_period")},
    "income": ("income", "median income", "family income", "household income"),
    "council_tax": ("council_tax", "band D council tax"),
}
_LEAST_USUAL_PCT = {
    "rate_pct": 0.25,
    "expected_growth_pct": 0.25,
    "property_tax_pct": 0.05,
    "tax_rate_pct": 1,
    "state_tax_pct": 0.25,
}
"""The inputs that are in percent. A column whose figures are all smaller than this probably holds fractions."""
_ONE_WORD_FROM_A_LETTER = r"^\p{L}\S*$"
_AMOUNT_AFTER_CURRENCY = r"(?i)^(gbp|usd)[\d.,]+$"


def read_areas(document: Document, say: Callable[[str], None]) -> dict[str, dict[str, Any]]:
    """Return each area's inputs by its code. An empty cell is left out, so that the study's own input serves."""
    table = only_table(document.sheets, _HEADINGS, required=["area"], kind="a table of areas")
    table.refuse_cut_off()
    columns = table.columns(_HEADINGS)
    _refuse_unknown_columns(table)
    codes = columns.pop("area")
    codes.reject(codes.labels.is_null(), "names no area")
    codes.reject(codes.labels.is_duplicated(), "is on more than one row")
    cells_by_input = {
        name: _numbers_or_series(name, column) if name in SERIES_INPUTS else column.text.to_list()
        for name, column in columns.items()
    }
    table.note_unused_columns("Head each column with the name of an input.")
    table.finish(say)
    note_unused_sheets(document, used=[table.sheet.name], say=say)

    inputs_by_area = {}
    for row, code in enumerate(codes.labels):
        inputs_by_area[code] = {name: cells[row] for name, cells in cells_by_input.items() if cells[row] is not None}
    return inputs_by_area


def _refuse_unknown_columns(table: Table) -> None:
    for heading in table.headings:
        if heading and heading not in table.fields:
            hint = suggestion(heading, _HEADINGS)
            raise InputError(f'{table.sheet.name}: "{heading}" is not an input.{hint} Rename or remove the column.')


def _numbers_or_series(name: str, column: Column) -> list[object]:
    """Return a number or the name of a series for each cell of an input's column."""
    in_percent = name in _LEAST_USUAL_PCT
    if in_percent and column.table.sheet.workbook and "%" in column.heading:
        raise InputError(f'{column.place}: a cell shown as 5% holds 0.05. Type 5, and end the heading with "_pct".')

    names_a_series = column.text.str.contains(_ONE_WORD_FROM_A_LETTER) & ~column.text.str.contains(
        _AMOUNT_AFTER_CURRENCY
    )
    without_series = replace(column, cells=column.cells.set(names_a_series.fill_null(False), None))
    figures = numbers(without_series, money=not in_percent)
    largest = figures.abs().max()
    if in_percent and isinstance(largest, float) and 0 < largest < _LEAST_USUAL_PCT[name]:
        column.note(f"read as percent, so its largest figure is {largest:g}%. If they are fractions, multiply by 100.")
    return [text if figure is None else figure for figure, text in zip(figures, column.text, strict=True)]
