"""Names the columns and rows that a reader leaves out, since any of them might change the answer."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from housetick.readers.tables import Table, plain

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


def listed(names: Sequence[str]) -> str:
    """Join the first few names for a message, and count the rest."""
    shown = ", ".join(names[:_MOST_NAMED])
    return shown if len(names) <= _MOST_NAMED else f"{shown} and {len(names) - _MOST_NAMED:,} more"
