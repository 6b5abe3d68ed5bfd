"""Reading a council's matrix: a row for each cell, or a grid of price by cost for each land value."""

import re

import polars as pl

from housetick.errors import InputError
from housetick.files import Column, Document, Sheet, Table
from housetick.files.numbers import numbers
from housetick.files.table import find_table

Changes = tuple[float, float, float]

_HEADINGS = {
    name: [f"{word}{ending}" for word in words for ending in ("_change_pct", " change %", " change", "_pct", " %", "")]
    for name, words in {
        "price": ("price", "house price"),
        "cost": ("cost", "build cost"),
        "land": ("land", "land value", "alternative use value"),
        "target": ("target",),
    }.items()
}
_NUMBER = r"[-+\u2212]?\d+(?:[.,]\d+)?"
_LAND_TITLE = re.compile(rf"(?:land|alternative use)\D*?({_NUMBER}) ?%", re.I)


def read_cells(document: Document) -> dict[Changes, int]:
    """Targets by their changes in price, cost and land. All are in percent."""
    tables = find_table(document.sheets, _HEADINGS, list(_HEADINGS))
    tables = tables or [table for sheet in document.sheets if len(table := _grids(sheet))]
    cells: dict[Changes, int] = {}
    for table in tables:
        table.refuse_cut_off()
        found = table.columns(_HEADINGS)
        price, cost, land, target = (_percentages(found[name]) for name in _HEADINGS)
        found["target"].reject(
            (target != target.round()) | (target < 0) | (target > 100), "is not a whole percent from 0 to 100"
        )
        table.raise_problems()
        for line, *changes, percent in zip(table.lines, price, cost, land, target, strict=True):
            if cells.setdefault((changes[0], changes[1], changes[2]), int(percent)) != percent:
                raise InputError(
                    f"{table.sheet.place(line)}: the cell for {describe(changes)} has another target earlier."
                )
    if not cells:
        raise InputError(
            f"{document.name}: a matrix needs the columns price_change_pct, cost_change_pct, land_change_pct and "
            'target_pct; or grids of price across and cost down, each under a title such as "Land +10%".'
        )
    return cells


def describe(changes: "Changes | list[float]") -> str:
    return ", ".join(f"{name} {change:+g}%" for name, change in zip(_HEADINGS, changes, strict=False))


def _percentages(column: Column) -> pl.Series:
    """A spreadsheet stores 25% as 0.25. No real axis or target stays within one percent, so that tells them apart."""
    values = numbers(column)
    column.reject(column.text.is_null(), "is not a number")
    fractions = (
        (values.abs() <= 1).all() and (values != values.round()).any() and not column.text.str.contains("%").any()
    )
    return (values * (100 if fractions else 1)).round(6) + 0.0


def _grids(sheet: Sheet) -> Table:
    """The sheet's grids, as a table with a row for each cell."""
    land = title[1] if (title := _LAND_TITLE.search(sheet.title)) else None
    across: dict[int, str] = {}
    rows, lines, transposed = [list(_HEADINGS)], [0], False
    for line, row in zip(sheet.lines, sheet.cells.rows(), strict=True):
        cells = {at: text for at, cell in enumerate(row) if (text := (cell or "").strip())}
        figures = {at: text for at, text in cells.items() if re.fullmatch(rf"{_NUMBER} ?%?", text)}
        words = " ".join(text for at, text in cells.items() if at not in figures)
        if title := _LAND_TITLE.search(words):
            land, across = title[1], {}
        if land is None or len(figures) < 2:
            continue
        if not across:
            across, transposed = figures, bool(re.match(r"(?i)\W*price.*cost", words))
        elif (down := cells.get(min(across) - 1)) is not None:
            for at, heading in across.items():
                if at in cells:
                    rows.append([*((down, heading) if transposed else (heading, down)), land, cells[at]])
                    lines.append(line)
    grid = pl.DataFrame(rows, schema=list("0123"), orient="row")
    return Table(Sheet(sheet.file, sheet.title, grid, pl.Series(lines), sheet.options, sheet.typed), 0)
