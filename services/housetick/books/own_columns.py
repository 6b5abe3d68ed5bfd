"""How a lender's own columns are stored in a book, beside the columns that value its loans."""

from collections.abc import Iterable, Sequence

import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.own_columns import TAPE_PREFIX, ColumnType, OwnColumn, OwnValue, check_headings

_PREFIX = "own:"
"""This starts the stored name of an own column, so that no heading can be taken for one of housetick's columns."""

_MOST_VALUES_TO_ENCODE = 10_000
"""Taking even one loan from an enumeration costs time for each of its values, so a column of ids stays as text."""

STORED_TYPES: dict[ColumnType, pl.DataType] = {
    ColumnType.TEXT: pl.String(),
    ColumnType.NUMBER: pl.Float64(),
    ColumnType.DATE: pl.Date(),
}


def stored_name(heading: str) -> str:
    """Return the name under which a book stores the own column with this heading."""
    # Polars takes a name for a pattern if it starts with ^ and ends with $. The prefix prevents that too.
    return _PREFIX + heading


def own_names(loans: pl.DataFrame) -> list[str]:
    """Return the stored names of the own columns that some loans have."""
    return [name for name in loans.columns if name.startswith(_PREFIX)]


def own_columns_of(loans: pl.DataFrame) -> tuple[OwnColumn, ...]:
    """Return the heading and the type of each own column that some loans have."""
    return tuple(OwnColumn(name=name.removeprefix(_PREFIX), type=type_of(loans[name])) for name in own_names(loans))


def type_of(column: pl.Series) -> ColumnType:
    """Return what a stored own column holds."""
    if column.dtype == pl.Date:
        return ColumnType.DATE
    return ColumnType.NUMBER if column.dtype == pl.Float64 else ColumnType.TEXT


def with_text_encoded(loans: pl.DataFrame) -> pl.DataFrame:
    """Hold own columns of few texts as small codes. These take a few bytes a loan, and are quick to group by."""
    texts = [loans[name] for name in own_names(loans) if loans[name].dtype == pl.String]
    texts = [text for text in texts if text.n_unique() <= _MOST_VALUES_TO_ENCODE]
    return loans.with_columns(map(encoded, texts)) if texts else loans


def encoded(text: pl.Series) -> pl.Series:
    """Return a column of text as an enumeration of its distinct values."""
    return text if text.dtype == pl.Enum else text.cast(pl.Enum(text.drop_nulls().unique()))


def with_text_decoded(loans: pl.DataFrame) -> pl.DataFrame:
    """Return the loans with every enumeration as plain text again."""
    names = [name for name, data_type in loans.schema.items() if data_type == pl.Enum]
    return loans.cast(dict.fromkeys(names, pl.String)) if names else loans


def name_among(heading: str, taken: Iterable[str]) -> str:
    """Return what an own column is called beside some of housetick's: its heading, unless one of them has that."""
    return TAPE_PREFIX + heading if heading in taken or heading.startswith(TAPE_PREFIX) else heading


def under_their_headings(loans: pl.DataFrame) -> pl.DataFrame:
    """Give the own columns of an export the names that their lender knows them by."""
    return loans.rename({name: name_among(name.removeprefix(_PREFIX), loans.columns) for name in own_names(loans)})


def own_values_of(loans: pl.DataFrame) -> list[tuple[OwnValue, ...]]:
    """Return what each loan has in every own column."""
    headings = [column.name for column in own_columns_of(loans)]
    if not headings:
        return [()] * loans.height
    return [tuple(map(OwnValue.of, headings, row)) for row in loans.select(own_names(loans)).iter_rows()]


class ColumnsInLoans:
    """The own columns of a book that arrives as records: all that any loan mentions, each typed by its first value."""

    def __init__(self) -> None:
        self._types: dict[str, ColumnType | None] = {}

    def add(self, values: Iterable[OwnValue]) -> None:
        """Take in one loan's values. Raise InputError if one is not of the type that earlier loans have."""
        for value in values:
            if value.column not in self._types:
                check_headings([*self._types, value.column])
            known_type = self._types.get(value.column)
            if known_type and value.type and value.type is not known_type:
                raise InputError(
                    f'loan.own: "{value.column}" holds {known_type.plural} in earlier loans, and not '
                    f"{value.type.plural}."
                )
            self._types[value.column] = known_type or value.type

    def stored(self, values_by_loan: Sequence[Sequence[OwnValue]]) -> list[pl.Series]:
        """Return some loans' values in the columns whose types are known so far."""
        given = [{value.column: value.value for value in values} for values in values_by_loan] if self._types else []
        return [
            pl.Series(stored_name(heading), [of_loan.get(heading) for of_loan in given], dtype=STORED_TYPES[holds])
            for heading, holds in self._types.items()
            if holds
        ]

    def in_order(self, loans: pl.DataFrame) -> pl.DataFrame:
        """Put the whole book's own columns in the order in which they were met. One with no value at all is text."""
        own = [
            pl.col(stored_name(heading)) if holds else pl.lit(None, dtype=pl.String).alias(stored_name(heading))
            for heading, holds in self._types.items()
        ]
        return loans.select(*loans.drop(own_names(loans)).columns, *own)


def with_empty_columns_like(loans: pl.DataFrame, live_columns: Iterable[OwnColumn]) -> pl.DataFrame:
    """Give each own column that has no value, and so nothing to show its type, the type that it has in a live book."""
    types = {stored_name(column.name): STORED_TYPES[column.type] for column in live_columns}
    empty = [name for name in own_names(loans) if name in types and not loans[name].count()]
    return loans.with_columns(pl.lit(None, dtype=types[name]).alias(name) for name in empty)
