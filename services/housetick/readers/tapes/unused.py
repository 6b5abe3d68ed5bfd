"""Naming what a tape holds and the reader has not used, since any of it might change the answer."""

import re
from collections.abc import Iterable, Mapping

from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.sheet import mapped
from housetick.readers.tapes.headings import HEADINGS
from housetick.readers.tapes.money import OTHER_CURRENCY
from housetick.readers.tapes.rows import looks_like_a_loan

UNUSED_COLUMNS_WAY_OUT = "To carry one along, use --keep. If one of them matters, name it in a file for --mapping."
_SCALE_IN_TITLE = re.compile(r"(?i)(?:£|gbp) ?'?(?:000|k\b|mn?\b)|\b(?:thousands|millions|pence|000'?s)\b")


def note_unused_columns(table: Table, columns: Mapping[str, Column], *, kept: Iterable[str]) -> None:
    """Name the columns that are neither used nor `kept`, and say where one was passed over for another."""
    headings_by_field = mapped(HEADINGS, table.mapping)
    for field in ("balance", "valuation", "valuation_date"):
        names = {plain(name) for name in headings_by_field[field]}
        rivals = [heading for heading in table.headings if plain(heading) in names and heading not in table.readings]
        if rivals:
            columns[field].note(f'this is read as the {field}, and not "{rivals[0]}". --mapping can choose.')
    table.note_unused_columns(UNUSED_COLUMNS_WAY_OUT, used=kept)


def note_rows_above_header(table: Table) -> None:
    """Name each row above the header that gives a unit or a currency, or may be a loan. Such rows are not read."""
    sheet = table.sheet
    for position, row in enumerate(sheet.head[: table.header_row]):
        filled = [cell for cell in row if cell]
        text = ", ".join(filled)
        place = sheet.place(sheet.lines[position])
        if _SCALE_IN_TITLE.search(text) or OTHER_CURRENCY.search(text):
            table.notes.append(
                f'{place}: "{text[:80]}" is above the header, and is not used. Amounts are read as pounds unless '
                "their own heading, or [units] in a file for --mapping, gives another unit."
            )
        elif filled and looks_like_a_loan(filled):
            table.notes.append(
                f'{place}: "{text[:80]}" is above the header, and is left out. If it is a loan, move it below.'
            )
