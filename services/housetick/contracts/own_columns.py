"""A lender's own columns: those of its tape that housetick keeps for it, and does not use to value a loan."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import SupportsFloat

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.loan_units import FIRST_YEAR, LAST_YEAR, LONGEST_TEXT
from housetick.contracts.records import Given

TAPE_PREFIX = "tape."
"""This before a heading always means the lender's own column, even where one of housetick's has the same name."""

MOST_OWN_COLUMNS = 250
"""A book may keep this many columns, which is room for the whole of either regulatory layout."""
LONGEST_HEADING = 100
LARGEST_NUMBER = 1e15
"""An own number may be this far from zero. Up to here, a float holds every whole number exactly."""


class ColumnType(StrEnum):
    """What a column holds."""

    TEXT = "text"
    NUMBER = "number"
    DATE = "date"

    @property
    def plural(self) -> str:
        """What a message says that a column of this type holds."""
        return "text" if self is ColumnType.TEXT else f"{self}s"


@stored_as("OwnColumn")
@dataclass(frozen=True, slots=True)
class OwnColumn:
    """One of the lender's own columns that a book keeps. Its name is its heading on the tape."""

    name: str
    type: ColumnType

    def __str__(self) -> str:
        return f"{self.name} ({self.type.plural})"


@stored_as("OwnValue")
@dataclass(frozen=True, slots=True)
class OwnValue(Given):
    """What one loan has in one of the lender's own columns. With no text, number or day, it has nothing there."""

    column: str
    text: str | None = None
    number: float | None = None
    day: date | None = None

    @classmethod
    def of(cls, column: str, value: str | float | date | None) -> "OwnValue":
        """Return a value in the field that suits its type."""
        if isinstance(value, str):
            return cls(column=column, text=value)
        if isinstance(value, date):
            return cls(column=column, day=value)
        return cls(column=column, number=value)

    @property
    def value(self) -> str | float | date | None:
        if self.text is not None:
            return self.text
        return self.day if self.number is None else self.number

    @property
    def type(self) -> ColumnType | None:
        """The type of column that it suits, or None if it has nothing in it, and so suits any."""
        if self.text is not None:
            return ColumnType.TEXT
        if self.number is not None:
            return ColumnType.NUMBER
        return None if self.day is None else ColumnType.DATE


def own_values_in(values: Mapping[str, object]) -> tuple[OwnValue, ...]:
    """Return values by heading as records. None, empty text and pandas' missing values stand for nothing."""
    return tuple(OwnValue.of(column, _plain_value(column, value)) for column, value in values.items())


def _plain_value(column: str, value: object) -> str | float | date | None:
    if isinstance(value, str):
        return value or None
    # They are told by how they print, so that the client need not load pandas.
    if str(value) in ("None", "nan", "NaT", "<NA>"):
        return None
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, SupportsFloat) and not isinstance(value, bool):
        return float(value)
    raise InputError(f'loan.own: "{column}" needs text, a number, a date or None, and not a {type(value).__name__}.')


def check_headings(headings: Sequence[str]) -> None:
    """Raise InputError unless a book could keep columns with these headings."""
    if len(headings) > MOST_OWN_COLUMNS:
        raise InputError(f"A book can keep {MOST_OWN_COLUMNS} columns of its own, and not {len(headings):,}.")
    for heading in headings:
        if not heading or heading != heading.strip() or len(heading) > LONGEST_HEADING:
            raise InputError(
                f'The heading "{heading[:LONGEST_HEADING]}" cannot be kept. It needs 1 to {LONGEST_HEADING} '
                "characters, with no space at either end."
            )


def check_values(values: Sequence[OwnValue]) -> None:
    """Raise InputError unless one loan could have these values."""
    headings = [value.column for value in values]
    check_headings(headings)
    if len(set(headings)) < len(headings):
        repeated = max(headings, key=headings.count)
        raise InputError(f'loan.own: "{repeated}" is there more than once.')
    for value in values:
        if fault := _fault_in(value):
            raise InputError(f'loan.own: "{value.column}" {fault}.')


def _fault_in(value: OwnValue) -> str | None:
    if (value.text, value.number, value.day).count(None) < 2:
        return "has more than one of text, number and day"
    if value.text is not None and (value.text != value.text.strip() or not 0 < len(value.text) <= LONGEST_TEXT):
        return f"needs 1 to {LONGEST_TEXT} characters, with no space at either end. To clear it, give no text"
    if value.number is not None and not abs(value.number) <= LARGEST_NUMBER:
        return f"must be within {LARGEST_NUMBER:,.0f} of zero"
    if value.day is not None and not FIRST_YEAR <= value.day.year <= LAST_YEAR:
        return f"must be from {FIRST_YEAR} to {LAST_YEAR}"
    return None


def check_kept(values: Iterable[OwnValue], columns: Sequence[OwnColumn], *, portfolio: str) -> None:
    """Raise InputError for a value that is not for one of a book's columns, or is not of that column's type."""
    types = {column.name: column.type for column in columns}
    for value in values:
        if value.column not in types:
            raise InputError(
                f'loan.own: "{portfolio}" does not keep a column "{value.column}".{suggestion(value.column, types)} '
                f"It keeps {', '.join(map(str, columns)) or 'none'}. To add one, load the book with --keep."
            )
        if value.type and value.type is not types[value.column]:
            raise InputError(
                f'loan.own: "{value.column}" holds {types[value.column].plural} in "{portfolio}", and not '
                f"{value.type.plural}."
            )
