"""Finding a plain table in a sheet: where its header is, and what is written above it."""

import re
from dataclasses import dataclass

from housetick.contracts.errors import InputError
from housetick.readers.tables import Sheet, Table, plain
from housetick.readers.tables.dates import MONTHS, read_stamp

PERIOD_HEADINGS = ("period", "date", "time period", "observation_date", "month", "quarter", "time", "as at", "year")
_HEADLESS = {
    "a period and a value": 2,
    "FHFA's all-transactions index": 4,
    "FHFA's metro index": 6,
    "Code-Point Open": 10,
    "Price Paid, for `backtest`": 16,
}


@dataclass(frozen=True, slots=True)
class TitledTable:
    table: Table
    titles: str
    """The sheet's name and the rows above the header, which may say what the figures are."""


def find_plain_table(sheet: Sheet) -> TitledTable | None:
    """None if the sheet has no periods, down its side or across its top."""
    if (table := _ons_time_series(sheet)) is not None:
        return TitledTable(table, titles="")
    for position, row in enumerate(sheet.head):
        cells = [cell for cell in row if cell]
        if len(cells) < 2:
            continue
        if any(plain(cell) in map(plain, PERIOD_HEADINGS) for cell in cells) or periods_across(row):
            return TitledTable(Table(sheet, position), _titles(sheet, position))
        if is_period(cells[0]):
            return _starting_at(sheet, position)
    return None


def _starting_at(sheet: Sheet, first_row: int) -> TitledTable:
    """The table whose first period is in this row. Its periods have no heading that we know, or it has no header."""
    cells = [cell for cell in sheet.head[first_row] if cell]
    start = sheet.head[first_row].index(cells[0])
    above = next((position for position in reversed(range(first_row)) if any(sheet.head[position])), None)
    if above is not None and any(sheet.head[above][start + 1 :]):
        headings = list(sheet.head[above])
        # The corner cell often says what the whole table holds.
        titles = f"{_titles(sheet, above)} {headings[start]}"
        headings[start] = "period"
        return TitledTable(Table(sheet, above, headings), titles)
    if len(cells) == 2 or (len(cells) == 3 and cells[2].isalpha()):
        headings = [""] * start + ["period", "value", "status"]
        return TitledTable(Table(sheet, first_row - 1, headings[: sheet.cells.width]), _titles(sheet, first_row))
    raise no_header(sheet, first_row)


def _titles(sheet: Sheet, header_row: int) -> str:
    return " ".join([sheet.title, *(cell for row in sheet.head[:header_row] for cell in row if cell)])


def _ons_time_series(sheet: Sheet) -> Table | None:
    """The ONS's downloads have a row each for the title, id and unit of every series, and then the periods."""
    first_row = next((position for position, row in enumerate(sheet.head) if row and is_period(row[0])), 0)
    described = {plain(row[0]): row[1:] for row in sheet.head[:first_row]}
    if "cdid" not in described:
        return None
    nothing = [""] * len(described["cdid"])
    headings = ["period"]
    for cdid, title, unit in zip(
        described["cdid"], described.get("title", nothing), described.get("unit", nothing), strict=True
    ):
        # What is in square brackets describes a column, and is no part of its name.
        description = re.sub(r"[\[\]]", "", f"{title}; {unit}")
        headings.append(f"{cdid} [{description}]" if cdid else "")
    return Table(sheet, first_row - 1, headings)


def no_header(sheet: Sheet, row: int) -> InputError:
    width = max(at + 1 for at, cell in enumerate(sheet.head[row]) if cell)
    nearest = sorted(_HEADLESS, key=lambda layout: abs(_HEADLESS[layout] - width))[:2]
    layouts = " and ".join(f"{layout} ({_HEADLESS[layout]} fields)" for layout in nearest)
    return InputError(
        f"{sheet.place(sheet.lines[row])}: the file has no header and {width} fields, so which is which cannot be "
        f'told. It nearly matches {layouts}. Add a header, with "period" over the periods.'
    )


def is_period(cell: str) -> bool:
    """Five digits could be one of Excel's dates, but are more likely a price."""
    return read_stamp(cell) is not None and not re.fullmatch(r"\d{5}([.,]\d+)?", cell)


def is_part_of_a_year(cell: str) -> bool:
    return plain(cell) in MONTHS or bool(re.fullmatch(r"q[1-4]", plain(cell)))


def periods_across(row: list[str]) -> bool:
    """Whether a row is a header of periods, and not a period followed by figures that look like years."""
    marked = [is_period(cell) or is_part_of_a_year(cell) for cell in row if cell]
    if sum(marked) < 2:
        return False
    if marked[0]:
        return all(marked)
    return marked[marked.index(True) + 1]
