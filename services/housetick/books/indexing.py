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
from housetick.market.areas import is_inside_a_county, tier_of
from housetick.market.house_prices import FEWEST_SALES, PROPERTY_TYPES, is_tested_on_sales
from housetick.market.market import Market
from housetick.market.panel import Flags, Floats, Ints, positions_by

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
    """Some areas' own growth to the as-at month, by area, type and month."""

    factors: Floats
    """These are NaN where an area cannot be used."""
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
        self.grid = PriceGrid(market, method)
        self.latest = self.grid.latest_month()
        self.month_before_slots = self.grid.first - _FIRST_MONTH_SLOT
        """A month of the index, less this, is its slot."""
        self.areas = self.grid.areas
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
        if area not in self._row_by_area:
            self._row_by_area[area] = self._rows[self._fallbacks(area)]
        return self._row_by_area[area]

    def slots(self, months: NDArray[np.uint16]) -> NDArray[np.int32]:
        """Return the slot for each valuation month."""
        slots = np.clip(months.astype(np.int32) - self.month_before_slots, _BEFORE_INDEX_SLOT, self._last_slot)
        return np.where(months == NO_VALUATION, _NO_VALUATION_SLOT, slots)

    def chaining(self, area: str) -> Chaining | None:
        """Return how the homes of an area use Nationwide's index, or None if they cannot."""
        return self._fallbacks(area).chaining

    def candidates(self, area: str) -> list[str]:
        """Return the areas to try for a home, in order, whether or not they have prices."""
        candidates = [*self.grid.replacements(area), area]
        # An index may still know a recoded district only by its old code.
        former_code = None if area in self.grid.last_month else self.geography.former_code(area)
        if former_code:
            candidates.append(former_code)
        if self.method.follows_arac:
            # ARAC (2.2, 2.3) has no prices for a district inside a county, and takes the county's.
            candidates = [
                self.geography.county_around(code) if is_inside_a_county(code) else code for code in candidates
            ]
        return list(dict.fromkeys(filter(None, [*candidates, *self.geography.containing(area)])))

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
        self._row_by_area: dict[str, int] = {}

        shape = (len(self._rows), len(PROPERTY_TYPES), self._last_slot + 1)
        self.factors = np.zeros(shape)
        self.levels = np.full(shape, IndexLevel.NO_INDEX, dtype=np.uint8)
        self.area_positions = np.full(shape, _NO_AREA, dtype=np.int16)
        self.by_type = np.zeros(shape, dtype=np.bool_)
        self.joints = np.zeros((len(self._rows), len(PROPERTY_TYPES)), dtype=np.int32)

        if self.as_at is not None:
            as_at_position = self.as_at - self.grid.first
            self._fill_from_uk_hpi(as_at_position)
            chainings = [fallbacks.chaining for fallbacks in self._rows]
            for rows in positions_by(chainings):
                if chaining := chainings[rows[0]]:
                    self._chain_on(rows, chaining, as_at_position=as_at_position)

        if self.latest is not None:
            # A valuation that is later than the index keeps its value.
            self.factors[..., _AFTER_INDEX_SLOT] = 1.0
            self.levels[..., _AFTER_INDEX_SLOT] = IndexLevel.NOT_INDEXED
        self.levels[..., _NO_VALUATION_SLOT] = IndexLevel.NO_VALUATION
        self.factors *= 1 + self.shock

    def _fill_from_uk_hpi(self, as_at_position: int) -> None:
        """Give each row, for every type and month, the growth of the first of its areas that can be used."""
        areas = sorted({area for fallbacks in self._rows for area in fallbacks.areas})
        if not areas:
            return
        positions = np.array([self.grid.area_positions[area] for area in areas])
        growth = self._growth(areas, positions, as_at_position=as_at_position)
        usable = ~np.isnan(growth.factors)
        sources = _first_usable(usable, areas=areas, areas_by_row=[fallbacks.areas for fallbacks in self._rows])

        levels = [IndexLevel[tier_of(area).name] for area in areas]
        # A source of _NO_AREA picks the last entry of these two.
        self.levels[..., _MONTH_SLOTS] = np.array([*levels, IndexLevel.NO_INDEX], dtype=np.uint8).take(sources)
        self.area_positions[..., _MONTH_SLOTS] = np.array([*positions, _NO_AREA], dtype=np.int16).take(sources)

        has_a_source = sources != _NO_AREA
        cells_of_an_area = np.arange(usable[0].size).reshape(usable[0].shape)
        cells = sources * np.int64(cells_of_an_area.size)
        cells += cells_of_an_area
        np.copyto(self.factors[..., _MONTH_SLOTS], growth.factors.take(cells), where=has_a_source)
        self.by_type[..., _MONTH_SLOTS] = growth.by_type.take(cells) & has_a_source

    def _growth(self, areas: list[str], positions: Ints, *, as_at_position: int) -> _Growth:
        prices = self.grid.prices_in(positions)
        factors = prices[..., as_at_position, np.newaxis] / prices[..., : self._month_count]
        by_type = ~np.isnan(factors)
        np.copyto(factors, factors[:, [ALL_TYPES]], where=~by_type)
        by_type[:, ALL_TYPES] = False
        factors[factors > LARGEST_GROWTH] = np.nan

        enough_sales = self.has_enough_sales(areas)
        enough_at_both_ends = enough_sales[..., : self._month_count] & enough_sales[..., [as_at_position]]
        np.copyto(factors, np.nan, where=~enough_at_both_ends)
        return _Growth(factors=factors, by_type=by_type)

    def has_enough_sales(self, areas: list[str]) -> Flags:
        """Make the test of sales, by area, type and month. Where all types share one count, there is one row."""
        is_exempt = np.array([not is_tested_on_sales(area) for area in areas])
        return np.asarray((self.grid.tested_sales_in(areas) >= FEWEST_SALES) | is_exempt.reshape(-1, 1, 1))

    def _chain_on(self, rows: list[int], chaining: Chaining, *, as_at_position: int) -> None:
        """Put Nationwide's growth in some rows, for the types and months in which it is to be used."""
        cells = (rows, slice(None), _MONTH_SLOTS)
        factors = self.factors[cells]
        uk_hpi_factors = np.where(factors > 0, factors, np.nan).reshape(-1, self._month_count)
        joints, chained_factors = chaining.chained(self.grid, uk_hpi_factors, as_at_position)
        joints = joints.reshape(len(rows), len(PROPERTY_TYPES), 1)
        chained_factors = chained_factors.reshape(factors.shape)
        is_chained = ~np.isnan(chained_factors)

        self.joints[rows] = joints[..., 0] + self.grid.first
        self.factors[cells] = np.where(is_chained, chained_factors, factors)
        self.levels[cells] = np.where(is_chained, np.uint8(IndexLevel.NATIONWIDE), self.levels[cells])
        # A chained home follows the UK HPI from the joint on, unless Nationwide's index is used throughout.
        for sources, no_source in ((self.area_positions, _NO_AREA), (self.by_type, False)):
            own = sources[cells]
            from_the_joint = no_source if chaining.throughout else np.take_along_axis(own, joints, axis=2)
            sources[cells] = np.where(is_chained, from_the_joint, own)


def _first_usable(
    usable: NDArray[np.bool_], *, areas: list[str], areas_by_row: list[tuple[str, ...]]
) -> NDArray[np.int16]:
    """Return, by row, type and month, the first of the row's areas that is usable, as a position in `areas`.

    `usable` is by area, type and month. The result is _NO_AREA where none of them is.
    """
    positions = {area: np.int16(position) for position, area in enumerate(areas)}
    # The districts of a region share all but their first area, so what follows that is worked out only once.
    first_among: dict[tuple[str, ...], NDArray[np.int16]] = {(): np.full(usable.shape[1:], _NO_AREA, dtype=np.int16)}
    for its_areas in areas_by_row:
        for start in reversed(range(len(its_areas))):
            candidates = its_areas[start:]
            if candidates not in first_among:
                position = positions[candidates[0]]
                first_among[candidates] = np.where(usable[position], position, first_among[candidates[1:]])
    return np.array([first_among[its_areas] for its_areas in areas_by_row])
