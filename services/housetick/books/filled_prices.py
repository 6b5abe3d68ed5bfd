"""The complete price series, for use in-house (ARAC 1.4). Each price says if it was published, or how it was filled."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl

from housetick.books.area_names import area_name
from housetick.books.indexing import NO_PRICES
from housetick.books.prices import ALL_TYPES, Fill, PriceGrid
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import Frequency, parse_month
from housetick.contracts.prices import PriceSource
from housetick.market.house_prices import PROPERTY_TYPES, price_series
from housetick.market.market import Market
from housetick.market.panel import Floats, Ints

_TYPE_NAMES = tuple("all" if row == ALL_TYPES else str(kind) for row, kind in enumerate(PROPERTY_TYPES))
_SOURCES = tuple(PriceSource)


class FilledPrices:
    """A market's UK HPI prices, as frames with the fields of MonthlyPrice.

    From a series' first price on, they are the prices that homes are indexed by, unless its area was replaced.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        self._grid = PriceGrid(market)
        latest = self._grid.latest_month()
        if latest is None:
            raise InputError(NO_PRICES)
        self._latest = latest

    def areas(self, wanted: Sequence[str] = ()) -> list[str]:
        """Return the codes of the areas that a user has given by code or by name. With none, return them all."""
        names = {area: area_name(area, self._market) for area in self._grid.areas}
        chosen = set()
        for text in wanted:
            matches = [area for area, name in names.items() if text.casefold() in (area.casefold(), name.casefold())]
            if not (text and matches):
                raise NotFoundError.among("priced area", text, [*filter(None, names.values()), *names])
            chosen.update(matches)
        return sorted(chosen or names)

    def table(self, wanted: Sequence[str] = ()) -> pl.DataFrame:
        """Return the prices of some `areas`, in order of area, type and month."""
        return pl.concat(self.of(area) for area in self.areas(wanted))

    def of(self, area: str) -> pl.DataFrame:
        """Return one area's prices. A type that it has never published has no level to start from, and is left out."""
        grid = self._grid
        prices = grid.prices(area).copy()
        sources, link_factors = self._own_sources(area)
        parent_positions = np.full(prices.shape, np.nan)
        since = np.full(prices.shape, np.nan)
        backfills = [self._carry_back(prices, parent) for parent in grid.parents(area)]
        for source, fills in ((PriceSource.FILLED, grid.fills(area)), (PriceSource.BACKFILLED, backfills)):
            for fill in fills:
                sources[fill.types, fill.months] = _SOURCES.index(source)
                parent_positions[fill.types, fill.months] = grid.area_positions[fill.parent]
                since[fill.types, fill.months] = fill.since

        has_price = ~np.isnan(prices)
        has_started = np.logical_or.accumulate(has_price, axis=1)
        types, months = np.nonzero(has_price | (has_started & (grid.months <= self._latest)))
        # No home follows a backfilled price, so no count of sales is tested for it.
        is_backfilled = sources[types, months] == _SOURCES.index(PriceSource.BACKFILLED)
        figures = pl.DataFrame(
            {
                "price": prices[types, months],
                "link_factor": link_factors[types, months],
                "three_month_sales": np.where(is_backfilled, np.nan, grid.sales(area)[months]),
                "parent_position": parent_positions[types, months],
                "since": since[types, months],
            },
            nan_to_null=True,
        )
        replacements = grid.replacements(area)
        return figures.select(
            area=pl.lit(area),
            area_name=pl.lit(area_name(area, self._market) or None, dtype=pl.String),
            property_type=pl.Series(_TYPE_NAMES).gather(types),
            month=self._month_labels.gather(months),
            price="price",
            source=pl.Series([str(source) for source in _SOURCES]).gather(sources[types, months]),
            filled_from_area=pl.Series(grid.areas).gather(figures["parent_position"].cast(pl.Int64)),
            filled_from_month=self._month_labels.gather(figures["since"].cast(pl.Int64)),
            link_factor="link_factor",
            three_month_sales="three_month_sales",
            replaced_by=pl.lit(replacements[0] if replacements else None, dtype=pl.String),
        )

    @cached_property
    def _month_labels(self) -> pl.Series:
        return pl.Series(Frequency.MONTHLY.labels(self._grid.months.tolist()))

    def _own_sources(self, area: str) -> tuple[Ints, Floats]:
        """Return, by type and month, the source of each of an area's own prices, and the factor of each linked one."""
        published = self._grid.published(area)
        sources = np.full(published.shape, _SOURCES.index(PriceSource.MISSING))
        link_factors = np.full(published.shape, np.nan)
        for row, property_type in enumerate(PROPERTY_TYPES):
            series = self._market.series.get(price_series(area, property_type))
            if series is None:
                continue
            is_own = ~np.isnan(published[row])
            if series.frequency is not Frequency.MONTHLY:
                sources[row, is_own] = _SOURCES.index(PriceSource.INTERPOLATED)
                continue
            sources[row, is_own] = _SOURCES.index(PriceSource.PUBLISHED)
            for link in series.links:
                is_linked = is_own & (self._grid.months < parse_month(link.period))
                sources[row, is_linked] = _SOURCES.index(PriceSource.LINKED)
                link_factors[row, is_linked] = np.nan_to_num(link_factors[row, is_linked], nan=1) * link.factor
        return sources, link_factors

    def _carry_back(self, prices: Floats, parent: str) -> Fill:
        """Fill in place the months before each type's first price, with the same type's growth in the parent area."""
        first_priced = (~np.isnan(prices)).argmax(axis=1)
        parents = self._grid.prices(parent)
        rows = np.arange(len(prices))
        carried = parents * (prices[rows, first_priced] / parents[rows, first_priced])[:, np.newaxis]
        is_earlier = np.arange(prices.shape[1]) < first_priced[:, np.newaxis]
        types, months = np.nonzero(is_earlier & ~np.isnan(carried))
        prices[types, months] = carried[types, months]
        return Fill(parent=parent, types=types, months=months, since=first_priced[types])
