"""Reading a matrix that is laid out as grids of price by cost, with one grid for each land value.

A grid has a title that gives its change in land value, a header of steps, and then a step at the left of each row:

    Land +10%
    cost / price    0   10
               0   20   30
               5   15   25
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables import Sheet, Table

_FIGURE = re.compile(r"[-+]?\d+(?:[.,]\d+)? ?%?")
_LAND_TITLE = re.compile(r"(?i)(?:land|alternative use)(?P<before>\D*?)(?P<size>\d+(?:[.,]\d+)?) ?%(?P<after>\D*)")
_WORD_FOR_A_FALL = re.compile(r"(?i)\b(?:down|minus|less|lower|below|fall\w*|decreas\w*|reduc\w*|drop\w*)\b")
_ENDS_WITH_DASH_AND_SPACE = re.compile(r"-\s+$")
_DIRECTION_OF_AN_AXIS = re.compile(r"(?i)(?:price|cost)s?\W*(?:down|across)")
_PRICES_RUN_ACROSS = re.compile(r"(?i)prices?\W*across|costs?\W*down")
_PRICES_RUN_DOWN = re.compile(r"(?i)costs?\W*across|prices?\W*down")
_PRICE_IS_NAMED_FIRST = re.compile(r"(?i)price.*cost")
_DASHES_TO_HYPHENS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")

_HEADINGS = ("price", "cost", "land", "target")
_FEWEST_STEPS_IN_A_HEADER = 2
_MOST_LINES_NAMED = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class _Row:
    """What is written in one row of a sheet."""

    cells: Mapping[int, str]
    """The text of each cell that is not empty, by its column's position."""
    figures: Mapping[int, str]
    """The cells that hold a number or a percentage."""
    words: str
    """The text of all the other cells, joined."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _Grid:
    """What a grid's title and header say about the rows below them."""

    land: str
    steps_across: Mapping[int, str]
    """The step at the top of each column, by the column's position."""
    has_prices_down: bool

    @property
    def label_position(self) -> int:
        """The position of the column that has each row's step, which is just left of the targets."""
        return min(self.steps_across) - 1

    def matrix_cells_in(self, row: _Row) -> dict[int, list[str]]:
        """Return the price, cost, land and target of each matrix cell in a row, by its column's position."""
        if not row.figures or self.label_position not in row.cells:
            return {}
        step_down = row.cells[self.label_position]
        matrix_cells = {}
        for position, step_across in self.steps_across.items():
            if position not in row.cells:
                continue
            price = step_down if self.has_prices_down else step_across
            cost = step_across if self.has_prices_down else step_down
            matrix_cells[position] = [price, cost, self.land, row.cells[position]]
        return matrix_cells


def grids_as_table(sheet: Sheet) -> Table:
    """Return a sheet's grids as a table with a row for each cell. Its notes name figures that are in no grid."""
    land = _land_change_in(sheet.title, place=sheet.name)
    grid = None
    matrix_cells: list[list[str]] = []
    line_of_each_cell: list[int] = []
    lines_with_strays = []
    for line, sheet_row in zip(sheet.lines, sheet.cells.rows(), strict=True):
        row = _read_row(sheet_row)
        land_in_title = _land_change_in(row.words, place=sheet.place(line))
        if land_in_title is not None:
            land = land_in_title
            grid = None

        stray_positions = set(row.figures)
        if grid is not None:
            for position, matrix_cell in grid.matrix_cells_in(row).items():
                matrix_cells.append(matrix_cell)
                line_of_each_cell.append(line)
                stray_positions -= {grid.label_position, position}
        elif land is not None and len(row.figures) >= _FEWEST_STEPS_IN_A_HEADER:
            grid = _Grid(land=land, steps_across=row.figures, has_prices_down=_says_prices_run_down(row.words))
            stray_positions.clear()
        if stray_positions:
            lines_with_strays.append(line)

    table = _table_of(matrix_cells, lines=line_of_each_cell, read_from=sheet)
    if lines_with_strays:
        table.notes.append(_note_on_strays(sheet, lines_with_strays))
    return table


def _read_row(sheet_row: Sequence[str | None]) -> _Row:
    texts = map(_tidied, sheet_row)
    cells = {position: text for position, text in enumerate(texts) if text}
    figures = {position: text for position, text in cells.items() if _FIGURE.fullmatch(text)}
    words = " ".join(text for position, text in cells.items() if position not in figures)
    return _Row(cells=cells, figures=figures, words=words)


def _tidied(cell: str | None) -> str:
    return (cell or "").strip().translate(_DASHES_TO_HYPHENS)


def _table_of(matrix_cells: list[list[str]], *, lines: list[int], read_from: Sheet) -> Table:
    """Make the table that a file with a row for each cell would give. A refusal still names the grid's own line."""
    # A sheet's columns are named by their positions. The headings are on no line of the file, so they get line 0.
    column_names = [str(position) for position in range(len(_HEADINGS))]
    sheet = Sheet(
        file=read_from.file,
        title=read_from.title,
        cells=pl.DataFrame([list(_HEADINGS), *matrix_cells], schema=column_names, orient="row"),
        lines=pl.Series([0, *lines]),
        options=read_from.options,
        typed=read_from.typed,
    )
    return Table(sheet, header_row=0)


def _note_on_strays(sheet: Sheet, lines: Sequence[int]) -> str:
    listed = ", ".join(map(str, lines[:_MOST_LINES_NAMED]))
    if len(lines) > _MOST_LINES_NAMED:
        listed += " and others"
    noun = "rows" if sheet.typed else "lines"
    return (
        f"{sheet.name}: figures on {noun} {listed} are in no grid, and are not used. "
        'A grid needs a title such as "Land +10%", and a number to head each of its rows and columns.'
    )


def _land_change_in(title: str, *, place: str) -> str | None:
    """Return the signed percentage in a title such as "Land +10%" or "Land value down 10%", if it is one."""
    # In "Land 10%, costs down", the word "down" is about the layout, and does not mean a fall.
    without_layout = _DIRECTION_OF_AN_AXIS.sub("", _tidied(title))
    match = _LAND_TITLE.search(without_layout)
    if match is None:
        return None
    size = match["size"]
    is_zero = float(size.replace(",", ".")) == 0
    if _ENDS_WITH_DASH_AND_SPACE.search(match["before"]) and not is_zero:
        raise InputError(
            f'{place}: in "{title}" the dash may or may not be a minus sign. Write "Land -{size}%" or "Land +{size}%".'
        )
    sign = "-" if _is_a_fall(before_size=match["before"], after_size=match["after"]) else ""
    return f"{sign}{size}%"


def _is_a_fall(*, before_size: str, after_size: str) -> bool:
    """Return whether the text around a title's number makes it a fall. A sign counts for more than any word."""
    if before_size.endswith("-"):
        return True
    if before_size.endswith("+"):
        return False
    return bool(_WORD_FOR_A_FALL.search(before_size) or _WORD_FOR_A_FALL.match(after_size.strip()))


def _says_prices_run_down(corner: str) -> bool:
    """Read a grid's corner. One such as "price \\ cost" names the rows first, unless it says which way each runs."""
    if _PRICES_RUN_ACROSS.search(corner):
        return False
    return bool(_PRICES_RUN_DOWN.search(corner) or _PRICE_IS_NAMED_FIRST.search(corner))
