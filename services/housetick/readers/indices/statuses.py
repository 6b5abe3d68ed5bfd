"""Reads whether each figure is firm, revised, provisional or a forecast. A status is held as its place in STATUSES."""

import polars as pl

from housetick.contracts.choices import Status
from housetick.market.series import STATUSES
from housetick.readers.tables import Column

FIRM = STATUSES.index(Status.FIRM)

_MARK = r"(?i)[\[(]([prfe])[\])]"
_CODE_BY_WORD = {
    **dict.fromkeys(("firm", "final", "actual", "confirmed", "a"), FIRM),
    **dict.fromkeys(("revised", "r"), STATUSES.index(Status.REVISED)),
    **dict.fromkeys(
        ("provisional", "prov", "preliminary", "estimate", "estimated", "p", "e"), STATUSES.index(Status.PROVISIONAL)
    ),
    **dict.fromkeys(("forecast", "projected", "f"), STATUSES.index(Status.FORECAST)),
}


def marked_statuses(column: Column) -> pl.Series:
    """Read marks such as the one in "123.4 [p]". A cell with no mark gives null."""
    if not column.cells.str.contains(_MARK).any():
        return pl.repeat(None, len(column.cells), dtype=pl.UInt8, eager=True)
    letters = column.cells.str.extract(_MARK).str.to_lowercase()
    return letters.replace_strict(_CODE_BY_WORD, default=None, return_dtype=pl.UInt8)


def stated_statuses(column: Column) -> pl.Series:
    """Read a column of statuses. Any other word in it is recorded as a problem."""
    words = column.text.str.normalize("NFKC").str.to_lowercase().str.strip_chars("[]().")
    codes = words.replace_strict(_CODE_BY_WORD, default=None, return_dtype=pl.UInt8)
    column.reject(words.is_not_null() & codes.is_null(), f"is not a status ({', '.join(Status)})")
    return codes


def holds_statuses(column: Column) -> bool:
    """Tell whether every cell is a whole word for a status, such as "actual" or "forecast"."""
    whole_words = [word for word in _CODE_BY_WORD if len(word) > 1]
    return bool(column.text.drop_nulls().str.to_lowercase().is_in(whole_words).all())
