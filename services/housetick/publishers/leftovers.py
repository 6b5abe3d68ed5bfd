"""Naming the columns, rows and sheets that a reader leaves out, since any of them might change the answer."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from housetick.files import Document, Sheet, Table, plain

_SHEETS_OF_PROSE = r"notes?|cover(sheet)?|(tableof)?contents|info|metadata|readme|licen[cs]e|disclaimer"
_MOST_NAMED = 8


def note_other_columns(table: Table, *, harmless: str | None = None, used: Iterable[str] = ()) -> None:
    """Name the columns that a publisher's layout does not have.

    `harmless` matches the plain headings of the publisher's own columns that are known not to matter. `used` gives
    the headings of columns that were read without the table's knowledge.
    """
    known = [heading for heading in table.headings if harmless and re.fullmatch(harmless, plain(heading))]
    table.note_unused_columns(
        "They are no part of this layout: if they matter, save the figures as a plain table.", used=[*known, *used]
    )


def note_rows_left_out(table: Table, rows: pl.Series, *, because: str) -> None:
    """Count the marked rows, and give the place of the first. `because` ends the sentence "... left out because"."""
    lines = table.lines.filter(rows.fill_null(False))
    if len(lines) == 1:
        table.notes.append(f"{table.sheet.place(lines[0])}: this row is left out because {because}.")
    elif len(lines) > 1:
        table.notes.append(
            f"{table.sheet.place(lines[0])}: this row and {len(lines) - 1:,} more are left out because {because}."
        )


def notes_on_other_sheets(document: Document, tables: Sequence[Table], *, harmless: str | None = None) -> list[str]:
    """Name the sheets, or the files of an archive, that hold something and gave no table.

    `harmless` is searched for in the name and the titles of a sheet, and finds those known not to matter.
    """
    sheets_read = {table.sheet.name for table in tables}
    names = [
        sheet.name.removeprefix(document.name).strip(", ")
        for sheet in document.sheets
        if sheet.name not in sheets_read and _may_matter(sheet, harmless)
    ]
    if not names:
        return []
    return [f"{document.name}: these parts are not read: {listed(names)}. If one matters, save it by itself."]


def listed(names: Sequence[str]) -> str:
    """Join the first few names for a message, and count the rest."""
    shown = ", ".join(names[:_MOST_NAMED])
    return shown if len(names) <= _MOST_NAMED else f"{shown} and {len(names) - _MOST_NAMED:,} more"


def _may_matter(sheet: Sheet, harmless: str | None) -> bool:
    if not any(cells.count() for cells in sheet.cells) or re.fullmatch(_SHEETS_OF_PROSE, plain(sheet.title)):
        return False
    return harmless is None or not (re.search(harmless, sheet.title, re.I) or sheet.mentions(harmless, rows=3))
