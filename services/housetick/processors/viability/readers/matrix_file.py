"""Reading a council's matrix: a row for each cell, or a grid of price by cost for each land value."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import pairwise, product

import polars as pl

from housetick.contracts import errors
from housetick.contracts.errors import InputError
from housetick.contracts.viability import APPRAISAL_TITLE
from housetick.processors.viability.model.matrix import INDICES
from housetick.processors.viability.readers.matrix_grids import grids_as_table
from housetick.readers.tables import Column, Document, Sheet, Table, plain
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import find_tables
from housetick.readers.tables.unused_sheets import note_unused_sheets

Changes = tuple[float, float, float]
"""The changes in price, cost and land at which a cell stands, in percent."""

NO_CHANGE: Changes = (0.0, 0.0, 0.0)
"""The changes at which the base cell stands."""

TARGET_DIRECTIONS = (1, -1, -1)
"""A target rises with house prices, and falls with build costs and with land values."""


def _spellings(*names: str) -> list[str]:
    """Return the headings that a column with any of these names may have."""
    endings = ("_change_pct", " change %", " change", "_pct", " %", "")
    return [name + ending for name, ending in product(names, endings)]


_HEADINGS = {
    "price": _spellings("price", "house price"),
    "cost": _spellings("cost", "build cost"),
    "land": _spellings("land", "land value", "alternative use value"),
    "target": _spellings("target"),
}
_CITATION_HEADINGS = ("source", "reference")
"""A column that says where each cell is printed cannot change a target."""
_APPRAISAL_SHEET = f"^{APPRAISAL_TITLE}$"
"""This heads a sheet of housetick's own workbook. Its lines on land would be taken for the titles of grids."""
_LARGEST_FRACTION = 2
"""No real axis or column of targets stays within this many percent of zero, so one that does holds fractions."""


def read_cells(document: Document, say: Callable[[str], None] = errors.warn) -> dict[Changes, int]:
    """Return the targets by their changes in price, cost and land. All are in percent."""
    cells: dict[Changes, int] = {}
    used_sheets = []
    for sheet in document.sheets:
        if sheet.mentions(_APPRAISAL_SHEET, rows=1):
            continue
        table = _table_in(sheet)
        if len(table):
            _add_cells(table, cells)
            table.finish(say)
            used_sheets.append(sheet)
    if not cells:
        raise InputError(
            f"{document.name}: a matrix needs the columns price_change_pct, cost_change_pct, land_change_pct and "
            'target_pct; or grids of price across and cost down, each under a title such as "Land +10%".'
        )
    note_unused_sheets(document, used=[sheet.name for sheet in used_sheets], say=say)
    for index_name in _indices_that_run_backwards(cells):
        say(
            f"{document.name}: its targets move the wrong way with {index_name}. They should rise with price, and fall "
            "with cost and land. Check the signs, and that each grid has price across and cost down."
        )
    return cells


def describe(changes: Changes) -> str:
    """Return a cell's place in words, such as "price +10%, cost +5%, land +0%"."""
    return ", ".join(f"{name} {change:+g}%" for name, change in zip(INDICES, changes, strict=True))


def _table_in(sheet: Sheet) -> Table:
    """Return a table with a row for each cell, whichever of the two layouts the sheet has."""
    tables = find_tables([sheet], _HEADINGS, required=list(_HEADINGS))
    return tables[0] if tables else grids_as_table(sheet)


def _add_cells(table: Table, cells: dict[Changes, int]) -> None:
    """Add a table's targets to `cells`. A cell may be given twice, but only with the same target."""
    table.refuse_cut_off()
    columns = table.columns(_HEADINGS)
    prices = _percentages(columns["price"])
    costs = _percentages(columns["cost"])
    lands = _percentages(columns["land"])
    targets = _percentages(columns["target"])
    is_not_whole = targets != targets.round()
    is_out_of_range = (targets < 0) | (targets > 100)
    columns["target"].reject(is_not_whole | is_out_of_range, "is not a whole percent from 0 to 100")
    table.raise_problems()

    citations = [heading for heading in table.headings if plain(heading) in _CITATION_HEADINGS]
    table.note_unused_columns("A matrix has one target for each price, cost and land.", used=citations)
    for line, price, cost, land, target in zip(table.lines, prices, costs, lands, targets, strict=True):
        changes = (price, cost, land)
        if changes not in cells:
            cells[changes] = int(target)
        elif cells[changes] != target:
            raise InputError(
                f"{table.sheet.place(line)}: the cell for {describe(changes)} has another target earlier. Keep one."
            )


def _percentages(column: Column) -> pl.Series:
    """Read a column in percent. It may hold fractions, because a spreadsheet stores 25% as 0.25."""
    values = numbers(column)
    column.reject(column.text.is_null(), "is not a number")
    all_are_small = (values.abs() <= _LARGEST_FRACTION).all()
    any_is_not_whole = (values != values.round()).any()
    if all_are_small and any_is_not_whole and not column.text.str.contains("%").any():
        column.note("read as fractions, so 0.1 is 10%. If they are in percent, write each with a % sign.")
        values = values * 100
    # Rounding removes the error that multiplying leaves, and adding zero turns -0.0 into 0.0.
    return values.round(decimals=6) + 0.0


def _indices_that_run_backwards(cells: Mapping[Changes, int]) -> list[str]:
    """Return the indices along which most steps move the target the wrong way, as in a grid that is transposed."""
    backwards = []
    for axis_number, (index_name, direction) in enumerate(zip(INDICES, TARGET_DIRECTIONS, strict=True)):
        moves = _moves_along_axis(cells, axis_number)
        right_way = sum(move * direction > 0 for move in moves)
        wrong_way = sum(move * direction < 0 for move in moves)
        if wrong_way > right_way:
            backwards.append(index_name)
    return backwards


def _moves_along_axis(cells: Mapping[Changes, int], axis_number: int) -> list[int]:
    """Return how far the target moves at each step up one axis, while the other two indices are held still."""
    targets_by_other_changes = defaultdict(list)
    for changes in sorted(cells):
        other_changes = changes[:axis_number] + changes[axis_number + 1 :]
        targets_by_other_changes[other_changes].append(cells[changes])
    moves = []
    for targets in targets_by_other_changes.values():
        moves += [later - earlier for earlier, later in pairwise(targets)]
    return moves
