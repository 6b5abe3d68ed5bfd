"""What an area is called, from the built-in regions, the index or a look-up."""

from housetick.contracts.regions import NAMES
from housetick.market.areas import tier_of
from housetick.market.house_prices import price_series
from housetick.market.market import Market


def area_name(area: str, market: Market) -> str:
    """Return an area's name, which is empty if nothing names it."""
    name = NAMES.get(area, "")
    if not name and price_series(area) in market.series:
        name = market.series[price_series(area)].title
    if not name and area in market.geography.areas:
        name = market.geography.areas[area].name
    return name


def area_label(area: str, market: Market) -> str:
    """Return an area's name and code, or its tier and code if nothing names it."""
    name = area_name(area, market)
    return f"{name} ({area})" if name else f"{tier_of(area)} {area}"
