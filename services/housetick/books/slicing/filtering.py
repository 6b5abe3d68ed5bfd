"""Finding which loans pass a filter."""

import operator
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import reduce
from typing import Any, Generic, NamedTuple

import numpy as np
import polars as pl

from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.columns import NO_AND_YES, Column, Loans
from housetick.books.slicing.measures import loans_have
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.filters import Condition, Operator
from housetick.contracts.names import slug
from housetick.contracts.own_columns import ColumnType
from housetick.contracts.periods import parse_period
from housetick.market.panel import Flags

_NUMBER = re.compile(r"(?P<sign>[-+]?)£?(?P<digits>(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)%?", re.ASCII)
_WORDS_FOR_FLAGS = {"true": "yes", "y": "yes", "false": "no", "n": "no"}
_OPPOSITES = {
    Operator.DIFFERS: Operator.IN,
    Operator.NOT_IN: Operator.IN,
    Operator.IS_MISSING: Operator.IS_NOT_MISSING,
}
_ORDERINGS = (Operator.ABOVE, Operator.AT_LEAST, Operator.BELOW, Operator.AT_MOST)


class _Span(NamedTuple):
    """The least and the greatest value that a filter's text stands for. They differ for a period such as 2024-03."""

    first: Any
    last: Any


class Filter(Generic[Loans]):
    """Some conditions that have been checked against a book's columns. A loan must pass them all."""

    def __init__(self, conditions: Sequence[Condition], catalogue: Catalogue[Loans]) -> None:
        self._tests = [_Test(condition, catalogue.column(condition.column)) for condition in conditions]

    def __bool__(self) -> bool:
        return bool(self._tests)

    def passes(self, loans: Loans) -> Flags:
        """Mark the loans that pass."""
        passing = np.ones(len(loans.block), np.bool_)
        for test in self._tests:
            passing &= test.passes(loans)
        return passing

    def count_undecided(self, loans: Loans) -> int:
        """Count the loans that pass or fail only because they have nothing in a column that may be left out.

        A loan change may have left such a value out, and so have taken the loan out of a limit or a slice.
        """
        gaps = [test.gaps(loans) for test in self._tests]
        if all(gap is None for gap in gaps):
            return 0
        could_pass = np.ones(len(loans.block), np.bool_)
        has_a_gap = np.zeros(len(loans.block), np.bool_)
        for test, gap in zip(self._tests, gaps, strict=True):
            if gap is None:
                could_pass &= test.passes(loans)
            else:
                could_pass &= test.passes(loans) | gap
                has_a_gap |= gap
        return int(np.count_nonzero(could_pass & has_a_gap))

    def notes_on_undecided(self, count: int) -> list[str]:
        """Word the sum of `count_undecided` over a whole book."""
        if not count:
            return []
        headings = dict.fromkeys(f'"{test.column.label}"' for test in self._tests if test.needs_a_value)
        return [f"{loans_have(count)} nothing in {' or '.join(headings)}, which the filter tests."]


class _Test(Generic[Loans]):
    """One condition, with its values read as the column's type."""

    def __init__(self, condition: Condition, column: Column[Loans]) -> None:
        self.column = column
        self._is_negated = condition.operator in _OPPOSITES
        self._operator = _OPPOSITES.get(condition.operator, condition.operator)
        self.needs_a_value = column.may_be_left_out and self._operator is not Operator.IS_NOT_MISSING
        is_text = column.type is ColumnType.TEXT
        if (condition.operator in _ORDERINGS and is_text) or (self._operator is Operator.STARTS_WITH and not is_text):
            raise InputError(
                f'The filter "{condition}": "{column.name}" holds {column.type.plural}, '
                f'which "{condition.operator}" does not suit.'
            )
        read: Callable[[str], _Span] = {
            ColumnType.TEXT: self._text,
            ColumnType.NUMBER: _number,
            ColumnType.DATE: _days,
        }[column.type]
        try:
            self._spans = [read(text) for text in condition.values]
        except InputError as error:
            raise InputError(f'The filter "{condition}": {error}') from None

    def _text(self, text: str) -> _Span:
        """The lender's text must match exactly. One of housetick's own choices may be in any case."""
        choices = self.column.choices
        if not choices or self._operator is Operator.STARTS_WITH:
            return _Span(text, text)
        wanted = _WORDS_FOR_FLAGS.get(text.lower(), text) if choices == NO_AND_YES else text
        for choice in choices:
            if slug(choice) == slug(wanted):
                return _Span(choice, choice)
        raise InputError(f'no loan can have "{text}".{suggestion(text, choices)} There are: {", ".join(choices)}.')

    def passes(self, loans: Loans) -> Flags:
        values = self.column.values(loans)
        if self._operator is Operator.IS_NOT_MISSING:
            passing = values.is_not_null()
        elif isinstance(values.dtype, pl.Enum):
            # Each distinct value is tested once.
            passing = self._tested(values.dtype.categories).gather(values.to_physical())
        else:
            passing = self._tested(values)
        marked: Flags = passing.fill_null(False).to_numpy()
        return ~marked if self._is_negated else marked

    def gaps(self, loans: Loans) -> Flags | None:
        """Mark the loans that have left out the value which this compares. Return None if there are none."""
        if not self.needs_a_value:
            return None
        values = self.column.read(loans)
        return values.is_null().to_numpy() if values.has_nulls() else None

    def _tested(self, values: pl.Series) -> pl.Series:
        first, last = self._spans[0]
        tested: pl.Series
        match self._operator:
            case Operator.STARTS_WITH:
                tested = values.str.starts_with(first)
            case Operator.ABOVE:
                tested = values > last
            case Operator.AT_LEAST:
                tested = values >= first
            case Operator.BELOW:
                tested = values < first
            case Operator.AT_MOST:
                tested = values <= last
            case _ if self.column.type is ColumnType.DATE:
                tested = reduce(operator.or_, (values.is_between(span.first, span.last) for span in self._spans))
            case _ if self.column.type is ColumnType.NUMBER:
                # A column of ages holds whole numbers, which Polars will not look for among fractions.
                tested = values.cast(pl.Float64).is_in([span.first for span in self._spans])
            case _:
                tested = values.is_in([span.first for span in self._spans])
        return tested


def number_in(text: str) -> float:
    """Read a filter's value as a number. It may have a pound sign, commas between its thousands, or a percent sign."""
    parts = _NUMBER.fullmatch(text)
    if parts is None:
        raise InputError(f'"{text}" is not a number, and the column holds numbers.')
    return float(parts["sign"] + parts["digits"].replace(",", ""))


def _number(text: str) -> _Span:
    number = number_in(text)
    return _Span(number, number)


def _days(text: str) -> _Span:
    try:
        period = parse_period(text)
    except InputError:
        raise InputError(f'"{text}" is not a date. Write 2024-03-31, or a period: 2024-03, 2024-Q1 or 2024.') from None
    last_day: date = period.last_day
    return _Span(period.first_day, last_day)
