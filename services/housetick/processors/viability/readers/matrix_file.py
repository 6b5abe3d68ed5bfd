"""Reading a council's matrix: a row for each cell, or a grid of price by cost for each land value."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import polars as pl

from housetick.contracts import errors
from housetick.contracts.errors import InputError
from housetick.processors.viability.model.policy import INDICES
from housetick.processors.viability.readers.matrix_grids import grids_as_table
from housetick.readers.tables import Column, Document, Sheet, Table, plain
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import find_table
from housetick.readers.tables.unused_sheets import note_unused_sheets

Changes = tuple[float, float, float]

TARGET_DIRECTIONS = (1, -1, -1)
"""A target rises with house prices, and falls with build costs and with land values."""

_HEADINGS = {
    name: [f"{word}{ending}" for word in words for ending in ("_change_pct", " change %", " change", "_pct", " %", "")]
    for name, words in {
        "price": ("price", "house price"),
        "cost": ("cost", "build cost"),
        "land": ("land", "land value", "alternative use value"),
        "target": ("target",),
    }.items()
}
_CITATION_HEADINGS = ("source", "reference")
"""A column that says where each cell is printed cannot change a target."""
_LARGEST_FRACTION = 2


def read_cells(document: Document, say: Callable[[str], None] = errors.warn) -> dict[Changes, int]:
    """Return the targets by their changes in price, cost and land. All are in percent."""
    cells: dict[Changes, int] = {}
    used_sheets = []
    for sheet in document.sheets:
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
    for index in _indices_that_run_backwards(cells):
        say(
            f"{document.name}: its targets move the wrong way with {index}. They should rise with price, and fall with "
            "cost and land. Check the signs, and that each grid has price across and cost down."
        )
    return cells


def describe(changes: Sequence[float]) -> str:
    return ", ".join(f"{name} {change:+g}%" for name, change in zip(INDICES, changes, strict=True))


def _table_in(sheet: Sheet) -> Table:
    with_a_row_for_each_cell = find_table([sheet], _HEADINGS, list(_HEADINGS))
    return with_a_row_for_each_cell[0] if with_a_row_for_each_cell else grids_as_table(sheet)


def _add_cells(table: Table, cells: dict[Changes, int]) -> None:
    table.refuse_cut_off()
    columns = table.columns(_HEADINGS)
    prices, costs, lands, targets = (_percentages(columns[name]) for name in _HEADINGS)
    columns["target"].reject(
        (targets != targets.round()) | (targets < 0) | (targets > 100), "is not a whole percent from 0 to 100"
    )
    table.raise_problems()
    citations = [heading for heading in table.headings if plain(heading) in _CITATION_HEADINGS]
    table.note_unused_columns("A matrix has one target for each price, cost and land.", used=citations)
    for line, price, cost, land, target in zip(table.lines, prices, costs, lands, targets, strict=True):
        changes = (price, cost, land)
        if cells.setdefault(changes, int(target)) != target:
            raise InputError(
                f"{table.sheet.place(line)}: the cell for {describe(changes)} has another target earlier. Keep one."
            )


def _percentages(column: Column) -> pl.Series:
    """A spreadsheet stores 25% as 0.25. No real axis or target stays within two percent, so that tells them apart."""
    values = numbers(column)
    column.reject(column.text.is_null(), "is not a number")
    is_small = (values.abs() <= _LARGEST_FRACTION).all()
    if is_small and (values != values.round()).any() and not column.text.str.contains("%").any():
        column.note("read as fractions, so 0.1 is 10%. If they are in percent, write each with a % sign.")
        values = values * 100
    # Adding zero turns -0.0 into 0.0.
    return values.round(6) + 0.0


def _indices_that_run_backwards(cells: Mapping[Changes, int]) -> list[str]:
    """Return the indices along which most steps move the target the wrong way, as in a grid that is transposed."""
    backwards = []
    for axis, (index, direction) in enumerate(zip(INDICES, TARGET_DIRECTIONS, strict=True)):
        targets_along_axis = defaultdict(list)
        for changes in sorted(cells):
            other_changes = changes[:axis] + changes[axis + 1 :]
            targets_along_axis[other_changes].append(cells[changes])
        goes_the_right_way = Counter(
            (later - earlier) * direction > 0
            for targets in targets_along_axis.values()
            for earlier, later in pairwise(targets)
            if later != earlier
        )
        if goes_the_right_way[False] > goes_the_right_way[True]:
            backwards.append(index)
    return backwards
