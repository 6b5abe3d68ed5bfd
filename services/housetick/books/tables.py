"""Index tables, kept until a release moves them: one takes longer to build than a million loans take to value."""

import threading

from housetick.books.indexing import IndexTable
from housetick.market.house_prices import PREFIX
from housetick.market.market import Market

_KEPT = 3
_building = threading.Lock()
_tables: list[tuple[Market, IndexTable]] = []


def table_for(market: Market) -> IndexTable:
    with _building:
        kept = (table for built_for, table in _tables if _index_alike(built_for, market))
        table = next(kept, None) or IndexTable(market)
        _tables[:] = [(market, table), *(each for each in _tables if each[1] is not table)][:_KEPT]
        return table


def _index_alike(one: Market, other: Market) -> bool:
    if one.geography is not other.geography:
        return False
    if one.series is other.series:
        return True
    names = (name for name in one.series.keys() | other.series.keys() if name.startswith(PREFIX))
    return all(one.series.get(name) is other.series.get(name) for name in names)
