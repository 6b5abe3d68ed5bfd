"""Finds a plain table in a sheet: where its header is, and what is written above it."""

import re
from dataclasses import dataclass

from housetick.contracts.errors import InputError
from housetick.readers.tables import Sheet, Table, plain
from housetick.readers.tables.dates import MONTHS, read_stamp

PERIOD_HEADINGS = ("period", "date", "time period", "observation_date", "month", "quarter", "time", "as at", "year")
_FIELDS_BY_HEADLESS_LAYOUT = {
    "a period and a value": 2,
    "FHFA's all-transactions index": 4,
    "FHFA's metro index": 6,
    "Code-Point Open": 10,
    "Price Paid, for `backtest`": 16,
}


@dataclass(frozen=True, slots=True)
class TitledTable:
    """A plain table, and the words above it."""

    table: Table
    titles: str
    """The sheet's name and the rows above the header, which may say what the figures are."""


def find_plain_table(sheet: Sheet) -> TitledTable | None:
    """Return the sheet's table, or None if it has no periods down its side or across its top."""
    table = _ons_time_series(sheet)
    if table is not None:
        return TitledTable(table, titles="")
    for position, row in enumerate(sheet.head):
        cells = [cell for cell in row if cell]
        if len(cells) < 2:
            continue
        has_period_heading = any(plain(cell) in map(plain, PERIOD_HEADINGS) for cell in cells)
        if has_period_heading or periods_across(row):
            return TitledTable(Table(sheet, position), _titles(sheet, position))
        if is_period(cells[0]):
            return _starting_at(sheet, position)
    return None


def _starting_at(sheet: Sheet, first_row: int) -> TitledTable:
    """Return the table whose first period is in this row. Its periods have no known heading, or it has no header."""
    cells = [cell for cell in sheet.head[first_row] if cell]
    start = sheet.head[first_row].index(cells[0])
    filled_rows_above = [position for position in range(first_row) if any(sheet.head[position])]
    above = max(filled_rows_above, default=None)
    if above is not None and any(sheet.head[above][start + 1 :]):
        headings = list(sheet.head[above])
        # The corner cell often says what the whole table holds.
        titles = f"{_titles(sheet, above)} {headings[start]}"
        headings[start] = "period"
        return TitledTable(Table(sheet, above, headings), titles)
    ends_with_a_status = len(cells) == 3 and cells[2].isalpha()
    if len(cells) == 2 or ends_with_a_status:
        headings = [""] * start + ["period", "value", "status"]
        table = Table(sheet, first_row - 1, headings[: sheet.cells.width])
        return TitledTable(table, _titles(sheet, first_row))
    raise no_header_error(sheet, first_row)


def _titles(sheet: Sheet, header_row: int) -> str:
    texts = [sheet.title]
    for row in sheet.head[:header_row]:
        texts += filter(None, row)
    return " ".join(texts)


def _ons_time_series(sheet: Sheet) -> Table | None:
    """Return the table of an ONS download, or None if the sheet is not one.

    Above its periods it has a row each for the title, the id (CDID) and the unit of every series.
    """
    first_row = next((position for position, row in enumerate(sheet.head) if row and is_period(row[0])), 0)
    described = {plain(row[0]): row[1:] for row in sheet.head[:first_row]}
    if "cdid" not in described:
        return None
    ids = described["cdid"]
    blanks = [""] * len(ids)
    titles = described.get("title", blanks)
    units = described.get("unit", blanks)
    headings = ["period"]
    for cdid, title, unit in zip(ids, titles, units, strict=True):
        # What is in square brackets describes a column, and is no part of its name.
        description = re.sub(r"[\[\]]", "", f"{title}; {unit}")
        headings.append(f"{cdid} [{description}]" if cdid else "")
    return Table(sheet, first_row - 1, headings)


def no_header_error(sheet: Sheet, row: int) -> InputError:
    """Say that a file has no header, and which layouts without one have nearly as many fields as this row."""
    width = max(position + 1 for position, cell in enumerate(sheet.head[row]) if cell)
    fields = _FIELDS_BY_HEADLESS_LAYOUT
    nearest = sorted(fields, key=lambda layout: abs(fields[layout] - width))[:2]
    layouts = " and ".join(f"{layout} ({fields[layout]} fields)" for layout in nearest)
    return InputError(
        f"{sheet.place(sheet.lines[row])}: the file has no header and {width} fields, so which is which cannot be "
        f'told. It nearly matches {layouts}. Add a header, with "period" over the periods.'
    )


def is_period(cell: str) -> bool:
    """Tell whether a cell names a period. Five digits could be one of Excel's dates, but are more likely a price."""
    return read_stamp(cell) is not None and not re.fullmatch(r"\d{5}([.,]\d+)?", cell)


def is_part_of_a_year(cell: str) -> bool:
    """Tell whether a cell names a month or a quarter, with no year."""
    return plain(cell) in MONTHS or bool(re.fullmatch(r"q[1-4]", plain(cell)))


def periods_across(row: list[str]) -> bool:
    """Tell whether a row is a header of periods, and not a period followed by figures that look like years."""
    are_periods = [is_period(cell) or is_part_of_a_year(cell) for cell in row if cell]
    if are_periods.count(True) < 2:
        return False
    if are_periods[0]:
        return all(are_periods)
    # After the headings of any labels, the first two periods must stand side by side.
    first_period = are_periods.index(True)
    return are_periods[first_period + 1]
