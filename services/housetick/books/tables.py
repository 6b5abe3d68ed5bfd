"""Index tables, kept until a release moves them: one takes longer to build than a million loans take to value."""

import threading

from housetick.books.indexing import IndexTable
from housetick.contracts.choices import IndexMethod
from housetick.market.house_prices import NATIONWIDE, PREFIX
from housetick.market.market import Market

_KEPT = 4
_building = threading.Lock()
_tables: list[IndexTable] = []


def table_for(market: Market, method: IndexMethod = IndexMethod.UKHPI, as_at: int | None = None) -> IndexTable:
    with _building:
        kept = (
            table
            for table in _tables
            if table.method is method and table.as_at == (as_at or table.latest) and _index_alike(table.market, market)
        )
        table = next(kept, None) or IndexTable(market, as_at, method=method)
        _tables[:] = [table, *(each for each in _tables if each is not table)][:_KEPT]
        return table


def _index_alike(one: Market, other: Market) -> bool:
    if one.geography is not other.geography:
        return False
    if one.series is other.series:
        return True
    names = (name for name in one.series.keys() | other.series.keys() if name.startswith((PREFIX, NATIONWIDE)))
    return all(one.series.get(name) is other.series.get(name) for name in names)
