"""Reading a matrix that is laid out as grids of price by cost, with one grid for each land value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables import Sheet, Table

_FIGURE = re.compile(r"[-+]?\d+(?:[.,]\d+)? ?%?")
_LAND_TITLE = re.compile(r"(?i)(?:land|alternative use)(?P<before>\D*?)(?P<size>\d+(?:[.,]\d+)?) ?%(?P<after>\D*)")
_FALL = re.compile(r"(?i)\b(?:down|minus|less|lower|below|fall\w*|decreas\w*|reduc\w*|drop\w*)\b")
_DIRECTION_OF_AN_AXIS = re.compile(r"(?i)(?:price|cost)s?\W*(?:down|across)")
_MINUS_SIGNS = str.maketrans("\u2212\u2013\u2014", "---")
_LINES_NAMED = 10


@dataclass(frozen=True, slots=True)
class _GridHeader:
    steps_across: Mapping[int, str]
    """The step at the top of each column, by the column's position."""
    has_prices_down: bool


def grids_as_table(sheet: Sheet) -> Table:
    """Return a sheet's grids as a table with a row for each cell. Its notes name figures that are in no grid."""
    land = _land_change_in(sheet.title, place=sheet.name)
    header = None
    rows = [["price", "cost", "land", "target"]]
    lines = [0]
    lines_with_strays = []
    for line, row in zip(sheet.lines, sheet.cells.rows(), strict=True):
        cells = {position: text for position, cell in enumerate(row) if (text := _tidied(cell))}
        figures = {position: text for position, text in cells.items() if _FIGURE.fullmatch(text)}
        words = " ".join(text for position, text in cells.items() if position not in figures)
        if (titled_land := _land_change_in(words, place=sheet.place(line))) is not None:
            land = titled_land
            header = None

        positions_read: set[int] = set()
        if header is None:
            if land is not None and len(figures) >= 2:
                header = _GridHeader(steps_across=figures, has_prices_down=_says_prices_run_down(words))
                positions_read = set(figures)
        elif land is not None and figures and (label_position := min(header.steps_across) - 1) in cells:
            step_down = cells[label_position]
            for position, step_across in header.steps_across.items():
                if position in cells:
                    price, cost = (step_down, step_across) if header.has_prices_down else (step_across, step_down)
                    rows.append([price, cost, land, cells[position]])
                    lines.append(line)
                    positions_read |= {label_position, position}
        if figures.keys() - positions_read:
            lines_with_strays.append(line)

    cell_rows = pl.DataFrame(rows, schema=list("0123"), orient="row")
    table = Table(Sheet(sheet.file, sheet.title, cell_rows, pl.Series(lines), sheet.options, sheet.typed), 0)
    if lines_with_strays:
        listed = ", ".join(map(str, lines_with_strays[:_LINES_NAMED]))
        more = " and others" if len(lines_with_strays) > _LINES_NAMED else ""
        table.notes.append(
            f"{sheet.name}: figures on {'rows' if sheet.typed else 'lines'} {listed}{more} are in no grid, and are not "
            'used. A grid needs a title such as "Land +10%", and a number to head each of its rows and columns.'
        )
    return table


def _tidied(cell: str | None) -> str:
    return (cell or "").strip().translate(_MINUS_SIGNS)


def _land_change_in(title: str, *, place: str) -> str | None:
    """Return the signed percentage in a title such as "Land +10%" or "Land value down 10%"."""
    match = _LAND_TITLE.search(_DIRECTION_OF_AN_AXIS.sub("", _tidied(title)))
    if match is None:
        return None
    before = match["before"]
    if re.search(r"-\s+$", before) and float(match["size"].replace(",", ".")) != 0:
        raise InputError(
            f'{place}: in "{title}" the dash may or may not be a minus sign. '
            f'Write "Land -{match["size"]}%" or "Land +{match["size"]}%".'
        )
    in_words = bool(_FALL.search(before) or _FALL.match(match["after"].strip()))
    is_a_fall = before.endswith("-") or (in_words and not before.endswith("+"))
    return f"{'-' if is_a_fall else ''}{match['size']}%"


def _says_prices_run_down(corner: str) -> bool:
    """A corner such as "price \\ cost" names the rows first, unless it says which way each runs."""
    if re.search(r"(?i)prices?\W*across|costs?\W*down", corner):
        return False
    return bool(re.search(r"(?i)costs?\W*across|prices?\W*down|price.*cost", corner))
