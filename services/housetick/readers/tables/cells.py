"""The text of cells: what counts as a space, what counts as missing, and how a typed value is written."""

from datetime import date, datetime, time

import polars as pl

FULL_WIDTH_OFFSET = 0xFEE0
"""Unicode's full-width digits and punctuation are this far above their ASCII forms."""

_SPACES = " \t\r\n\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_MISSING_MARKS = (
    *("", ".", "..", "...", ":", "-", "--", "\u2013", "\u2014"),
    *("n/a", "n.a.", "na", "#n/a", "nan", "null", "none", "series discontinued"),
    # The ONS's marks for figures that are not available, confidential and not applicable.
    *("[x]", "[c]", "[z]"),
    # The "no data" codes of regulators' loan templates.
    *("nd", "nd1", "nd2", "nd3", "nd4", "nd5"),
)
_MISSING_AS_WRITTEN = sorted(
    {
        "NaN",
        *_MISSING_MARKS,
        *map(str.upper, _MISSING_MARKS),
        *map(str.title, _MISSING_MARKS),
        *map(str.capitalize, _MISSING_MARKS),
    }
)
"""Listing each spelling saves putting every cell of a large table in lower case."""
_NO_DATA_UNTIL = "ND4-"
"""This code is followed by the date on which the data will be available."""
_SAMPLE_ROWS = 1000
_LARGEST_IN_DIGITS = 1e16
"""From here on, Python writes a float with an exponent."""


def trimmed(cells: pl.Series) -> pl.Series:
    """Trim each cell, and make it null if it is empty or holds a mark for a missing value."""
    text = cells.str.strip_chars(_SPACES)
    missing = text.is_in(_MISSING_AS_WRITTEN) | text.str.starts_with(_NO_DATA_UNTIL)
    if not missing.any():
        return text
    return text.set(missing.fill_null(False), None)


def has_a_value(cells: pl.Series) -> bool:
    """Tell whether any cell has a value. Only a column that starts with no values is read to its end."""
    start = cells.head(_SAMPLE_ROWS)
    if trimmed(start).is_not_null().any():
        return True
    # Comparing is faster than trimming, and the rest usually repeat the marks that the column starts with.
    rest = cells.drop_nulls()
    for mark in start.drop_nulls().unique():
        rest = rest.filter(rest != mark)
    return bool(trimmed(rest).is_not_null().any())


def filled_rows(cells: pl.DataFrame) -> pl.Series:
    """Mark the rows in which some cell holds more than spaces."""
    return cells.select(pl.any_horizontal(pl.all().str.strip_chars() != "")).to_series()


def cell_text(cell: object) -> str | None:
    """Write a value from a workbook or a data frame as a CSV file would hold it."""
    if cell is None or cell == "":
        return None
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < _LARGEST_IN_DIGITS:
            return str(int(cell))
        return repr(float(cell))
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell)
