"""House prices and sales volumes for each area on one monthly grid, with gaps filled from the areas around."""

import numpy as np

from housetick.contracts.periods import Frequency
from housetick.contracts.regions import AREA_CODE, NORTHERN_IRELAND, NORTHERN_IRELAND_RECODED
from housetick.market.areas import Tier, tier_of
from housetick.market.house_prices import (
    NATIONWIDE,
    NATIONWIDE_REGIONS,
    NATIONWIDE_UK,
    PREFIX,
    PROPERTY_TYPES,
    price_series,
)
from housetick.market.market import Market
from housetick.market.series import Floats, Ints, Series


class PriceGrid:
    def __init__(self, market: Market) -> None:
        self.geography = market.geography
        self._series = market.series
        named = {name.split("/")[1] for name in market.series if name.startswith(PREFIX)}
        self._monthly = {
            (area, row): months_and_prices
            for area in filter(AREA_CODE.fullmatch, named)
            for row, kind in enumerate(PROPERTY_TYPES)
            if (series := market.series.get(price_series(area, kind)))
            and len((months_and_prices := _monthly(series))[0])
        }
        self.last_month: dict[str, int] = {}
        """For each area that has prices, the last month of its own."""
        for (area, _), (months, _) in self._monthly.items():
            self.last_month[area] = max(self.last_month.get(area, 0), int(months[-1]))
        self.first = self.first_priced = min((int(months[0]) for months, _ in self._monthly.values()), default=0)
        names = (name for name in market.series if name.startswith(f"{NATIONWIDE}sa/") or name in NATIONWIDE_UK)
        self._nationwide = {name: found for name in names if len((found := _monthly(market.series[name]))[0])}
        self.first = min([self.first, *(int(months[0]) for months, _ in self._nationwide.values())])
        self.months = np.arange(self.first, max(self.last_month.values(), default=-1) + 1)
        self._filled: dict[str, Floats] = {}

    def latest_month(self) -> int | None:
        """The month that the index as a whole has reached.

        That is set by the widest areas, and by all types together: a file of one district or one type that runs
        ahead would otherwise leave every other home with no price to move to.
        """
        for tiers in ({Tier.UNITED_KINGDOM, Tier.COUNTRY}, {Tier.REGION}, set(Tier)):
            ends = [int(m[-1]) for (area, row), (m, _) in self._monthly.items() if row == 0 and tier_of(area) in tiers]
            if ends:
                return max(ends)
        return max(self.last_month.values(), default=None)

    def published(self, area: str) -> Floats:
        """Prices by type and month, NaN where there are none."""
        prices = np.full((len(PROPERTY_TYPES), len(self.months)), np.nan)
        for row in range(len(PROPERTY_TYPES)):
            if found := self._monthly.get((area, row)):
                prices[row, found[0] - self.first] = found[1]
        return prices

    def prices(self, area: str) -> Floats:
        """As published, with gaps and later months carried on by the growth of the same type in the area around."""
        if area not in self._filled:
            prices = self.published(area)
            for parent in self.geography.containing(area):
                if (area, parent) == (NORTHERN_IRELAND_RECODED, NORTHERN_IRELAND):
                    continue  # The earlier series is carried on with the later, and not the other way.
                missing = np.isnan(prices)
                last_known = np.maximum.accumulate(np.where(missing, -1, np.arange(len(self.months))), axis=1)
                kinds, months = np.nonzero(missing & (last_known >= 0))
                if len(months) and parent in self.last_month:
                    around, since = self.prices(parent), last_known[kinds, months]
                    prices[kinds, months] = prices[kinds, since] * around[kinds, months] / around[kinds, since]
            self._filled[area] = prices
        return self._filled[area]

    @property
    def has_nationwide(self) -> bool:
        return bool(self._nationwide)

    def nationwide_for(self, area: str) -> str:
        """The series that an area can be chained to, if any."""
        if not self._nationwide:
            return ""
        stated = self.geography.areas[area].nationwide if area in self.geography.areas else ""
        region = stated or NATIONWIDE_REGIONS.get(self.geography.region(area))
        return next((name for name in (f"{NATIONWIDE}sa/{region}", *NATIONWIDE_UK) if name in self._nationwide), "")

    def nationwide(self, name: str) -> Floats:
        """By month, NaN where it has nothing."""
        return np.interp(self.months, *self._nationwide[name], left=np.nan, right=np.nan)

    def sales(self, area: str) -> Floats:
        """Sales in the three months centred on each month, or in the nearest three that were published."""
        series = self._series.get(price_series(area))
        if series is None or series.frequency is not Frequency.MONTHLY or np.isnan(series.volumes).all():
            return np.full(len(self.months), np.nan)
        counted = series.take(~np.isnan(series.volumes))
        threes = np.convolve(counted.volumes, np.ones(min(3, len(counted.volumes))), mode="valid")
        return threes[np.clip(np.searchsorted(counted.periods, self.months) - 1, 0, len(threes) - 1)]


def _monthly(series: Series) -> tuple[Ints, Floats]:
    """A quarter's figure stands at its middle month, with steady growth from one to the next."""
    priced = series.priced()
    if series.frequency is Frequency.MONTHLY:
        return priced.periods, priced.values
    if series.frequency is not Frequency.QUARTERLY or not len(priced.periods):
        return priced.periods[:0], priced.values[:0]
    middles = priced.periods * 3 + 1
    months = np.arange(middles[0] - 1, middles[-1] + 2)
    return months, np.exp(np.interp(months, middles, np.log(priced.values)))
