"""The steps from one index table to another, for homes whose own records do not change.

The first three steps keep to the series that each home followed before: it is put on its new reference, then given its
revised prices, and then run on to the new month. Only in the fourth may a home change series. All four
are by the earlier method of indexing, and the last step takes the later one.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block, Indexed
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.local_growth import local_paths
from housetick.books.prices import PriceGrid
from housetick.contracts.choices import IndexMethod
from housetick.market.series import Floats, Series

_BINARY_ROUNDING = 1e-12
"""Two growth factors that differ by no more than this fraction are the same."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StepGrowth:
    """What each home's valuation is multiplied by after each step. It is zero for a home that has no value."""

    re_referenced: Floats
    revised: Floats
    run_on: Floats
    on_new_series: Floats
    by_new_method: Floats


def growth_after_each_step(homes: Block, *, old_table: IndexTable, new_table: IndexTable) -> StepGrowth:
    """Index the homes again after each step."""
    table = new_table if new_table.method is old_table.method else _by_method(new_table, old_table.method)
    opening = homes.indexed(old_table)
    closing = homes.indexed(table)
    old_series = _OldSeries(homes, opening, old_table)
    # A home that is chained on to Nationwide's index at both ends follows no one series. The tables give its steps.
    chained = (opening.levels == IndexLevel.NATIONWIDE) & (closing.levels == IndexLevel.NATIONWIDE)

    old_prices = _relinked(old_table, table)
    step = old_series.growth(old_prices, old_table.as_at) * _local_growth(homes, old_table, old_table.as_at)
    re_referenced = _after(step, previous=opening.factors, final=closing.factors)

    prices_reach_the_opening_month = (old_table.as_at or 0) <= (table.latest or 0)
    if prices_reach_the_opening_month:
        step = old_series.growth(table.grid, old_table.as_at) * _local_growth(homes, table, old_table.as_at)
    else:
        # The bridge runs back to prices that end before its opening month. They can differ only as far as they go.
        revision = old_series.growth(table.grid, table.as_at) / old_series.growth(old_prices, table.as_at)
        revision *= _local_growth(homes, table, table.as_at) / _local_growth(homes, old_table, table.as_at)
        step = np.where(closing.levels == IndexLevel.NOT_INDEXED, np.nan, re_referenced * revision)
    _revise_chained(step, homes, chained=chained, table=table, old_as_at=old_table.as_at)
    revised = _after(step, previous=re_referenced, final=closing.factors)

    # A valuation that was later than the index kept its value. Its move, when the index reaches it, is the new months'.
    waited = (opening.levels == IndexLevel.NOT_INDEXED) | (closing.levels == IndexLevel.NOT_INDEXED)
    waited &= opening.valued
    step = old_series.growth(table.grid, table.as_at) * _local_growth(homes, table, table.as_at)
    step = np.where(waited | chained, closing.factors, step)
    run_on = _after(step, previous=revised, final=closing.factors)

    return StepGrowth(
        re_referenced=re_referenced,
        revised=revised,
        run_on=run_on,
        on_new_series=closing.factors,
        by_new_method=closing.factors if table is new_table else homes.indexed(new_table).factors,
    )


def _local_growth(homes: Block, table: IndexTable, as_at: int | None) -> Floats | float:
    """Return each home's growth against the UK HPI up to a month, by a table's local index if it has one."""
    if table.method is not IndexMethod.LOCAL or as_at is None:
        return 1.0
    paths = local_paths(table.market.sales_index)
    return paths.growth(
        rows=paths.rows_of(homes.places).take(homes.column("place")),
        types=homes.column("property_type"),
        starts=homes.column("month").astype(np.int64),
        ends=np.array([as_at]),
    )


class _OldSeries:
    """The UK HPI series that each home followed in the earlier table."""

    def __init__(self, homes: Block, opening: Indexed, old_table: IndexTable) -> None:
        self._areas = old_table.areas
        self._area_positions = opening.area_positions
        self._has_series = opening.levels <= IndexLevel.UNITED_KINGDOM
        # A home that did not follow its own type's series followed the all-types one, which is position 0.
        self._types = homes.column("property_type") * opening.by_type
        self._months = homes.column("month").astype(np.int64)

    def growth(self, grid: PriceGrid, as_at: int | None) -> Floats:
        """Return each home's growth to a month on other prices. It is NaN with no series, or without either month."""
        factors = np.full(len(self._months), np.nan)
        span = range(grid.first, grid.first + len(grid.months))
        if not as_at or as_at not in span:
            return factors
        rows = self._has_series & (self._months >= span.start) & (self._months < span.stop)
        if not rows.any():
            return factors
        distinct_area_positions, positions = np.unique(self._area_positions[rows], return_inverse=True)
        prices = np.array([grid.prices(self._areas[source]) for source in distinct_area_positions])
        types = self._types[rows]
        price_now = prices[positions, types, as_at - grid.first]
        price_then = prices[positions, types, self._months[rows] - grid.first]
        factors[rows] = price_now / price_then
        return factors


def _revise_chained(
    factors: Floats, homes: Block, *, chained: NDArray[np.bool_], table: IndexTable, old_as_at: int | None
) -> None:
    """Set the chained homes' factors to those of the later table as at the earlier month, if it reaches that."""
    if not chained.any() or not old_as_at:
        return
    if not table.grid.first_priced <= old_as_at <= (table.latest or 0):
        return
    areas, _ = homes.places.located(table.geography)
    factors[chained] = homes.indexed(table.for_month(old_as_at, areas)).factors[chained]


def _after(step: Floats, *, previous: Floats, final: Floats) -> Floats:
    """Return the factors after a step. A home for which the step has none keeps its previous factor.

    A factor that is the previous or the final one but for binary rounding becomes exactly that. Otherwise it could tip
    a value over to the next penny, and show a move where there was none.
    """
    step = np.where(_same(step, final), final, step)
    moved = (step > 0) & ~_same(step, previous)
    return np.where(moved, step, previous)


def _same(factors: Floats, others: Floats) -> NDArray[np.bool_]:
    return np.isclose(factors, others, rtol=_BINARY_ROUNDING, atol=0)


@lru_cache(maxsize=1)
def _by_method(table: IndexTable, method: IndexMethod) -> IndexTable:
    """Return the table for the same prices and month by another method. Every shard asks for the same."""
    return IndexTable(table.market, as_at=table.as_at, method=method)


@lru_cache(maxsize=1)
def _relinked(old_table: IndexTable, table: IndexTable) -> PriceGrid:
    """Return the earlier prices on the references that their series have later. Every shard asks for the same."""
    relinked = {}
    for name, old in old_table.market.series.items():
        new = table.market.series.get(name, old)
        relinked[name] = replace(old, values=old.values * (_reference(new) / _reference(old)))
    return PriceGrid(replace(old_table.market, series=relinked), old_table.method)


def _reference(series: Series) -> float:
    """Return the factor by which a series has been scaled since it was first published."""
    return math.prod(link.factor for link in series.links)
