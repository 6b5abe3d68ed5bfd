"""How a lender's own columns are stored in a book, beside the columns that value its loans."""

from collections.abc import Iterable

import polars as pl

from housetick.contracts.own_columns import TAPE_PREFIX, ColumnType, OwnColumn, OwnValue

_PREFIX = "own:"
"""This starts the stored name of an own column, so that no heading can be taken for one of housetick's columns."""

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
    return tuple(OwnColumn(name=name.removeprefix(_PREFIX), type=_type_of(loans[name])) for name in own_names(loans))


def _type_of(column: pl.Series) -> ColumnType:
    if column.dtype == pl.Date:
        return ColumnType.DATE
    return ColumnType.NUMBER if column.dtype == pl.Float64 else ColumnType.TEXT


def with_text_encoded(loans: pl.DataFrame) -> pl.DataFrame:
    """Hold each own column of text as small codes. These take a few bytes a loan, and are quick to group by."""
    texts = [loans[name] for name in own_names(loans) if loans[name].dtype == pl.String]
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
