"""House prices and sales volumes for each area on one monthly grid, with gaps filled from the areas around."""

from typing import NamedTuple

import numpy as np

from housetick.contracts.choices import PropertyType
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import AREA_CODE, NORTHERN_IRELAND, NORTHERN_IRELAND_RECODED
from housetick.market.areas import Tier, tier_of
from housetick.market.house_prices import (
    NATIONWIDE,
    NATIONWIDE_REGIONS,
    NATIONWIDE_UK,
    PROPERTY_TYPES,
    UK_HPI,
    price_series,
)
from housetick.market.market import Market
from housetick.market.series import Floats, Ints, Series

ALL_TYPES = PROPERTY_TYPES.index(PropertyType.UNKNOWN)
"""In an array by type and month, the row for all types of home together."""

_SEASONALLY_ADJUSTED = f"{NATIONWIDE}sa/"
_MONTHS_A_QUARTER = 3
_MONTHS_OF_SALES = 3
_TIERS_WIDEST_FIRST = ({Tier.UNITED_KINGDOM, Tier.COUNTRY}, {Tier.REGION}, set(Tier))


class _MonthlyPrices(NamedTuple):
    """The months that one series has prices for, in order, and those prices."""

    months: Ints
    prices: Floats

    @property
    def first_month(self) -> int:
        return int(self.months[0])

    @property
    def last_month(self) -> int:
        return int(self.months[-1])


class PriceGrid:
    """A market's house prices, by area, type and month. A month's position in the grid is its number less `first`."""

    def __init__(self, market: Market) -> None:
        self.geography = market.geography
        self._series = market.series
        self._uk_hpi = _uk_hpi_prices(market)
        self._nationwide = _nationwide_prices(market)
        self._filled: dict[str, Floats] = {}

        self.last_month: dict[str, int] = {}
        """For each area that has prices, the last month of its own."""
        for (area, _type_row), monthly in self._uk_hpi.items():
            self.last_month[area] = max(self.last_month.get(area, 0), monthly.last_month)
        self.first_priced = min((monthly.first_month for monthly in self._uk_hpi.values()), default=0)
        """The first month of the UK HPI."""
        self.first = min([self.first_priced, *(monthly.first_month for monthly in self._nationwide.values())])
        """The first month of the grid, which Nationwide's index may take further back."""
        self.months = np.arange(self.first, max(self.last_month.values(), default=-1) + 1)

    def latest_month(self) -> int | None:
        """Return the month that the index as a whole has reached, or None if there are no prices.

        That is set by the widest areas, and by all types together: a file of one district or one type that runs
        ahead would otherwise leave every other home with no price to move to.
        """
        for tiers in _TIERS_WIDEST_FIRST:
            last_months = [
                monthly.last_month
                for (area, type_row), monthly in self._uk_hpi.items()
                if type_row == ALL_TYPES and tier_of(area) in tiers
            ]
            if last_months:
                return max(last_months)
        return max(self.last_month.values(), default=None)

    def published(self, area: str) -> Floats:
        """Return an area's own prices by type and month, with NaN where it has none."""
        prices = np.full((len(PROPERTY_TYPES), len(self.months)), np.nan)
        for type_row in range(len(PROPERTY_TYPES)):
            monthly = self._uk_hpi.get((area, type_row))
            if monthly is not None:
                prices[type_row, monthly.months - self.first] = monthly.prices
        return prices

    def prices(self, area: str) -> Floats:
        """Return an area's prices by type and month, with gaps and later months filled from the areas around it."""
        if area not in self._filled:
            prices = self.published(area)
            for parent in self.geography.containing(area):
                if (area, parent) == (NORTHERN_IRELAND_RECODED, NORTHERN_IRELAND):
                    continue  # The earlier series is carried on with the later, and not the other way.
                if parent in self.last_month:
                    self._carry_on(prices, parent)
            self._filled[area] = prices
        return self._filled[area]

    def _carry_on(self, prices: Floats, parent: str) -> None:
        """Fill each gap in place, with the last price before it times the same type's growth in the parent area."""
        missing = np.isnan(prices)
        priced_months = np.where(missing, -1, np.arange(len(self.months)))
        last_priced = np.maximum.accumulate(priced_months, axis=1)
        types, months = np.nonzero(missing & (last_priced >= 0))
        if len(months):
            parents = self.prices(parent)
            since = last_priced[types, months]
            prices[types, months] = prices[types, since] * parents[types, months] / parents[types, since]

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
        series = self._series.get(price_series(area))
        if series is None or series.frequency is not Frequency.MONTHLY or np.isnan(series.volumes).all():
            return np.full(len(self.months), np.nan)
        counted = series.take(~np.isnan(series.volumes))
        window = np.ones(min(_MONTHS_OF_SALES, len(counted.volumes)))
        sales_by_window = np.convolve(counted.volumes, window, mode="valid")
        # The window that is centred on a month starts one month before it.
        window_starts = np.searchsorted(counted.periods, self.months) - 1
        return sales_by_window[np.clip(window_starts, 0, len(sales_by_window) - 1)]


def _uk_hpi_prices(market: Market) -> dict[tuple[str, int], _MonthlyPrices]:
    """Return the UK HPI series that have prices, by area and by position in PROPERTY_TYPES."""
    areas = {name.removeprefix(UK_HPI).partition("/")[0] for name in market.series if name.startswith(UK_HPI)}
    prices = {}
    for area in filter(AREA_CODE.fullmatch, areas):
        for type_row, property_type in enumerate(PROPERTY_TYPES):
            series = market.series.get(price_series(area, property_type))
            monthly = None if series is None else _monthly(series)
            if monthly is not None:
                prices[area, type_row] = monthly
    return prices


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
