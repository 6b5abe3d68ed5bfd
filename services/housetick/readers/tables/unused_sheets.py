"""Names the sheets of a workbook, or the files of an archive, that a reader has passed over."""

import re
from collections.abc import Callable, Iterable

import polars as pl

from housetick.readers.tables.opening import Document
from housetick.readers.tables.sheet import Sheet, plain

_SHEETS_OF_PROSE = (
    r"notes?|cover(sheet)?|(tableof)?contents|info|metadata|readme|licen[cs]e|disclaimer|notation|methodology|key"
    r"|termsandconditions"
)
"""In sheets with these titles, a figure is only the number of a note or part of an example."""


def note_unused_sheets(
    document: Document, *, used: Iterable[str], say: Callable[[str], None], harmless: str | None = None
) -> None:
    """Name every other sheet that has a digit in it, since it might change the answer.

    `used` are the names of the sheets that were read. `harmless` is searched for in a sheet's title and first rows,
    and finds those known not to matter.
    """
    used_names = set(used)
    unused = [sheet for sheet in document.sheets if sheet.name not in used_names and _may_matter(sheet, harmless)]
    if unused:
        names = ", ".join(f'"{sheet.title or sheet.file}"' for sheet in unused)
        say(f"{document.name}: these sheets hold figures and are not used: {names}.")


def _may_matter(sheet: Sheet, harmless: str | None) -> bool:
    """Tell whether a sheet has a digit in it, and is neither prose nor known to be harmless."""
    if re.fullmatch(_SHEETS_OF_PROSE, plain(sheet.title)):
        return False
    if harmless and (re.search(harmless, sheet.title, re.I) or sheet.mentions(harmless, rows=3)):
        return False
    return any(column.cast(pl.String).str.contains(r"\d").any() for column in sheet.cells)
