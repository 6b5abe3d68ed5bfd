"""A column of loans as users see it, in their units: one of housetick's results, or one of the lender's own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import polars as pl
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.loans import COLUMNS, EQUITY_RELEASE_COLUMNS, MORTGAGE_COLUMNS, in_user_units
from housetick.books.own_columns import STORED_TYPES, stored_name
from housetick.contracts.choices import Product
from housetick.contracts.loan_columns import COLUMN_NAMED
from housetick.contracts.loan_units import MEMBERS, NUMBERS, ColumnUnit
from housetick.contracts.own_columns import ColumnType, OwnColumn
from housetick.contracts.slices import ColumnHeading
from housetick.market.panel import Flags
from housetick.market.series import Ints

NO_AND_YES = ("no", "yes")
"""A column of flags is grouped and filtered as text, with these values."""

_STORED_TYPES = {**COLUMNS, **MORTGAGE_COLUMNS, **EQUITY_RELEASE_COLUMNS}
_CHOICES = {
    ColumnUnit.FLAG: NO_AND_YES,
    **{unit: tuple(map(str, members)) for unit, members in MEMBERS.items()},
    ColumnUnit.PRODUCT: tuple(map(str, Product)),
}


class WorkedLoans(Protocol):
    """A block of loans, with whatever a processor has worked out for each of them."""

    @property
    def block(self) -> Block: ...

    @property
    def balances_pence(self) -> Ints: ...


Loans = TypeVar("Loans", bound=WorkedLoans)


@dataclass(frozen=True, slots=True, kw_only=True)
class Column(Generic[Loans]):
    """A column that loans can be grouped, filtered and sorted by."""

    name: str
    label: str
    type: ColumnType
    read: Callable[[Loans], pl.Series]
    """Gives the column in the block's order, with null for what is missing. Text may be given as an enumeration."""
    choices: tuple[str, ...] = ()
    """Every value that it can have, if there is such a list. A filter on any other is a mistake."""
    usual_edges: tuple[float, ...] = ()
    """The bands that it is grouped in if the user gives none."""
    may_be_left_out: bool = False
    """Whether a tape or a loan change may leave it out. A filter on it then says how many loans have nothing."""

    @property
    def heading(self) -> ColumnHeading:
        return ColumnHeading(name=self.name, label=self.label, type=self.type)

    def values(self, loans: Loans) -> pl.Series:
        """Return what `read` does, but with flags as text."""
        values = self.read(loans)
        if values.dtype == pl.Boolean:
            return named(NO_AND_YES, values.cast(pl.UInt8))
        return values


def named(names: tuple[str, ...], positions: pl.Series) -> pl.Series:
    """Return the name at each position, as an enumeration."""
    return pl.Series(names, dtype=pl.Enum(names)).gather(positions)


def null_unless(is_known: Flags, values: NDArray[Any]) -> pl.Series:
    column = pl.Series(values)
    return column if is_known.all() else column.set(pl.Series(~is_known), None)


def own_column(column: OwnColumn, *, name: str) -> Column[Loans]:
    """Return one of the lender's own columns, under the name that it has beside housetick's."""

    def read(loans: Loans) -> pl.Series:
        return _stored_or_null(loans.block, stored_name(column.name), STORED_TYPES[column.type])

    return Column(name=name, label=column.name, type=column.type, read=read, may_be_left_out=True)


def tape_column(name: str, *, label: str, default: float | None = None) -> Column[Loans]:
    """Return a column of the table of loan columns, with each loan's own value. `default` is in its stored unit."""
    described = COLUMN_NAMED[name]
    column_type = ColumnType.TEXT
    if described.unit in NUMBERS:
        column_type = ColumnType.NUMBER
    elif described.unit is ColumnUnit.DATE:
        column_type = ColumnType.DATE

    def read(loans: Loans) -> pl.Series:
        if name == "area_code":
            return loans.block.area_codes
        stored = _stored_or_null(loans.block, name, _STORED_TYPES[name])
        if name == "valuation":
            stored = stored.replace(0, None)
        return in_user_units(name, stored if default is None else stored.fill_null(default))

    return Column(
        name=described.field, label=label, type=column_type, read=read, choices=_CHOICES.get(described.unit, ())
    )


def _stored_or_null(block: Block, name: str, data_type: pl.DataType) -> pl.Series:
    """A block has an optional column only if one of its own loans needs it."""
    if name in block.frame.columns:
        return block.frame[name]
    return pl.repeat(None, len(block), dtype=data_type, eager=True)
