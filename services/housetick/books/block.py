"""Loans laid out for one pass: narrow, contiguous columns, in the order in which the index table is read."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.indexing import NO_VALUATION, IndexLevel, IndexTable
from housetick.books.loans import month_of
from housetick.books.local_growth import local_growth
from housetick.books.own_columns import own_names, with_text_decoded, with_text_encoded
from housetick.books.places import Places
from housetick.contracts.choices import IndexMethod
from housetick.contracts.loan_columns import LOAN_COLUMNS, Combine
from housetick.market.postcodes import sector_of
from housetick.market.series import Floats, Ints

HOME_KEY = pl.coalesce("h" + pl.col("home_id"), "l" + pl.col("loan_id"))
"""What the parts on one home share. The letter in front keeps a home's id apart from a loan's id of the same text."""

_MONTH_BITS = 16
_TYPE_BITS = 8
_TABLE_ORDER = (
    pl.col("place").cast(pl.UInt64) * 2 ** (_TYPE_BITS + _MONTH_BITS)
    + pl.col("property_type").cast(pl.UInt64) * 2**_MONTH_BITS
    + pl.col("month")
)
"""The place, the type and the month packed into one number, so that a block is sorted by all three with one key."""

_BASIS_POINTS = 10_000.0
_FEWEST_TO_ENCODE = 10_000
"""A smaller block keeps the lender's own text as it is. Loan changes make many of those, and must stay quick."""


class _HashIndex(NamedTuple):
    """The hashes of a column of ids in ascending order, and the row that each came from."""

    hashes: NDArray[np.uint32]
    rows: NDArray[np.uint32]


class _Homes(NamedTuple):
    """A block with a row for each home, and the row in it for each loan."""

    block: "Block"
    row_of_each_loan: Ints


class _Parts(NamedTuple):
    """The loans that share a home. With its parts in order of id, each has a run of the home's balance."""

    rows: Ints
    before: Floats
    """The fraction of the home's balance that comes before the part."""
    up_to: Floats
    """That fraction with the part's own added."""


@dataclass(frozen=True, eq=False)
class Block:
    """Some loans, sorted by place, type and valuation month. A block is never changed once it is made."""

    frame: pl.DataFrame
    """A book's columns, with these differences.

    `place`, a position in `places`, replaces `area_code`. `month` is the valuation month. A missing valuation is zero.
    The lender's own text may be held as enumerations.
    """
    places: Places
    _hash_indexes: dict[str, _HashIndex] = field(default_factory=dict, init=False)
    _views: dict[str, NDArray[Any]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, loans: pl.DataFrame) -> "Block":
        """Lay out the columns of a book."""
        area_code = pl.col("area_code").fill_null("")
        sector = sector_of(pl.col("postcode")).fill_null("")
        place_keys = loans.select(area_code + "|" + sector).to_series()
        distinct_keys = place_keys.unique().sort()
        month = month_of("valuation_date").cast(pl.UInt16)
        frame = loans.drop("area_code").with_columns(
            place=place_keys.cast(pl.Enum(distinct_keys)).to_physical().cast(pl.UInt32),
            month=pl.when(pl.col("valuation").is_not_null()).then(month).fill_null(NO_VALUATION),
            valuation=pl.col("valuation").fill_null(0),
        )
        places = Places([_area_and_sector(key) for key in distinct_keys])
        if frame.height >= _FEWEST_TO_ENCODE:
            frame = with_text_encoded(frame)
        return cls(frame.sort(_TABLE_ORDER).rechunk(), places)

    def __len__(self) -> int:
        return self.frame.height

    def column(self, name: str) -> NDArray[Any]:
        """Return a column as a NumPy view, without copying it."""
        if name in self._views:
            return self._views[name]
        column = self.frame[name].to_numpy()
        # Polars makes a true view read-only. Anything else is a copy, which would cost memory to keep.
        if not column.flags.writeable:
            self._views[name] = column
        return column

    def optional(self, name: str, default: float) -> NDArray[Any]:
        """Return a column that the book may not have, with `default` wherever it has no value.

        A column of dates comes as days since the start of 1970.
        """
        if name not in self.frame.columns:
            return np.full(len(self), default)
        return self.frame[name].to_physical().fill_null(default).to_numpy()

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_] | slice) -> "Block":
        """Return a block of some of the rows, which are given as row numbers, as a mask or as a slice."""
        is_mask = isinstance(rows, np.ndarray) and rows.dtype == bool
        frame = self.frame.filter(np.asarray(rows)) if is_mask else self.frame[rows]
        return Block(frame.rechunk(), self.places)

    def loans(self) -> pl.DataFrame:
        """Return the loans in the columns of a book again."""
        restored = self.frame.with_columns(area_code=self.area_codes, valuation=pl.col("valuation").replace(0, None))
        return with_text_decoded(restored.drop("place", "month"))

    @property
    def area_codes(self) -> pl.Series:
        """The area code that the tape gave each loan, or null."""
        by_place = pl.Series([area_code or None for area_code, _sector in self.places.pairs], dtype=pl.String)
        return by_place.gather(self.frame["place"])

    def find(self, ids: list[str], column: str = "loan_id") -> Ints:
        """Return the rows that have one of these ids in the column, which is `loan_id` or `home_id`."""
        if not ids or column not in self.frame.columns:
            return np.empty(0, np.int64)
        wanted = pl.Series(ids, dtype=pl.String)
        index = self._hash_index(column)
        wanted_hashes = _short_hashes(wanted)
        starts = np.searchsorted(index.hashes, wanted_hashes, side="left")
        ends = np.searchsorted(index.hashes, wanted_hashes, side="right")
        spans = [index.rows[start:end] for start, end in zip(starts, ends, strict=True) if end > start]
        no_rows = np.empty(0, np.uint32)
        candidates = np.unique(np.concatenate([no_rows, *spans])).astype(np.int64)
        # Two ids may share a hash, so each candidate's own id is compared too.
        matches = self.frame[column].gather(candidates).is_in(wanted.implode()).fill_null(False)
        return np.asarray(candidates[matches.to_numpy()])

    def with_other_parts(self, loan_ids: list[str]) -> "Block":
        """Return a block of these loans, and of every other part on their homes."""
        rows = self.find(loan_ids)
        return self.take(np.union1d(rows, self.find(self.take(rows).home_ids, column="home_id")))

    def _hash_index(self, column: str) -> _HashIndex:
        if column not in self._hash_indexes:
            hashes = _short_hashes(self.frame[column])
            rows = np.argsort(hashes).astype(np.uint32)
            self._hash_indexes[column] = _HashIndex(hashes=hashes[rows], rows=rows)
        return self._hash_indexes[column]

    @property
    def _has_home_ids(self) -> bool:
        return "home_id" in self.frame.columns

    @property
    def home_ids(self) -> list[str]:
        """The distinct home ids of the loans that have one."""
        if not self._has_home_ids:
            return []
        return self.frame["home_id"].drop_nulls().unique().to_list()

    @property
    def homes(self) -> "Block":
        """A block with a row for each home, and the number of its `parts`.

        The table of loan columns says how the parts combine. With no home ids, the block is its own block of homes.
        """
        return self._homes.block if self._has_home_ids else self

    @property
    def home_rows(self) -> Ints:
        """For each loan, its row in `homes`."""
        return self._homes.row_of_each_loan if self._has_home_ids else np.arange(len(self))

    @cached_property
    def _homes(self) -> _Homes:
        frame = self.frame.drop(own_names(self.frame))
        parts = frame.with_row_index("part_row").with_columns(key=HOME_KEY)
        combined = (
            parts.sort("month", "valuation_date", "loan_id")
            .group_by("key")
            .agg(*_combining(parts.columns), lead_row=pl.col("part_row").last(), parts=pl.len().cast(pl.Int64))
            .sort("lead_row")
        )
        numbered_homes = combined.select("key").with_row_index("home_row")
        home_of_each_part = parts.select("key").join(numbered_homes, on="key", how="left", maintain_order="left")
        lead_parts = frame[combined["lead_row"]]
        homes = lead_parts.with_columns(combined.drop("lead_row")).drop("home_id")
        return _Homes(
            block=Block(homes.rechunk(), self.places),
            row_of_each_loan=home_of_each_part["home_row"].to_numpy(),
        )

    def of_each_loans_home(self, by_home: NDArray[Any]) -> NDArray[Any]:
        """Give each loan the figure of its home, from an array with one for each row of `homes`."""
        return by_home.take(self.home_rows) if self._has_home_ids else by_home

    def shared_among_parts(self, pence_by_home: Ints) -> Ints:
        """Share an amount for each home among its parts by balance, in whole pence that add up to it exactly."""
        if not self._has_home_ids:
            return pence_by_home
        pence = self.of_each_loans_home(pence_by_home)
        rows, before, up_to = self._parts
        pence[rows] = np.rint(pence[rows] * up_to) - np.rint(pence[rows] * before)
        return pence

    @cached_property
    def _parts(self) -> _Parts:
        part_counts = self.of_each_loans_home(self.homes.column("parts"))
        rows = np.flatnonzero(part_counts > 1)
        home_rows = self.home_rows[rows]
        home_balances = self.homes.column("balance")[home_rows]
        # The parts on a home with no balance count equally.
        weights = np.where(home_balances > 0, self.column("balance")[rows], 1)
        wholes = np.where(home_balances > 0, home_balances, part_counts[rows])
        parts = pl.DataFrame({"home": home_rows, "weight": weights, "loan_id": self.frame["loan_id"].gather(rows)})
        running = parts.select(pl.col("weight").cum_sum().over("home", order_by="loan_id")).to_series().to_numpy()
        return _Parts(rows=rows, before=(running - weights) / wholes, up_to=running / wholes)

    @cached_property
    def loans_by_place(self) -> Ints:
        """The number of loans on the homes at each of the `places`."""
        places = self.of_each_loans_home(self.homes.column("place"))
        return np.bincount(places, minlength=len(self.places.pairs))

    @cached_property
    def rows_by_id(self) -> NDArray[np.uint32]:
        """The rows in order of loan id."""
        return self.frame["loan_id"].arg_sort().to_numpy()

    def ltvs_bp(self, indexed: "Indexed") -> Floats:
        """Return the LTVs of a block of homes in basis points: all the lending, over the value of the share owned."""
        owned = np.maximum(np.rint(indexed.values * self.optional("share", default=1.0)), 1)
        # This is one expression so that NumPy can reuse its temporary arrays.
        return np.asarray((self.column("balance") + self.optional("prior_charges", default=0)) * _BASIS_POINTS / owned)

    def further_factors(self, table: IndexTable, shocks: Floats | None = None) -> Floats | None:
        """Return what multiplies each home's factor in the table: its local growth and its shock, if it has either."""
        if table.method is not IndexMethod.LOCAL:
            return shocks
        if table not in self._local_growth:
            self._local_growth[table] = local_growth(
                table,
                places=self.places,
                place_of_each=self.column("place"),
                types=self.column("property_type"),
                months=self.column("month"),
            )
        return self._local_growth[table] if shocks is None else self._local_growth[table] * shocks

    @cached_property
    def _local_growth(self) -> WeakKeyDictionary[IndexTable, Floats]:
        return WeakKeyDictionary()

    def indexed(self, table: IndexTable, shocks: Floats | None = None) -> "Indexed":
        """Value each loan's home from the index table. `shocks` are further factors, one for each."""
        return Indexed(self, table, shocks)


class Indexed:
    """The result of indexing a block. Each array has an entry for each loan, and is made when it is first read."""

    def __init__(self, block: Block, table: IndexTable, shocks: Floats | None) -> None:
        self._block = block
        self._table = table
        self._shocks = shocks
        self._places = block.places.in_table(table)
        _rows, type_count, slot_count = table.factors.shape
        cells = self._places.rows.take(block.column("place")) * type_count
        cells += block.column("property_type")
        cells *= slot_count
        cells += table.slots(block.column("month"))
        self._cells = cells.astype(np.intp)
        """Each loan's position in the table's arrays, read flat. NumPy finds those far faster than by three indices."""

    @cached_property
    def values(self) -> Ints:
        """The indexed values in pence, with zero for a loan that cannot be valued."""
        pence = self._block.column("valuation") * self.factors
        # A valued home is worth at least a penny, so that zero always means that it has no value.
        values: Ints = np.maximum(np.rint(pence, out=pence), 1, out=pence).astype(np.int64)
        values[~self.valued] = 0
        return values

    @cached_property
    def factors(self) -> Floats:
        """What each valuation was multiplied by."""
        factors: Floats = self._table.factors.take(self._cells)
        further_factors = self._block.further_factors(self._table, self._shocks)
        return factors if further_factors is None else factors * further_factors

    @cached_property
    def levels(self) -> NDArray[np.uint8]:
        """The `IndexLevel` that each value rests on."""
        return np.asarray(self._table.levels.take(self._cells))

    @cached_property
    def valued(self) -> NDArray[np.bool_]:
        return self.levels < int(IndexLevel.NO_VALUATION)

    @cached_property
    def area_positions(self) -> NDArray[np.int16]:
        """The area whose prices were used, as a position in the table's `areas`, or -1 if there is none."""
        return np.asarray(self._table.area_positions.take(self._cells))

    @cached_property
    def by_type(self) -> NDArray[np.bool_]:
        """Whether the prices were those of the home's own type, and not those of all types."""
        return np.asarray(self._table.by_type.take(self._cells))

    @cached_property
    def regions(self) -> NDArray[np.int32]:
        """Each home's region, as a position in REGION_CODES."""
        return self._places.regions.take(self._block.column("place"))


def _area_and_sector(place_key: str) -> tuple[str, str]:
    area_code, _bar, sector = place_key.partition("|")
    return area_code, sector


def _combining(names: list[str]) -> list[pl.Expr]:
    """Return the aggregations that combine a home's parts, which must be in order of valuation date.

    A column that the home takes from its lead part needs none.
    """
    aggregations = []
    for column in LOAN_COLUMNS:
        if column.name not in names:
            continue
        parts = pl.col(column.name)
        match column.on_a_home:
            case Combine.SUM:
                aggregations.append(parts.sum())
            case Combine.LARGEST:
                aggregations.append(parts.max())
            case Combine.LATEST_GIVEN:
                aggregations.append(parts.drop_nulls().last())
    return aggregations


def _short_hashes(ids: pl.Series) -> NDArray[np.uint32]:
    return ids.hash().to_numpy().astype(np.uint32)
