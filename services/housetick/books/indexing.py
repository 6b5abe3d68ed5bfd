"""Indexing a home: value = valuation x price at the as-at month / price at the valuation month.

The choice of area and type follows Acadametrics' ARAC (2011); docs/portfolio.md says where it departs.
A home's growth depends only on its area, type and valuation month, so it is worked out once, as a table.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from housetick.books.nationwide import Chaining
from housetick.books.prices import PriceGrid
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError
from housetick.contracts.periods import month_label
from housetick.market.areas import Tier, tier_of
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.series import Floats

FEWEST_SALES = 50
LARGEST_GROWTH = 10_000
"""Prices have grown under 200 times since 1952. Growth past this is a mistake, and could overflow a sum of pence."""
NO_PRICES = "The index files hold no UK HPI average prices. Give the full file or the average price file."
NO_VALUATION = 0
"""The valuation month of a loan that lacks a valuation or its date."""


class IndexLevel(IntEnum):
    """What a value rests on. From NO_VALUATION on, why there is none."""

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
    """One area's own growth to the as-at month, by type and month. NaN where the area cannot be used."""

    factors: Floats
    by_type: NDArray[np.bool_]


class IndexTable:
    """Arrays over (row, type, slot). Areas that fall back the same way share a row.

    The slots are: no valuation; before the index; each month of the index; after its latest month.
    """

    def __init__(
        self, market: Market, as_at: int | None = None, shock: float = 0.0, method: IndexMethod = IndexMethod.UKHPI
    ) -> None:
        self.market, self.method = market, method
        self.grid = grid = PriceGrid(market)
        self.geography = market.geography
        self.shock = shock
        self.latest = grid.latest_month()
        self.month_before_slots = grid.first - 2
        self._width = 0 if self.latest is None else self.latest - grid.first + 1
        self.areas = sorted(grid.last_month)
        self._chains: dict[str, tuple[tuple[str, ...], Chaining | None]] = {}
        self._fill(as_at, {*self.geography.codes, *self.areas})

    def at(self, as_at: int, areas: Iterable[str]) -> "IndexTable":
        """The table for another month, with rows for homes in these areas only. Far quicker than building one."""
        table = copy(self)
        table._fill(as_at, areas)
        return table

    def _fill(self, as_at: int | None, areas: Iterable[str]) -> None:
        grid = self.grid
        if as_at is not None and (self.latest is None or not grid.first_priced <= as_at <= self.latest):
            span = (
                "has no prices"
                if self.latest is None
                else f"runs from {month_label(grid.first_priced)} to {month_label(self.latest)}"
            )
            raise InputError(f"Cannot value as at {month_label(as_at)}: the index {span}.")
        self.as_at = self.latest if as_at is None else as_at
        chains = list(dict.fromkeys(map(self._chain, sorted(areas))))
        self._rows = {chain: row for row, chain in enumerate(chains)}

        shape = (len(chains), len(PROPERTY_TYPES), self._width + 3)
        self.factors = np.zeros(shape)
        self.levels = np.full(shape, IndexLevel.NO_INDEX, dtype=np.uint8)
        self.sources = np.full(shape, -1, dtype=np.int16)
        """Positions in `areas`."""
        self.by_type = np.zeros(shape, dtype=np.bool_)
        growth = {area: self._growth(area) for area in set().union(*(chain for chain, _ in chains))}
        self.joints = np.zeros(shape[:2], dtype=np.int32)
        """By row and type, the month at which Nationwide's index is chained on."""
        for row, (chain, chaining) in enumerate(chains):
            for area in reversed(chain):  # widest first, so that each smaller area overwrites it where it can
                usable = ~np.isnan(growth[area].factors)
                np.copyto(self.factors[row, :, 2:-1], growth[area].factors, where=usable)
                np.copyto(self.by_type[row, :, 2:-1], growth[area].by_type, where=usable)
                np.copyto(self.levels[row, :, 2:-1], np.uint8(IndexLevel[tier_of(area).name]), where=usable)
                np.copyto(self.sources[row, :, 2:-1], np.int16(self.areas.index(area)), where=usable)
            if chaining and self.as_at is not None:
                self._chain_on(row, chaining, self.as_at - grid.first)
        if self.latest is not None:
            self.factors[..., -1], self.levels[..., -1] = 1.0, IndexLevel.NOT_INDEXED
        self.levels[..., 0] = IndexLevel.NO_VALUATION
        self.factors *= 1 + self.shock

    def _chain_on(self, row: int, chaining: Chaining, as_at: int) -> None:
        for kind in range(len(PROPERTY_TYPES)):
            factors, levels, sources, by_type = (
                each[row, kind, 2:-1] for each in (self.factors, self.levels, self.sources, self.by_type)
            )
            joint, chained = chaining.chained(self.grid, np.where(factors > 0, factors, np.nan), as_at)
            months = ~np.isnan(chained)
            factors[months], levels[months] = chained[months], IndexLevel.NATIONWIDE
            sources[months], by_type[months] = (-1, False) if chaining.throughout else (sources[joint], by_type[joint])
            self.joints[row, kind] = joint + self.grid.first

    def chaining(self, area: str) -> Chaining | None:
        return self._chain(area)[1]

    def row(self, area: str) -> int:
        return self._rows[self._chain(area)]

    def slots(self, months: NDArray[np.uint16]) -> NDArray[np.int32]:
        inside = np.clip(months.astype(np.int32) - self.month_before_slots, 1, self._width + 2)
        return np.where(months == NO_VALUATION, 0, inside)

    def candidates(self, area: str) -> list[str]:
        """The areas to try for a home, in order, whether or not they have prices."""
        ends = self.grid.last_month
        moved_on = [new for new in self.geography.successors(area) if ends.get(new, 0) > ends.get(area, 0)]
        former = None if area in ends else self.geography.former_code(area)
        return [*moved_on, area, *([former] if former else []), *self.geography.containing(area)]

    def _chain(self, area: str) -> tuple[tuple[str, ...], Chaining | None]:
        if area not in self._chains:
            series = self.grid.nationwide_for(area)
            self._chains[area] = (
                tuple(each for each in self.candidates(area) if each in self.grid.last_month),
                Chaining(series, self.method, area[0] not in "SN") if series else None,
            )
        return self._chains[area]

    def _growth(self, area: str) -> _Growth:
        assert self.as_at is not None
        now = self.as_at - self.grid.first
        prices = self.grid.prices(area)
        own = prices[:, now, None] / prices[:, : self._width]
        by_type = ~np.isnan(own)
        factors = np.where(by_type, own, own[0])
        by_type[0] = False
        factors[factors > LARGEST_GROWTH] = np.nan
        if tier_of(area) in (Tier.DISTRICT, Tier.COUNTY):
            enough = self.grid.sales(area) >= FEWEST_SALES
            factors[:, ~(enough[: self._width] & enough[now])] = np.nan
        return _Growth(factors, by_type)
