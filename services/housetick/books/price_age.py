"""How old the house prices under a book are."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.places import REGION_CODES
from housetick.books.sums import sums_by
from housetick.contracts.choices import IndexMethod
from housetick.contracts.market import Freshness
from housetick.contracts.periods import Frequency, Period
from housetick.contracts.regions import ENGLAND_AND_WALES
from housetick.market.freshness import freshness_of, oldest
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.series import Ints, Series


class _Judged(NamedTuple):
    """The regions that have been judged against one market, by code."""

    market: Market
    regions: dict[str, Freshness]


_last_judged: WeakKeyDictionary[IndexTable, _Judged] = WeakKeyDictionary()
"""Every book asks about the same regions at each version, so the answers are kept."""


def book_freshness(loans_by_region: Ints, table: IndexTable, market: Market) -> tuple[Freshness, ...]:
    """Judge a book by the oldest of its regions' own series. The counts are in the order of REGION_CODES.

    One figure for the whole country moves the as-at month and leaves every region as old as it was, so that month
    cannot serve. Nor can districts: one that has been abolished ends for good, and is rightly carried on.
    A valuation as at an earlier month is history, and is not judged.
    """
    if table.as_at is None or table.as_at != table.latest:
        return ()
    judged = _last_judged.get(table)
    if judged is None or judged.market is not market:
        judged = _Judged(market=market, regions={})
        _last_judged[table] = judged
    codes = [code for code, loans in zip(REGION_CODES, loans_by_region.tolist(), strict=True) if loans]
    for code in codes:
        if code not in judged.regions:
            region = code or ENGLAND_AND_WALES  # A home whose region is not known follows England and Wales.
            judged.regions[code] = _region_freshness(region, table, market, as_at=table.as_at)
    return (*oldest(judged.regions[code] for code in codes), *_sales_freshness(table, market))


def _sales_freshness(table: IndexTable, market: Market) -> list[Freshness]:
    """Judge the sales by their latest anywhere, if the method of indexing reads them."""
    everywhere = market.sales_index.everywhere
    if table.method is IndexMethod.UKHPI or everywhere is None:
        return []
    return [freshness_of(everywhere, Period(Frequency.MONTHLY, int(everywhere.periods[-1])), market)]


def _region_freshness(region: str, table: IndexTable, market: Market, *, as_at: int) -> Freshness:
    area = _area_to_judge(region, table)
    last_month = min(table.grid.last_month[area], as_at)
    return freshness_of(_series_of(area, table), Period(Frequency.MONTHLY, last_month), market)


def _area_to_judge(region: str, table: IndexTable) -> str:
    """Return the region, or the nearest area around it, that has prices. Failing that, return the most recent area."""
    last_months = table.grid.last_month
    for area in table.candidates(region):
        if area in last_months:
            return area
    return max(sorted(last_months), key=lambda area: last_months[area])


def _series_of(area: str, table: IndexTable) -> Series:
    """Return the area's series for all types, which is tried first, or else that of the first type that it has."""
    return next(filter(None, (table.grid.series(area, property_type) for property_type in PROPERTY_TYPES)))


def loans_by_region(block: Block, table: IndexTable) -> Ints:
    """Count a block's loans in each region, as `book_freshness` takes them."""
    region_of_place = block.places.in_table(table).regions
    return sums_by(region_of_place, len(REGION_CODES), block.loans_by_place)[:, 0]
