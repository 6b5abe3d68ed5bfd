"""Putting loans into groups: by a column's values, by bands of numbers, or by periods of dates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, Generic, NamedTuple, cast

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.own_columns import encoded
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.columns import Column, Loans
from housetick.contracts.errors import InputError
from housetick.contracts.own_columns import ColumnType
from housetick.contracts.slices import MOST_GROUPS, ColumnHeading, DatePeriod, Grouping
from housetick.market.panel import Flags
from housetick.market.series import Ints

Key = str | float | None
"""What a group is known by in one column, in any block. It sorts as the groups should. None is for a missing value."""

_MOST_CELLS = 100_000
"""Combinations of keys are numbered as cells of a grid. A larger grid is cut down to the cells that have loans."""
_LEAST_WITH_A_COMMA = 10_000
_EPOCH = date(1970, 1, 1)
_MONTHS_IN = {DatePeriod.YEAR: 12, DatePeriod.QUARTER: 3, DatePeriod.MONTH: 1}


class TooManyGroupsError(InputError):
    """A slice would have more groups than it may."""


class _Coded(NamedTuple):
    """The keys that a block's loans may have in one column, and each loan's position among them."""

    keys: pl.Series
    positions: NDArray[Any]


@dataclass(frozen=True, slots=True, kw_only=True)
class Grouper(Generic[Loans]):
    """A grouping that has been checked against a book's columns."""

    name: str
    """The column's name as the user wrote it."""
    column: Column[Loans]
    edges: tuple[float, ...]
    period: DatePeriod | None

    @classmethod
    def of(cls, grouping: Grouping, catalogue: Catalogue[Loans]) -> "Grouper[Loans]":
        column = catalogue.column(grouping.column)
        if grouping.edges and column.type is not ColumnType.NUMBER:
            raise InputError(f'Bands are for numbers, and "{grouping.column}" holds {column.type.plural}.')
        if grouping.period and column.type is not ColumnType.DATE:
            raise InputError(f'A {grouping.period} is for dates, and "{grouping.column}" holds {column.type.plural}.')
        edges = grouping.edges or column.usual_edges
        return cls(name=grouping.column, column=column, edges=edges, period=grouping.period)

    def heading(self, *, taken: Sequence[str] = ()) -> ColumnHeading:
        """Return its heading. If its name is `taken`, such as by the measure `balance`, that gets an ending."""
        name = self.name
        while name in taken:
            name += f"_{self.period or ('band' if self.edges else 'group')}"
        if self.period:
            return ColumnHeading(name=name, label=f"{self.column.label} ({self.period})", type=ColumnType.TEXT)
        return ColumnHeading(
            name=name, label=self.column.label, type=ColumnType.TEXT if self.edges else self.column.type
        )

    def text_of(self, key: Any) -> str:
        """Return what a group is called. It is empty for the loans that have nothing in the column."""
        if key is None:
            return ""
        if self.edges:
            return self._band_names()[int(key)]
        if self.period:
            return _period_name(key, self.period)
        if self.column.type is ColumnType.DATE:
            return (_EPOCH + timedelta(days=key)).isoformat()
        return _number_text(key) if self.column.type is ColumnType.NUMBER else str(key)

    def _band_names(self) -> list[str]:
        unit = "%" if self.column.name.endswith("_pct") else ""
        # Numbers of four digits may be years.
        thousands = "," if max(map(abs, self.edges)) >= _LEAST_WITH_A_COMMA else ""
        edges = [_number_text(edge, thousands=thousands) for edge in self.edges]
        between = (f"{low} to {high}{unit}" for low, high in pairwise(edges))
        return [f"up to {edges[0]}{unit}", *between, f"over {edges[-1]}{unit}"]

    def coded(self, loans: Loans) -> _Coded:
        """Return the block's keys, of which the last is for a missing value, and each loan's position among them."""
        values = self.column.values(loans)
        if self.edges:
            return _in_bands(values, self.edges)
        if self.column.type is ColumnType.DATE:
            return _in_periods(values, self.period)
        if self.column.type is ColumnType.NUMBER:
            values += 0.0  # This turns -0.0 into 0.0.
            distinct = values.drop_nulls().unique().sort()
            # NumPy puts a missing value, as NaN, after every number.
            return _Coded(_and_null(distinct), np.searchsorted(distinct.to_numpy(), values.to_numpy()))
        codes = encoded(values)
        assert isinstance(codes.dtype, pl.Enum)
        names = codes.dtype.categories
        positions = codes.to_physical()
        if positions.has_nulls():
            positions = positions.cast(pl.UInt32).fill_null(len(names))
        return _Coded(_and_null(names), positions.to_numpy())


def _number_text(number: float, thousands: str = "") -> str:
    return f"{float(number):{thousands}}".removesuffix(".0")


def _and_null(keys: pl.Series) -> pl.Series:
    return keys.extend_constant(None, 1)


def _in_bands(values: pl.Series, edges: tuple[float, ...]) -> _Coded:
    """A band's key is its number. A loan's band is the count of the edges that it is above."""
    numbers = values.cast(pl.Float64).to_numpy()
    bands = np.zeros(len(numbers), np.uint8)
    for edge in edges:
        bands += (numbers > edge).view(np.uint8)
    if values.has_nulls():
        bands[np.isnan(numbers)] = len(edges) + 1
    return _Coded(_and_null(pl.int_range(len(edges) + 1, eager=True)), bands)


def _in_periods(values: pl.Series, period: DatePeriod | None) -> _Coded:
    """A period's key is its number, counted from the start of 1970. With no period, each day is one."""
    days = values.to_physical()
    first_day = cast(int, days.min() or 0)
    last_day = cast(int, days.max() or 0)
    # The period of each day in the range is worked out once, and then looked up.
    key_of_day = np.arange(first_day, last_day + 1)
    if period:
        key_of_day = key_of_day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) // _MONTHS_IN[period]
    keys, position_of_day = np.unique(key_of_day, return_inverse=True)
    position_of_day = np.append(position_of_day, len(keys)).astype(np.uint32)
    return _Coded(
        _and_null(pl.Series(keys)), position_of_day.take((days.fill_null(last_day + 1) - first_day).to_numpy())
    )


def _period_name(key: int, period: DatePeriod) -> str:
    years, month = divmod(key * _MONTHS_IN[period], 12)
    year = _EPOCH.year + years
    if period is DatePeriod.YEAR:
        return str(year)
    return f"{year}-Q{month // 3 + 1}" if period is DatePeriod.QUARTER else f"{year}-{month + 1:02}"


class Groups:
    """The groups that some of a block's loans fall into."""

    def __init__(self, loans: Loans, groupers: Sequence[Grouper[Loans]], passing: Flags | None = None) -> None:
        """Only the loans that are marked as `passing` are put in a group. With no marks, they all are."""
        columns = [grouper.coded(loans) for grouper in groupers]
        # Narrow numbers are quicker to work with.
        is_a_small_grid = math.prod(len(column.keys) for column in columns) < 2**16
        cells: NDArray[Any] = np.zeros(len(loans.block), np.uint16 if is_a_small_grid else np.int64)
        # This has a row for each column so far, which gives the position of each cell's key in that column.
        positions_by_cell = np.zeros((0, 1), np.int64)
        for column in columns:
            cells *= len(column.keys)
            np.add(cells, column.positions, out=cells, casting="unsafe")
            if positions_by_cell.shape[1] * len(column.keys) > _MOST_CELLS:
                numbers, cells = np.unique(cells, return_inverse=True)
            else:
                numbers = np.arange(positions_by_cell.shape[1] * len(column.keys))
            earlier_cells, positions = np.divmod(numbers, len(column.keys))
            positions_by_cell = np.vstack([positions_by_cell[:, earlier_cells], positions])
        cell_count = positions_by_cell.shape[1]
        if passing is not None:
            # A loan that does not pass goes in an extra cell, which is never read.
            cells = np.where(passing, cells, cell_count)
        self._cells = cells.astype(np.intp, copy=False)
        self._cell_count = cell_count + 1
        counts = np.zeros(self._cell_count, np.int64)
        np.add.at(counts, self._cells, 1)
        self._used = np.flatnonzero(counts[:cell_count])
        self.counts: Ints = counts[self._used]
        """The number of loans in each group."""
        check_not_too_many(len(self._used), groupers)

        keys_by_column = [
            column.keys.gather(positions[self._used]).to_list()
            for column, positions in zip(columns, positions_by_cell, strict=True)
        ]
        self.keys: list[tuple[Key, ...]] = (
            list(zip(*keys_by_column, strict=True)) if columns else [()] * len(self._used)
        )
        """Each group's key in each column."""

    def sums(self, amounts: NDArray[Any]) -> Ints:
        """Add up whole numbers, or count flags, with one for each loan. Return each group's sum."""
        if amounts.dtype == np.bool_:
            if amounts.all():
                return self.counts
            return np.bincount(self._cells[amounts], minlength=self._cell_count)[self._used]
        sums = np.zeros(self._cell_count, np.int64)
        np.add.at(sums, self._cells, amounts)
        return sums[self._used]


def check_not_too_many(groups: int, groupers: Sequence[Grouper[Loans]], most: int = MOST_GROUPS) -> None:
    if groups > most:
        names = " and ".join(f'"{grouper.name}"' for grouper in groupers)
        raise TooManyGroupsError(
            f"Grouping by {names} gives more than {most:,} groups, which is the limit. Put numbers in bands "
            "(COLUMN:60,75,90) or dates in periods (COLUMN:year), use fewer columns, or add a filter."
        )


def in_order(keys: Sequence[Key]) -> list[tuple[bool, Key]]:
    """Return what sorts a group by its keys. Loans with a missing value come last."""
    return [(key is None, key) for key in keys]
