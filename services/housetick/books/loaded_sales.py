"""What ARAC's methods take from the sales that are loaded, which may be only some of an area's."""

from collections.abc import Mapping

import numpy as np

from housetick.contracts.choices import Status
from housetick.market.house_prices import PROPERTY_TYPES, price_series
from housetick.market.market import Market
from housetick.market.panel import Floats
from housetick.market.sales_index import ARAC, arac_series
from housetick.market.series import STATUSES, Series

_SMALLEST_SHARE_LOADED = 0.5
"""With less than this share of the UK HPI's count, the sales are only a sample of an area's."""
_FEWEST_FOR_SHARES = 20
"""A smaller sample cannot say how an area's sales are shared among the types."""


def complete_counts(series: Series) -> Floats:
    """The last months' sales are still being registered, and would fail a test that they will later pass."""
    return np.where(series.statuses == STATUSES.index(Status.PROVISIONAL), np.nan, series.volumes)


def sales_by_type(*, loaded: Floats, loaded_totals: Floats, official_totals: Floats) -> Floats:
    """Return the loaded counts, or scale a sample up to the UK HPI's total. It is NaN where too few are loaded."""
    is_a_sample = loaded_totals < _SMALLEST_SHARE_LOADED * official_totals
    scaled = np.round(loaded * official_totals / np.maximum(loaded_totals, 1))
    return np.where(is_a_sample, np.where(loaded_totals >= _FEWEST_FOR_SHARES, scaled, np.nan), loaded)


def mean_prices_in_place_of_uk_hpi(market: Market, *, latest: int | None) -> dict[str, Series]:
    """Return ARAC's series under the UK HPI's names. They are cut at its latest month, which homes are valued at."""
    in_place = {}
    for area in _areas_with_mean_prices(market.sales_index.series, official=market.series):
        for property_type in PROPERTY_TYPES:
            series = market.sales_index.series[arac_series(area, property_type)]
            reached = series if latest is None else series.take(series.periods <= latest)
            in_place[price_series(area, property_type)] = reached
    return in_place


def _areas_with_mean_prices(loaded: Mapping[str, Series], *, official: Mapping[str, Series]) -> list[str]:
    """Leave out each area of which only a sample is loaded. The mean of one outcode is not its region's price."""
    areas = []
    for area in sorted({name.split("/")[1] for name in loaded if name.startswith(ARAC)}):
        all_types = loaded[arac_series(area)]
        published = official.get(price_series(area))
        official_sales = np.nansum(published.volumes) if published else 0
        if len(all_types.priced().periods) and np.nansum(all_types.volumes) >= _SMALLEST_SHARE_LOADED * official_sales:
            areas.append(area)
    return areas
