"""Reading one of the lender's own columns as text, numbers or dates. The type is settled for the whole column.

Unless a mapping states the type, no row is ever rejected: a column that is not wholly of one type is text.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from housetick.contracts.choices import DateOrder
from housetick.contracts.errors import InputError
from housetick.contracts.loan_units import LONGEST_TEXT
from housetick.contracts.own_columns import LARGEST_NUMBER, ColumnType
from housetick.readers.tables import Column
from housetick.readers.tables.dates import read_stamp, spans_two_years
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells

_NEARLY_ALL = 0.75
"""A column that is text only because of the rest of its cells gets a note, if this share are numbers or dates."""
_SAMPLE_ROWS = 200

_CODE = r"^(?:0\d[\d ]*|\+?\d{10,}|\d+[eE]\d+)$"
"""These could be read as numbers, and would lose by it: 007, an account or telephone number, and 1E5."""
_DIGITS = r"^\d+$"
_LIKE_A_NUMBER = r"(?i)^(?:gbp|usd|[^a-z\d])*\d"
_DATE_IN_DIGITS = r"^(?:19|20)\d\d(?:\d\d){1,2}$"
"""201903 or 20190304."""
_WORDS_THAT_MAY_BE_CODES = ["NA", "ND", "None", "NONE", "none"]
"""Among numbers or dates these mean that a value is missing. Among text they may be a code or an answer."""
_LAST_WORDS_OF_A_CODE = frozenset(["id", "no", "num", "nbr", "number", "ref", "reference", "code", "key", "account"])
_WORDS_OF_A_DATE = frozenset(
    ["date", "dt", "dob", "born", "completed", "completion", "originated", "origination", "maturity", "expiry"]
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_LAST_DOUBTFUL_YEAR = 1969
"""A two-digit year that is read as this or earlier may well be meant for a century later, as a maturity is."""


class _Attempt(NamedTuple):
    """A column read as one type, apart from its table. A cell that is not of that type is null."""

    type: ColumnType
    values: pl.Series
    notes: list[str]


def words_in(heading: str) -> list[str]:
    """Return a heading's words in lower case, whether spaces, punctuation or capitals part them."""
    return [word.lower() for word in _WORD.findall(heading)]


def read_stated(column: Column, stated: ColumnType) -> pl.Series:
    """Read a column whose type a mapping states. A cell of another type is a problem in its row."""
    if stated is ColumnType.TEXT:
        text = _text(column)
        column.reject(text.str.len_chars() > LONGEST_TEXT, f"is over {LONGEST_TEXT} characters")
        return text
    return _numbers(column) if stated is ColumnType.NUMBER else _dates(column)


def read_unstated(column: Column) -> pl.Series:
    """Read a column as whatever all its cells are. Raise InputError if it cannot be kept as it is."""
    best = _as_dates_or_numbers(column)
    if best and best.values.count() == column.text.count():
        column.table.notes += best.notes
        return best.values
    if best:
        column.note_rows(
            column.text.is_not_null() & best.values.is_null(),
            f"it is kept as text, because not all its cells are {best.type.plural}",
            f'Correct the file, or state its type in a file for --mapping: "{column.heading}" = "{best.type}" or '
            '"text", under [types].',
        )
    text = _text(column)
    too_long = (text.str.len_chars() > LONGEST_TEXT).arg_true()
    if len(too_long):
        raise InputError(
            f"{column.place}: it cannot be kept, because {column.cited(too_long[0])} is over {LONGEST_TEXT} characters."
        )
    return text


def _as_dates_or_numbers(column: Column) -> _Attempt | None:
    """Read the column as dates or as numbers, if nearly all of it is one or the other."""
    text = column.text.drop_nulls()
    sample = text.gather_every(len(text) // _SAMPLE_ROWS + 1)
    if text.is_empty() or _is_headed_as_codes(column.heading, sample) or _is_padded_codes(text):
        return None
    # Dates come first, so that 201903 with a stray 0 for "none" cannot pass for a sound column of numbers.
    if _may_be_dates(column.heading, sample):
        as_dates = _attempt(column, ColumnType.DATE, _guessed_dates)
        if as_dates.values.count() >= _NEARLY_ALL * len(text):
            return as_dates
    if _most(sample.str.contains(_LIKE_A_NUMBER)):
        as_numbers = _attempt(column, ColumnType.NUMBER, _guessed_numbers)
        if as_numbers.values.count() >= _NEARLY_ALL * len(text):
            return as_numbers
    return None


def _attempt(column: Column, column_type: ColumnType, read: Callable[[Column], pl.Series]) -> _Attempt:
    trial = replace(column, table=column.table.for_a_trial())
    return _Attempt(type=column_type, values=read(trial), notes=trial.table.notes)


def _most(marks: pl.Series) -> bool:
    return marks.sum() * 2 > len(marks)


def _is_headed_as_codes(heading: str, sample: pl.Series) -> bool:
    """Tell whether a column of digits has a heading such as "Broker No" or "Sort code"."""
    ends_as_a_code = not _LAST_WORDS_OF_A_CODE.isdisjoint(words_in(heading)[-1:])
    return ends_as_a_code and _most(sample.str.contains(r"^\d[\d -]*$"))


def _is_padded_codes(text: pl.Series) -> bool:
    """Tell whether all the cells are digits of one width, and some are padded to it, as 007 and 120 are."""
    if not text.str.starts_with("0").any() or text.str.len_bytes().n_unique() > 1:
        return False
    return text.str.contains(r"^\d\d+$").all() and not _most(text.str.contains(_DATE_IN_DIGITS))


def _may_be_dates(heading: str, sample: pl.Series) -> bool:
    """Tell whether most cells are dates. A number counts if it is like 201903, or is Excel's under a date's heading."""
    if all(map(spans_two_years, sample)):
        return False  # They are financial years, such as 2010-11.
    is_a_number = sample.str.contains(r"^\d+(?:[.,]\d+)?$")
    counts = sample.str.contains(_DATE_IN_DIGITS) | ~is_a_number
    if _is_headed_as_dates(heading):
        counts |= sample.str.contains(r"^\d{5}(?:[.,]|$)")
    is_a_date = [any(read_stamp(cell, order) for order in DateOrder) for cell in sample]
    return _most(counts & pl.Series(is_a_date))


def _is_headed_as_dates(heading: str) -> bool:
    return not _WORDS_OF_A_DATE.isdisjoint(words_in(heading))


def _guessed_dates(column: Column) -> pl.Series:
    if not _is_headed_as_dates(column.heading) and column.text.str.contains(_DIGITS).all():
        column.note(
            f'cells such as "{column.text.drop_nulls()[0]}" are read as dates. If they are not, state the type under '
            "[types] in a file for --mapping."
        )
    return _dates(column)


def _guessed_numbers(column: Column) -> pl.Series:
    return _numbers(column).set(column.text.str.contains(_CODE).fill_null(False), None)


def _dates(column: Column) -> pl.Series:
    days = _without_problems(column, cells.dates)
    is_early = days.dt.year() <= _LAST_DOUBTFUL_YEAR
    if is_early.any():
        column.note_rows(
            is_early & ~column.text.str.contains(r"\d{4}"),
            "a year of two digits is read as in the 1900s",
            "If that is wrong, write all four.",
        )
    return days


def _numbers(column: Column) -> pl.Series:
    """Return the numbers as written: 4.5% is 4.5, and a unit in the heading is not applied."""
    return _without_problems(column, _numbers_in_range)


def _numbers_in_range(column: Column) -> pl.Series:
    is_money = column.cells.head(_SAMPLE_ROWS).str.contains("£", literal=True).any()
    values = numbers(replace(column, unit="pounds"), money=is_money)
    column.reject(values.abs() > LARGEST_NUMBER, f"is not within {LARGEST_NUMBER:,.0f} of zero")
    return values


def _without_problems(column: Column, read: Callable[[Column], pl.Series]) -> pl.Series:
    """Read a column, and give null for each cell that is a problem. The table's record of readings is untouched."""
    table = column.table
    trial = table.for_a_trial()
    values = read(replace(column, table=trial))
    problems = trial.problems()
    table.add_problems(problems["row"], problems["cause"])
    table.notes += trial.notes
    return values.clone().scatter(problems["row"].unique(), None)


def _text(column: Column) -> pl.Series:
    if column.text.null_count() == column.cells.null_count():
        return column.text
    written = column.cells.str.strip_chars()
    return written.zip_with(written.is_in(_WORDS_THAT_MAY_BE_CODES).fill_null(False), column.text)
