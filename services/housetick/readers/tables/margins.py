"""Tells which rows at the top and bottom of a table are not data: a row of units, and notes or totals."""

import re
from collections.abc import Callable, Sequence

import polars as pl

RowTest = Callable[[Sequence[str]], bool]
"""A question about one row, which is given as its cells that are not empty."""

_KNOWN_UNIT = re.compile(
    r"(?i)[(\[]?(?:(?:£|\$|gbp|usd)? ?'?(?:000s?|k|m|thousands?|millions?)?|pounds|pence|%|per ?cent|pct|units?|text|"
    r"date|number|n|index|years?|y/n|-+|[dmy]{2,4}(?:[-/.][dmy]{2,4})+)[)\]]?"
)
_SHORT_WORD = re.compile(r"[(\[]?[^\d\s]{1,6}[)\]]?")
_FOOTER_START = re.compile(
    r"(grand |sub-?)?totals?\b(?![-_]?\d)|sum\b|averages?$|(notes?|sources?|footnotes?)\b|end of|\(?\d+ rows|"
    r"[*†©]|#(?!\S*\d\S*$)",
    re.I,
)
"""How a note or a total starts. An id such as "TOTAL-12" or "#101" does not match."""
_FIGURE = re.compile(r"[-+£$\d][\d\s.,/:%-]*")
_LONGEST_FOOTER = 40
_MOST_WORDS_IN_A_NAME = 3


def gives_units(row: Sequence[str]) -> bool:
    """Tell whether a row holds only units that we know; or, where its first cell is empty, only short words."""
    cells = [cell for cell in row if cell]
    if not cells:
        return False
    if not row[0] and all(map(_SHORT_WORD.fullmatch, cells)):
        return True
    return all(map(_KNOWN_UNIT.fullmatch, cells))


def with_unit(heading: str, unit: str) -> str:
    """Add a unit to a heading, in square brackets. A dash means that there is no unit."""
    if not heading or not unit.strip("-"):
        return heading
    return f"{heading} [{unit.strip('()[]')}]"


def footer_rows(body: pl.DataFrame, is_data: RowTest | None) -> list[str]:
    """Find the empty rows, notes and totals at the bottom. Return the first text of each, from the last row upwards."""
    first_texts = []
    for row in reversed(body.tail(_LONGEST_FOOTER).rows()):
        cells = [cell.strip() for cell in row if cell and cell.strip()]
        if not cells:
            first_texts.append("")
            continue
        if not _is_note_or_total(cells) or (is_data and is_data(cells)):
            break
        first_texts.append(cells[0])
    return first_texts


def _is_note_or_total(cells: Sequence[str]) -> bool:
    """Tell whether a row starts as a note or total does, or is a sentence with no figures beside it."""
    first, *others = cells
    if _FOOTER_START.match(first):
        return True
    words = len(first.split())
    starts_with_digit = first[0].isdigit()
    if others:
        has_figures = any(map(_FIGURE.fullmatch, others))
        return words > _MOST_WORDS_IN_A_NAME and not starts_with_digit and not has_figures
    if starts_with_digit:  # It may be a numbered note, or a date such as "4 Mar 2019".
        return words > _MOST_WORDS_IN_A_NAME
    return words > 1
