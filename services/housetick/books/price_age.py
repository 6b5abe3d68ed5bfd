"""How old the house prices under a book are."""

from housetick.books.block import REGION_CODES
from housetick.books.indexing import IndexTable
from housetick.contracts.market import Freshness
from housetick.contracts.periods import Frequency, Period
from housetick.contracts.regions import ENGLAND_AND_WALES
from housetick.market.freshness import freshness_of, oldest
from housetick.market.house_prices import PROPERTY_TYPES, price_series
from housetick.market.market import Market
from housetick.market.series import Ints


def book_freshness(loans_by_region: Ints, table: IndexTable, market: Market) -> tuple[Freshness, ...]:
    """Judge a book by the oldest of its regions' own series. The counts are in the order of REGION_CODES.

    One figure for the whole country moves the as-at month and leaves every region as old as it was, so that month
    cannot serve. Nor can districts: one that has been abolished ends for good, and is rightly carried on.
    A valuation as at an earlier month is history, and is not judged.
    """
    if table.as_at is None or table.as_at != table.latest:
        return ()
    regions = [code or ENGLAND_AND_WALES for code, loans in zip(REGION_CODES, loans_by_region, strict=True) if loans]
    return oldest(_region_freshness(region, table, table.as_at, market) for region in regions)


def _region_freshness(region: str, table: IndexTable, as_at: int, market: Market) -> Freshness:
    """Judge the region's own series, or else that of the nearest area around it."""
    last_months = table.grid.last_month
    around = [area for area in table.candidates(region) if area in last_months]
    area = around[0] if around else max(sorted(last_months), key=last_months.__getitem__)
    series = market.series.get(price_series(area))
    if series is None:  # The area has prices for some types of home alone.
        series = next(typed for kind in PROPERTY_TYPES if (typed := market.series.get(price_series(area, kind))))
    return freshness_of(series, Period(Frequency.MONTHLY, min(last_months[area], as_at)), market)
