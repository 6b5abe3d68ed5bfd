"""Naming the sheets that a reader has passed over."""

from collections.abc import Callable, Iterable

import polars as pl

from housetick.files.opening import Document
from housetick.files.sheet import Sheet, plain

_FIGURE = r"^\s*[-+£$]?\d[\d,.]*\s*%?\s*$"
_FRONT_MATTER = ("contents", "cover", "coversheet", "notes", "notation", "methodology", "key")
"""Publishers' sheets of prose, in which a figure is only the number of a note or part of an example."""


def note_unused_sheets(document: Document, *, used: Iterable[Sheet], say: Callable[[str], None]) -> None:
    """Name every other sheet that holds a figure, since it might change the answer. Sheets of prose are not named."""
    used_sheets = list(used)
    others = [sheet for sheet in document.sheets if sheet not in used_sheets]
    unused = [sheet for sheet in others if plain(sheet.title) not in _FRONT_MATTER and _holds_a_figure(sheet)]
    if unused:
        names = ", ".join(f'"{sheet.title or sheet.file}"' for sheet in unused)
        say(f"{document.name}: these sheets hold figures and are not used: {names}.")


def _holds_a_figure(sheet: Sheet) -> bool:
    return any(column.cast(pl.String).str.contains(_FIGURE).any() for column in sheet.cells)
