"""Loans laid out for one pass: narrow, contiguous columns, in the order that the index table is read."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.indexing import NO_VALUATION, IndexLevel, IndexTable
from housetick.books.loans import month_of
from housetick.contracts.regions import REGIONS
from housetick.market.areas import Geography
from housetick.market.postcodes import sector_of
from housetick.market.series import Floats, Ints

REGION_CODES = (*REGIONS, "")
REGION_NAMES = (*REGIONS.values(), "Unknown")


HOME_KEY = pl.coalesce("h" + pl.col("home_id"), "l" + pl.col("loan_id"))
"""A loan with no home id is alone on its home, even if another's home id is the same text as its own id."""


class Places:
    """The distinct (area code, postcode sector) pairs of some loans, and where they are in a geography."""

    def __init__(self, pairs: list[tuple[str, str]]) -> None:
        self.pairs = pairs
        self._located: WeakKeyDictionary[Geography, tuple[list[str], Ints]] = WeakKeyDictionary()

    def located(self, geography: Geography) -> tuple[list[str], Ints]:
        """The distinct areas, and each place's position among them."""
        if geography not in self._located:
            located = [geography.locate(*pair)[0] for pair in self.pairs]
            areas, positions = np.unique(np.array(located, dtype=str), return_inverse=True)
            self._located[geography] = areas.tolist(), positions
        return self._located[geography]

    def in_table(self, table: IndexTable) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """For each place, its row in the table and its position in REGION_CODES."""
        geography = table.geography
        distinct, positions = self.located(geography)
        rows = np.array([table.row(area) for area in distinct], dtype=np.int32)
        regions = np.array([REGION_CODES.index(geography.region(area)) for area in distinct], dtype=np.int32)
        return rows[positions], regions[positions]


@dataclass(frozen=True, slots=True)
class Indexed:
    """For each loan of a block."""

    values: Ints
    """Pence. Zero for a loan that cannot be valued."""
    levels: NDArray[np.uint8]
    sources: NDArray[np.int16]
    by_type: NDArray[np.bool_]
    regions: NDArray[np.int32]
    factors: Floats

    @property
    def valued(self) -> NDArray[np.bool_]:
        return self.levels < IndexLevel.NO_VALUATION


@dataclass(frozen=True, eq=False)
class Block:
    frame: pl.DataFrame
    """A book's columns, with `place` for `area_code`, a valuation `month`, and zero for a missing valuation."""
    places: Places
    _by_hash: dict[str, tuple[NDArray[np.uint32], NDArray[np.uint32]]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, loans: pl.DataFrame) -> "Block":
        postcode = pl.col("postcode")
        keys = loans.select(key=pl.col("area_code").fill_null("") + "|" + sector_of(postcode).fill_null(""))["key"]
        distinct = keys.unique().sort()
        month = month_of("valuation_date").cast(pl.UInt16)
        frame = loans.drop("area_code").with_columns(
            place=keys.cast(pl.Enum(distinct)).to_physical().cast(pl.UInt32),
            month=pl.when(pl.col("valuation").is_not_null()).then(month).fill_null(NO_VALUATION),
            valuation=pl.col("valuation").fill_null(0),
        )
        order = (
            pl.col("place").cast(pl.UInt64) * 2**24 + pl.col("property_type").cast(pl.UInt64) * 2**16 + pl.col("month")
        )
        pairs = [(area, sector) for area, _, sector in (key.partition("|") for key in distinct)]
        return cls(frame.sort(order).rechunk(), Places(pairs))

    def __len__(self) -> int:
        return self.frame.height

    def column(self, name: str) -> NDArray[Any]:
        """A view, not a copy."""
        return self.frame[name].to_numpy()

    def optional(self, name: str, default: float) -> NDArray[Any]:
        if name not in self.frame.columns:
            return np.full(len(self), default)
        return self.frame[name].fill_null(default).to_numpy()

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_] | slice) -> "Block":
        frame = self.frame.filter(rows) if isinstance(rows, np.ndarray) and rows.dtype == bool else self.frame[rows]
        return Block(frame.rechunk(), self.places)

    def loans(self) -> pl.DataFrame:
        """The columns that the block was made from."""
        areas = pl.Series([area or None for area, _ in self.places.pairs], dtype=pl.String)
        return self.frame.with_columns(
            area_code=areas.gather(self.frame["place"]), valuation=pl.col("valuation").replace(0, None)
        ).drop("place", "month")

    def find(self, ids: list[str], column: str = "loan_id") -> Ints:
        """The rows of those of these loans, or homes, that the block holds."""
        if not ids or column not in self.frame.columns:
            return np.empty(0, np.int64)
        wanted = pl.Series(ids, dtype=pl.String)
        if column not in self._by_hash:
            hashes = _short_hashes(self.frame[column])
            rows = np.argsort(hashes).astype(np.uint32)
            self._by_hash[column] = hashes[rows], rows
        hashes, rows = self._by_hash[column]
        keys = _short_hashes(wanted)
        starts, ends = np.searchsorted(hashes, keys, "left"), np.searchsorted(hashes, keys, "right")
        spans = [rows[start:end] for start, end in zip(starts, ends, strict=True) if end > start]
        candidates = np.unique(np.concatenate([rows[:0], *spans])).astype(np.int64)
        matches = self.frame[column].gather(candidates).is_in(wanted.implode()).fill_null(False).to_numpy()
        return np.asarray(candidates[matches])

    @property
    def home_ids(self) -> list[str]:
        return self.frame["home_id"].drop_nulls().unique().to_list() if "home_id" in self.frame.columns else []

    @property
    def homes(self) -> "Block":
        """A row for each home: that of its part with the latest valuation, with the balance of all its `parts`."""
        return self._homes[0] if "home_id" in self.frame.columns else self

    @property
    def home_rows(self) -> Ints:
        """For each loan, its row in `homes`."""
        return self._homes[1] if "home_id" in self.frame.columns else np.arange(len(self))

    @cached_property
    def _homes(self) -> tuple["Block", Ints]:
        frame = self.frame.with_row_index("lead").with_columns(key=HOME_KEY)
        # Every part of a home repeats its prior charges, and the borrower defaults on all the parts at once.
        largest = [name for name in ("prior_charges", "default", "possession") if name in frame.columns]
        homes = (
            frame.sort("month", "valuation_date", "loan_id")
            .group_by("key")
            .agg(
                pl.col("lead").last(),
                pl.col("balance").sum(),
                *(pl.col(name).max() for name in largest),
                *(pl.col(name).drop_nulls().last() for name in {"share"} & set(frame.columns)),
                parts=pl.len().cast(pl.Int64),
            )
            .sort("lead")
        )
        rows = frame.select("key").join(homes.select("key").with_row_index(), "key", "left", maintain_order="left")
        merged = self.frame[homes["lead"]].with_columns(homes.drop("lead"))
        return Block(merged.drop("home_id").rechunk(), self.places), rows["index"].to_numpy()

    @cached_property
    def rows_by_id(self) -> NDArray[np.uint32]:
        return self.frame["loan_id"].arg_sort().to_numpy()

    def ltvs_bp(self, indexed: Indexed) -> Floats:
        """Of a block of homes."""
        owned = np.maximum(np.rint(indexed.values * self.optional("share", 1.0)), 1)
        return np.asarray((self.column("balance") + self.optional("prior_charges", 0)) * 10_000.0 / owned)

    def indexed(self, table: IndexTable, shocks: Floats | None = None) -> Indexed:
        """`shocks` are factors by region and type."""
        rows, regions = self.places.in_table(table)
        places = self.frame["place"].to_numpy()
        cell = (
            rows[places],
            self.frame["property_type"].to_numpy(),
            table.slots(self.frame["month"].to_numpy()),
        )
        levels, factors = table.levels[cell], table.factors[cell]
        if shocks is not None:
            factors *= shocks[regions[places], cell[1]]
        values = np.maximum(np.rint(self.frame["valuation"].to_numpy() * factors), 1).astype(np.int64)
        values[levels >= IndexLevel.NO_VALUATION] = 0
        return Indexed(values, levels, table.sources[cell], table.by_type[cell], regions[places], factors)


def _short_hashes(ids: pl.Series) -> NDArray[np.uint32]:
    return ids.hash().to_numpy().astype(np.uint32)
