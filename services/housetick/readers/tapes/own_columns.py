"""Choosing which of a tape's columns to keep as the lender's own, and reading them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from string import digits
from typing import NamedTuple

import polars as pl

from housetick.books.own_columns import stored_name, type_of
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.loan_columns import LOAN_COLUMNS, Group, columns_in
from housetick.contracts.own_columns import MOST_OWN_COLUMNS, TAPE_PREFIX, ColumnType, check_headings
from housetick.readers.tables import Column, ReadOptions, Table, plain
from housetick.readers.tapes.own_types import read_stated, read_unstated
from housetick.readers.tapes.personal import personal_data_in
from housetick.readers.tapes.regulatory_headings import short_heading

ALL = "all"
"""In place of a heading to keep, this means every column that is not stored as one of housetick's."""

_STORED_FIELDS = frozenset(
    plain(name)
    for column in LOAN_COLUMNS
    if column.group is not Group.LOAN_TERMS
    for name in (column.field, column.tape_field, column.headings[0])
)
_NAMES_OF_TERMS = {column.name: column.field for column in columns_in(Group.LOAN_TERMS)}
"""A mortgage's term is the lender's own column too, as it was written, unless its heading is our name for it."""


class KeepableColumn(NamedTuple):
    """A column that has data and could be kept."""

    heading: str
    type: ColumnType
    personal_data: str
    """What it seems to hold that could identify a borrower, such as "names". It is empty for most columns."""


class OwnColumns:
    """The columns of a tape that could be the lender's own. Use it once everything else has been read."""

    def __init__(self, table: Table, headings: Iterable[str]) -> None:
        """`headings` are those that the file has, without any column that the reader has made from others."""
        self._table = table
        self._options = table.sheet.options
        self._headings = [heading for heading in dict.fromkeys(headings) if heading]
        self._stated_types = {
            self._required(name, purpose="its type cannot be stated"): ColumnType(stated)
            for name, stated in self._options.types.items()
        }

    def read(self) -> list[pl.Series]:
        """Return the columns that are to be kept, or that a slice or a filter names, in the tape's order."""
        named = {*self._named_to_keep(), *self._wanted()}
        others = self._not_stored() if keeps_all(self._options) else []
        headings = [heading for heading in self._headings if heading in named or heading in others]
        try:
            check_headings(headings)
        except InputError as error:
            raise InputError(f"{self._table.sheet.name}: {error} Choose the columns with --keep.") from None
        columns = []
        for heading in headings:
            try:
                columns.append(self._values(self._column(heading)).alias(stored_name(heading)))
            except InputError as error:
                if heading in named:
                    raise
                self._table.notes.append(f"{error} --keep {ALL} leaves it out.")
        return columns

    def asked_to_keep(self) -> list[str]:
        """Return the headings that are kept for their own sake, and not only because a slice or a filter names them."""
        return [*self._named_to_keep(), *(self._not_stored() if keeps_all(self._options) else [])]

    def keepable(self) -> list[KeepableColumn]:
        """Describe each column that `--keep all` would keep, but for any that is empty or cannot be kept."""
        described = []
        for heading in self._not_stored()[:MOST_OWN_COLUMNS]:
            with suppress(InputError):
                check_headings([heading])
                column = self._column(heading)
                if column.holds_something():
                    values = self._values(Column(self._table.for_a_trial(), heading, column.cells))
                    personal_data = personal_data_in(heading, values)
                    described.append(KeepableColumn(heading=heading, type=type_of(values), personal_data=personal_data))
        return described

    def _values(self, column: Column) -> pl.Series:
        stated = self._stated_types.get(column.heading)
        return read_stated(column, stated) if stated else read_unstated(column)

    def _column(self, heading: str) -> Column:
        """Return the column with exactly this heading. "Arrears" and "Arrears (£)" are two columns to a lender."""
        table = self._table
        first, *others = [table.column_at(place) for place, other in enumerate(table.headings) if other == heading]
        if any(not other.cells.equals(first.cells) for other in others):
            raise InputError(f'{table.sheet.name}: two columns are headed "{heading}". Rename one.')
        return first

    def _not_stored(self) -> list[str]:
        return [heading for heading in self._headings if not _is_stored(heading, self._table.fields.get(heading))]

    def _named_to_keep(self) -> list[str]:
        headings = []
        for name in self._options.keep:
            parts = [name] if plain(name) in map(plain, self._headings) else _parts_of(name)
            headings += [self._required(part, purpose="it cannot be kept") for part in parts if not _means_all(part)]
        return headings

    def _required(self, name: str, *, purpose: str) -> str:
        """Return the one heading that a user's name means."""
        headings = headings_called(name, self._headings)
        place = self._table.sheet.name
        if not headings:
            raise InputError(f'{place}: no column is headed "{name}", so {purpose}.{suggestion(name, self._headings)}')
        if len(headings) > 1:
            raise InputError(f'{place}: "{name}" could be "{headings[0]}" or "{headings[1]}". Write one exactly.')
        return headings[0]

    def _wanted(self) -> list[str]:
        """Return the headings that a slice or a filter may mean. Its own check says if a name means none, or two."""
        fields = {heading: self._table.fields.get(heading) or "" for heading in self._headings}
        return headings_wanted(self._options.wanted, fields)


def headings_wanted(names: Sequence[str], fields: Mapping[str, str]) -> list[str]:
    """Return the headings that must be kept for a slice's or a filter's names. `fields` says what each is read as."""
    return [
        heading
        for name in names
        for heading in headings_called(name, list(fields))
        if not (_is_one_of_ours(name) and _is_stored(heading, fields[heading]))
    ]


def _is_one_of_ours(name: str) -> bool:
    return plain(name) in _STORED_FIELDS or name in _NAMES_OF_TERMS.values()


def _is_stored(heading: str, field: str | None) -> bool:
    if field in _NAMES_OF_TERMS:
        return heading == _NAMES_OF_TERMS[field]
    # The field of a borrower's column ends with that borrower's number.
    return plain(field).rstrip(digits) in _STORED_FIELDS


def _parts_of(name: str) -> list[str]:
    """Split a list such as "Product,Branch"."""
    return [part.strip() for part in name.split(",") if part.strip()] or [name]


def _means_all(name: str) -> bool:
    return name.lower() == ALL


def keeps_all(options: ReadOptions) -> bool:
    return any(_means_all(part) for name in options.keep for part in _parts_of(name))


def headings_asked_for(options: ReadOptions, headings: Sequence[str]) -> list[str]:
    """Return those of some headings that are to be kept, or that a slice or a filter names."""
    if keeps_all(options):
        return list(headings)
    names = [*options.wanted, *options.keep, *(part for name in options.keep for part in _parts_of(name))]
    return [heading for name in names for heading in headings_called(name, headings)]


def headings_called(name: str, headings: Sequence[str]) -> list[str]:
    """Return the heading that is exactly a name, or else all that differ from it only in case or punctuation."""
    for form in (name, name.removeprefix(TAPE_PREFIX), short_heading(name)):
        if form in headings:
            return [form]
        if alike := [heading for heading in headings if plain(form) and plain(heading) == plain(form)]:
            return alike
    return []
