"""Indexing a home: value = valuation x price at the as-at month / price at the valuation month.

The choice of area and type follows Acadametrics' ARAC (2011); docs/portfolio.md says where it departs.
A home's growth depends only on its area, type and valuation month, so it is worked out once, as a table.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.books.nationwide import Chaining
from housetick.books.prices import ALL_TYPES, PriceGrid
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError
from housetick.contracts.periods import month_label
from housetick.market.areas import Tier, tier_of
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.series import Floats

FEWEST_SALES = 50
"""A district or a county is used only if it had this many sales in the three months around each of the two months."""
LARGEST_GROWTH = 10_000
"""Prices have grown under 200 times since 1952. Growth past this is a mistake, and could overflow a sum of pence."""
NO_PRICES = "The index files hold no UK HPI average prices. Give the full file or the average price file."
NO_VALUATION = 0
"""The valuation month of a loan that lacks a valuation or its date."""

_NO_AREA = -1
_SCOTTISH_OR_NORTHERN_IRISH = ("S", "N")
"""The letters that the ONS's codes start with in those two countries."""

# The slots of the table, in order.
_NO_VALUATION_SLOT = 0
_BEFORE_INDEX_SLOT = 1
_FIRST_MONTH_SLOT = 2
_AFTER_INDEX_SLOT = -1
_MONTH_SLOTS = slice(_FIRST_MONTH_SLOT, _AFTER_INDEX_SLOT)


class IndexLevel(IntEnum):
    """What an indexed value rests on. The members from NO_VALUATION on say why there is no value."""

    DISTRICT = 0
    COUNTY = 1
    REGION = 2
    COUNTRY = 3
    UNITED_KINGDOM = 4
    NOT_INDEXED = 5
    NATIONWIDE = 6
    NO_VALUATION = 7
    NO_INDEX = 8

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True, slots=True)
class _Growth:
    """One area's own growth to the as-at month, by type and month."""

    factors: Floats
    """These are NaN where the area cannot be used."""
    by_type: NDArray[np.bool_]
    """Whether a factor is from the type's own prices, and not from those of all types."""


class _Fallbacks(NamedTuple):
    """The series that can value the homes of an area."""

    areas: tuple[str, ...]
    """The areas that have prices, in the order in which they are tried."""
    chaining: Chaining | None


class IndexTable:
    """The growth of every home to one month, as arrays over (row, type, slot).

    Areas that fall back in the same way share a row. A slot is a valuation month. The slots are: no valuation; before
    the index; each month of the index; and after its latest month.
    """

    as_at: int | None
    """The month that homes are valued at. It is None only if there are no prices."""
    factors: Floats
    """What a valuation is multiplied by, with the shock included. It is zero where there is no value."""
    levels: NDArray[np.uint8]
    """The `IndexLevel` that each factor rests on."""
    area_positions: NDArray[np.int16]
    """The area whose prices give each factor, as a position in `areas`, or -1 if there is none."""
    by_type: NDArray[np.bool_]
    """Whether each factor is from the type's own prices, and not from those of all types."""
    joints: NDArray[np.int32]
    """By row and type, the month at which Nationwide's index is chained on."""

    def __init__(
        self, market: Market, as_at: int | None = None, shock: float = 0.0, method: IndexMethod = IndexMethod.UKHPI
    ) -> None:
        """Build the table as at a month, or as at the index's latest. A `shock` of -0.1 takes a tenth off values."""
        self.market = market
        self.method = method
        self.shock = shock
        self.geography = market.geography
        self.grid = PriceGrid(market)
        self.latest = self.grid.latest_month()
        self.month_before_slots = self.grid.first - _FIRST_MONTH_SLOT
        """A month of the index, less this, is its slot."""
        self.areas = sorted(self.grid.last_month)
        """The areas that have prices."""
        self._month_count = 0 if self.latest is None else self.latest - self.grid.first + 1
        self._last_slot = _FIRST_MONTH_SLOT + self._month_count
        self._fallbacks_by_area: dict[str, _Fallbacks] = {}
        self._fill(as_at, {*self.geography.codes, *self.areas})

    def for_month(self, as_at: int, areas: Iterable[str]) -> "IndexTable":
        """Return the table for another month, with rows for these areas only. That is far quicker than building one."""
        table = copy(self)
        table._fill(as_at, areas)
        return table

    def row(self, area: str) -> int:
        """Return the row for the homes of an area."""
        return self._rows[self._fallbacks(area)]

    def slots(self, months: NDArray[np.uint16]) -> NDArray[np.int32]:
        """Return the slot for each valuation month."""
        slots = np.clip(months.astype(np.int32) - self.month_before_slots, _BEFORE_INDEX_SLOT, self._last_slot)
        return np.where(months == NO_VALUATION, _NO_VALUATION_SLOT, slots)

    def chaining(self, area: str) -> Chaining | None:
        """Return how the homes of an area use Nationwide's index, or None if they cannot."""
        return self._fallbacks(area).chaining

    def candidates(self, area: str) -> list[str]:
        """Return the areas to try for a home, in order, whether or not they have prices."""
        last_month = self.grid.last_month
        own_last_month = last_month.get(area, 0)
        # An abolished district gives way to a successor once the index has moved on to it.
        candidates = [new for new in self.geography.successors(area) if last_month.get(new, 0) > own_last_month]
        candidates.append(area)
        # An index may still know a recoded district only by its old code.
        former_code = None if area in last_month else self.geography.former_code(area)
        if former_code:
            candidates.append(former_code)
        return [*candidates, *self.geography.containing(area)]

    def _fallbacks(self, area: str) -> _Fallbacks:
        if area not in self._fallbacks_by_area:
            with_prices = tuple(candidate for candidate in self.candidates(area) if candidate in self.grid.last_month)
            chaining = None
            if series := self.grid.nationwide_for(area):
                in_england_or_wales = not area.startswith(_SCOTTISH_OR_NORTHERN_IRISH)
                chaining = Chaining(series=series, method=self.method, in_england_or_wales=in_england_or_wales)
            self._fallbacks_by_area[area] = _Fallbacks(areas=with_prices, chaining=chaining)
        return self._fallbacks_by_area[area]

    def _check_as_at(self, as_at: int) -> None:
        refusal = f"Cannot value as at {month_label(as_at)}"
        if self.latest is None:
            raise InputError(f"{refusal}: the index has no prices.")
        first = self.grid.first_priced
        if not first <= as_at <= self.latest:
            raise InputError(f"{refusal}: the index runs from {month_label(first)} to {month_label(self.latest)}.")

    def _fill(self, as_at: int | None, areas: Iterable[str]) -> None:
        """Make new arrays, with rows for the homes of these areas."""
        if as_at is not None:
            self._check_as_at(as_at)
        self.as_at = self.latest if as_at is None else as_at
        distinct_fallbacks = dict.fromkeys(self._fallbacks(area) for area in sorted(areas))
        self._rows = {fallbacks: row for row, fallbacks in enumerate(distinct_fallbacks)}

        shape = (len(self._rows), len(PROPERTY_TYPES), self._last_slot + 1)
        self.factors = np.zeros(shape)
        self.levels = np.full(shape, IndexLevel.NO_INDEX, dtype=np.uint8)
        self.area_positions = np.full(shape, _NO_AREA, dtype=np.int16)
        self.by_type = np.zeros(shape, dtype=np.bool_)
        self.joints = np.zeros((len(self._rows), len(PROPERTY_TYPES)), dtype=np.int32)

        growth_by_area: dict[str, _Growth] = {}
        for fallbacks, row in self._rows.items():
            # The widest area comes first, so that each smaller one overwrites it where it can.
            for area in reversed(fallbacks.areas):
                if area not in growth_by_area:
                    growth_by_area[area] = self._growth(area)
                self._overwrite(row, area, growth_by_area[area])
            if fallbacks.chaining and self.as_at is not None:
                self._chain_on(row, fallbacks.chaining, as_at_position=self.as_at - self.grid.first)

        if self.latest is not None:
            # A valuation that is later than the index keeps its value.
            self.factors[..., _AFTER_INDEX_SLOT] = 1.0
            self.levels[..., _AFTER_INDEX_SLOT] = IndexLevel.NOT_INDEXED
        self.levels[..., _NO_VALUATION_SLOT] = IndexLevel.NO_VALUATION
        self.factors *= 1 + self.shock

    def _growth(self, area: str) -> _Growth:
        assert self.as_at is not None
        now = self.as_at - self.grid.first
        prices = self.grid.prices(area)
        own_factors = prices[:, now, np.newaxis] / prices[:, : self._month_count]
        by_type = ~np.isnan(own_factors)
        factors = np.where(by_type, own_factors, own_factors[ALL_TYPES])
        by_type[ALL_TYPES] = False
        factors[factors > LARGEST_GROWTH] = np.nan
        if tier_of(area) in (Tier.DISTRICT, Tier.COUNTY):
            enough_sales = self.grid.sales(area) >= FEWEST_SALES
            enough_at_both_ends = enough_sales[: self._month_count] & enough_sales[now]
            factors[:, ~enough_at_both_ends] = np.nan
        return _Growth(factors=factors, by_type=by_type)

    def _overwrite(self, row: int, area: str, growth: _Growth) -> None:
        """Put an area's growth in a row, for every type and month for which the area can be used."""
        usable = ~np.isnan(growth.factors)
        level = np.uint8(IndexLevel[tier_of(area).name])
        np.copyto(self.factors[row, :, _MONTH_SLOTS], growth.factors, where=usable)
        np.copyto(self.by_type[row, :, _MONTH_SLOTS], growth.by_type, where=usable)
        np.copyto(self.levels[row, :, _MONTH_SLOTS], level, where=usable)
        np.copyto(self.area_positions[row, :, _MONTH_SLOTS], np.int16(self.areas.index(area)), where=usable)

    def _chain_on(self, row: int, chaining: Chaining, *, as_at_position: int) -> None:
        """Put Nationwide's growth in a row, for the months in which it is to be used."""
        for type_row in range(len(PROPERTY_TYPES)):
            # These are views, so writing to them fills the table.
            factors = self.factors[row, type_row, _MONTH_SLOTS]
            levels = self.levels[row, type_row, _MONTH_SLOTS]
            area_positions = self.area_positions[row, type_row, _MONTH_SLOTS]
            by_type = self.by_type[row, type_row, _MONTH_SLOTS]

            uk_hpi_factors = np.where(factors > 0, factors, np.nan)
            joint, chained_factors = chaining.chained(self.grid, uk_hpi_factors, as_at_position)
            is_chained = ~np.isnan(chained_factors)
            factors[is_chained] = chained_factors[is_chained]
            levels[is_chained] = IndexLevel.NATIONWIDE
            area_positions[is_chained] = _NO_AREA if chaining.throughout else area_positions[joint]
            by_type[is_chained] = False if chaining.throughout else by_type[joint]
            self.joints[row, type_row] = joint + self.grid.first
