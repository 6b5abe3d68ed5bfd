"""A lender's own columns: those of its tape that housetick keeps for it, and does not use to value a loan."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from housetick.contracts.avro_names import stored_as
from housetick.contracts.records import Given

TAPE_PREFIX = "tape."
"""This before a heading always means the lender's own column, even where one of housetick's has the same name."""


class ColumnType(StrEnum):
    """What a column holds."""

    TEXT = "text"
    NUMBER = "number"
    DATE = "date"


@stored_as("OwnColumn")
@dataclass(frozen=True, slots=True)
class OwnColumn:
    """One of the lender's own columns that a book keeps. Its name is its heading on the tape."""

    name: str
    type: ColumnType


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
