"""House prices and sales volumes for each area on one monthly grid, with gaps filled from the areas around."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from housetick.books.loaded_sales import complete_counts, mean_prices_in_place_of_uk_hpi, sales_by_type
from housetick.contracts.choices import IndexMethod, PropertyType
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import AREA_CODE, NORTHERN_IRELAND, NORTHERN_IRELAND_RECODED
from housetick.market.areas import Tier, tier_of
from housetick.market.house_prices import (
    MONTHS_OF_SALES,
    NATIONWIDE,
    NATIONWIDE_REGIONS,
    NATIONWIDE_UK,
    PROPERTY_TYPES,
    UK_HPI,
    price_series,
)
from housetick.market.market import Market
from housetick.market.panel import Floats, Ints, as_a_slice_if_adjacent, positions_by, rows_alike
from housetick.market.sales_index import arac_series
from housetick.market.series import Series

Key = TypeVar("Key")

ALL_TYPES = PROPERTY_TYPES.index(PropertyType.UNKNOWN)
"""In an array by type and month, the row for all types of home together."""

_SEASONALLY_ADJUSTED = f"{NATIONWIDE}sa/"
_MONTHS_A_QUARTER = 3
_TIERS_WIDEST_FIRST = ({Tier.UNITED_KINGDOM, Tier.COUNTRY}, {Tier.REGION}, set(Tier))


class _MonthlyPrices(NamedTuple):
    """The months that one series has prices for, in order, and those prices."""

    months: Ints
    prices: Floats


class _PricesAlike(NamedTuple):
    """Some UK HPI series that have prices for the same months."""

    keys: list[tuple[str, int]]
    """The area of each series, and the position of its type in PROPERTY_TYPES."""
    months: Ints
    prices: Floats
    """These are by series and month."""


class Fill(NamedTuple):
    """The prices of an area that were filled with the growth of one surrounding area.

    Each array has an element for each such price. Months are positions in the grid.
    """

    parent: str
    types: Ints
    months: Ints
    since: Ints
    """The month from which the price was carried."""


class PriceGrid:
    """A market's house prices, by area, type and month. A month's position in the grid is its number less `first`."""

    def __init__(self, market: Market, method: IndexMethod = IndexMethod.UKHPI) -> None:
        self.geography = market.geography
        self._series = market.series
        self._counted_sales = market.sales_index.series if method.follows_arac else {}
        """The series that count the sales by type, if the method tests those."""
        if method is IndexMethod.ARAC_PRICES:
            mean_prices = mean_prices_in_place_of_uk_hpi(market, latest=PriceGrid(market).latest_month())
            self._series = {**market.series, **mean_prices}
        self._nationwide = _nationwide_prices(market)
        self._filled: dict[str, Floats] = {}
        self._fills: dict[str, list[Fill]] = {}
        uk_hpi = _uk_hpi_prices(self._series)

        self.last_month: dict[str, int] = {}
        """For each area that has prices, the last month of its own."""
        self._last_month_of_all_types: dict[str, int] = {}
        for alike in sorted(uk_hpi, key=lambda alike: alike.months[-1]):
            last = int(alike.months[-1])
            self.last_month |= {area: last for area, _type_row in alike.keys}
            self._last_month_of_all_types |= {area: last for area, type_row in alike.keys if type_row == ALL_TYPES}
        self.areas = sorted(self.last_month)
        """The areas that have prices."""
        self.area_positions = {area: position for position, area in enumerate(self.areas)}
        """The position of each of those in `areas`."""
        self.first_priced = min((int(alike.months[0]) for alike in uk_hpi), default=0)
        """The first month of the UK HPI."""
        self.first = min([self.first_priced, *(int(monthly.months[0]) for monthly in self._nationwide.values())])
        """The first month of the grid, which Nationwide's index may take further back."""
        self.months = np.arange(self.first, max(self.last_month.values(), default=-1) + 1)

        self._published = np.full((len(self.areas), len(PROPERTY_TYPES), len(self.months)), np.nan)
        for alike in uk_hpi:
            area_positions = np.array([self.area_positions[area] for area, _type_row in alike.keys])
            type_rows = np.array([type_row for _area, type_row in alike.keys])
            columns = as_a_slice_if_adjacent(alike.months - self.first)
            if isinstance(columns, slice):
                self._published[area_positions, type_rows, columns] = alike.prices
            else:
                self._published[area_positions[:, np.newaxis], type_rows[:, np.newaxis], columns] = alike.prices

    def latest_month(self) -> int | None:
        """Return the month that the index as a whole has reached, or None if there are no prices.

        That is set by the widest areas, and by all types together: a file of one district or one type that runs
        ahead would otherwise leave every other home with no price to move to.
        """
        for tiers in _TIERS_WIDEST_FIRST:
            last_months = [last for area, last in self._last_month_of_all_types.items() if tier_of(area) in tiers]
            if last_months:
                return max(last_months)
        return max(self.last_month.values(), default=None)

    def series(self, area: str, property_type: PropertyType = PropertyType.UNKNOWN) -> Series | None:
        """Return the series that gives an area's own prices for a type, if there is one."""
        return self._series.get(price_series(area, property_type))

    def published(self, area: str) -> Floats:
        """Return an area's own prices by type and month, with NaN where it has none."""
        if area not in self.area_positions:
            return np.full(self._published.shape[1:], np.nan)
        return np.array(self._published[self.area_positions[area]])

    def prices(self, area: str) -> Floats:
        """Return an area's prices by type and month, with gaps and later months filled from the areas around it."""
        if area not in self._filled:
            prices = self.published(area)
            fills = [self._carry_on(prices, parent) for parent in self.parents(area)]
            self._fills[area] = [fill for fill in fills if fill]
            self._filled[area] = prices
        return self._filled[area]

    def fills(self, area: str) -> list[Fill]:
        """Return how each of an area's `prices` that it did not publish was arrived at."""
        self.prices(area)
        return self._fills[area]

    def replacements(self, area: str) -> list[str]:
        """Return the successors of an abolished or recoded district that the index has moved on to, latest first."""
        own_last_month = self.last_month.get(area, 0)
        return [new for new in self.geography.successors(area) if self.last_month.get(new, 0) > own_last_month]

    def parents(self, area: str) -> list[str]:
        """Return the areas whose growth can fill an area's gaps, in the order in which they are tried."""
        parents = [parent for parent in self.geography.containing(area) if parent in self.last_month]
        if area == NORTHERN_IRELAND_RECODED:
            # The earlier series is carried on with the later, and not the other way.
            return [parent for parent in parents if parent != NORTHERN_IRELAND]
        return parents

    def prices_in(self, area_positions: Ints) -> Floats:
        """Return the `prices` of some of the `areas`, by area, type and month."""
        prices = self._published[area_positions]
        missing = np.isnan(prices)
        has_a_gap = (missing[..., 1:] & ~missing[..., :-1]).any(axis=(1, 2))
        for row in np.flatnonzero(has_a_gap):
            prices[row] = self.prices(self.areas[area_positions[row]])
        return prices

    def _carry_on(self, prices: Floats, parent: str) -> Fill | None:
        """Fill each gap in place, with the last price before it times the same type's growth in the parent area."""
        missing = np.isnan(prices)
        priced_months = np.where(missing, -1, np.arange(len(self.months)))
        last_priced = np.maximum.accumulate(priced_months, axis=1)
        types, months = np.nonzero(missing & (last_priced >= 0))
        if not len(months):
            return None
        parents = self.prices(parent)
        since = last_priced[types, months]
        prices[types, months] = prices[types, since] * parents[types, months] / parents[types, since]
        is_filled = ~np.isnan(prices[types, months])
        return Fill(parent=parent, types=types[is_filled], months=months[is_filled], since=since[is_filled])

    @property
    def has_nationwide(self) -> bool:
        return bool(self._nationwide)

    def nationwide_for(self, area: str) -> str:
        """Return the name of the Nationwide series that an area can be chained to, or "" if there is none."""
        if not self._nationwide:
            return ""
        # Nationwide's own list of districts is better than the nearest of its regions to ours.
        listed_region = self.geography.areas[area].nationwide if area in self.geography.areas else ""
        region = listed_region or NATIONWIDE_REGIONS.get(self.geography.region(area))
        for name in (f"{_SEASONALLY_ADJUSTED}{region}", *NATIONWIDE_UK):
            if name in self._nationwide:
                return name
        return ""

    def nationwide(self, name: str) -> Floats:
        """Return a Nationwide series by month, with NaN before it starts and after it ends."""
        monthly = self._nationwide[name]
        return np.interp(self.months, monthly.months, monthly.prices, left=np.nan, right=np.nan)

    def sales(self, area: str) -> Floats:
        """Return an area's sales in the three months centred on each month, or in the nearest three published."""
        return np.asarray(self.sales_in([area])[0])

    def sales_in(self, areas: list[str]) -> Floats:
        """Return the `sales` of some areas, by area and month."""
        series_by_row = [self.series(area) for area in areas]
        return self._in_three_months(series_by_row, lambda series: series.volumes)

    def sales_by_type_in(self, areas: list[str]) -> Floats:
        """Return the `sales` by area, type and month, as ARAC tests them (2.2, 2.3). They are NaN where not counted."""
        names = [arac_series(area, property_type) for area in areas for property_type in PROPERTY_TYPES]
        loaded = self._in_three_months([self._counted_sales.get(name) for name in names], complete_counts)
        loaded = loaded.reshape(len(areas), len(PROPERTY_TYPES), -1)
        return sales_by_type(
            loaded=loaded, loaded_totals=loaded[:, [ALL_TYPES]], official_totals=self.sales_in(areas)[:, np.newaxis]
        )

    def tested_sales_in(self, areas: list[str]) -> Floats:
        """Return the `sales` that are tested, by area, type and month. With no counts by type, there is one row."""
        totals = self.sales_in(areas)[:, np.newaxis]
        if not self._counted_sales:
            return totals
        by_type = self.sales_by_type_in(areas)
        return np.where(np.isnan(by_type), totals, by_type)

    def _in_three_months(self, series_by_row: list[Series | None], volumes_of: Callable[[Series], Floats]) -> Floats:
        sales = np.full((len(series_by_row), len(self.months)), np.nan)
        all_series = {
            row: series for row, series in enumerate(series_by_row) if series and series.frequency is Frequency.MONTHLY
        }
        for rows, months, volumes in _known_figures(all_series, volumes_of):
            width = min(MONTHS_OF_SALES, len(months))
            windows = len(months) - width + 1
            sales_by_window = reduce(np.add, (volumes[:, start : start + windows] for start in range(width)))
            # The window that is centred on a month starts one month before it.
            window_starts = np.searchsorted(months, self.months) - 1
            sales[rows] = sales_by_window[:, np.clip(window_starts, 0, windows - 1)]
        return sales


def _uk_hpi_prices(all_series: Mapping[str, Series]) -> list[_PricesAlike]:
    """Return the prices of the UK HPI series that have any."""
    areas = {name.removeprefix(UK_HPI).partition("/")[0] for name in all_series if name.startswith(UK_HPI)}
    monthly_series = {}
    prices = []
    for area in filter(AREA_CODE.fullmatch, areas):
        for type_row, name in enumerate(_names_of_series(area)):
            series = all_series.get(name)
            if series is None:
                continue
            if series.frequency is Frequency.MONTHLY:
                monthly_series[area, type_row] = series
            elif monthly := _monthly(series):
                alone = _PricesAlike(keys=[(area, type_row)], months=monthly.months, prices=monthly.prices[np.newaxis])
                prices.append(alone)
    return [*prices, *map(_PricesAlike._make, _known_figures(monthly_series, lambda series: series.values))]


@lru_cache(maxsize=4096)
def _names_of_series(area: str) -> tuple[str, ...]:
    return tuple(price_series(area, property_type) for property_type in PROPERTY_TYPES)


def _known_figures(
    all_series: Mapping[Key, Series], figures_of: Callable[[Series], Floats]
) -> Iterator[tuple[list[Key], Ints, Floats]]:
    """Group the series that have figures for the same periods. Yield each group's keys, periods and figures."""
    keys = list(all_series)
    members = list(all_series.values())
    for positions in positions_by(series.periods.tobytes() for series in members):
        periods = members[positions[0]].periods
        figures = np.array([figures_of(members[position]) for position in positions])
        is_known = ~np.isnan(figures)
        for rows in rows_alike(is_known):
            columns = np.flatnonzero(is_known[rows[0]])
            if len(columns):
                of_these_rows = figures if len(rows) == len(figures) else figures[rows]
                its_keys = [keys[positions[row]] for row in rows]
                yield its_keys, periods[columns], of_these_rows[:, as_a_slice_if_adjacent(columns)]


def _nationwide_prices(market: Market) -> dict[str, _MonthlyPrices]:
    """Return the Nationwide series that a home can be chained to, by name."""
    prices = {}
    for name in market.series:
        if name.startswith(_SEASONALLY_ADJUSTED) or name in NATIONWIDE_UK:
            monthly = _monthly(market.series[name])
            if monthly is not None:
                prices[name] = monthly
    return prices


def _monthly(series: Series) -> _MonthlyPrices | None:
    """Return a monthly or quarterly series' prices by month, or None if it has no such prices.

    A quarter's figure stands at its middle month, with steady growth from one to the next.
    """
    priced = series.priced()
    if not len(priced.periods):
        return None
    if series.frequency is Frequency.MONTHLY:
        return _MonthlyPrices(months=priced.periods, prices=priced.values)
    if series.frequency is not Frequency.QUARTERLY:
        return None
    middle_months = priced.periods * _MONTHS_A_QUARTER + 1
    first_month = middle_months[0] - 1
    last_month = middle_months[-1] + 1
    months = np.arange(first_month, last_month + 1)
    log_prices = np.interp(months, middle_months, np.log(priced.values))
    return _MonthlyPrices(months=months, prices=np.exp(log_prices))
