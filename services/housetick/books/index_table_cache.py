"""Index tables, kept until a release moves them: one takes longer to build than a million loans take to value."""

import threading
from dataclasses import dataclass

from housetick.books.indexing import IndexTable
from housetick.contracts.choices import IndexMethod
from housetick.market.house_prices import NATIONWIDE, UK_HPI
from housetick.market.market import Market

_MOST_KEPT = 4


@dataclass(slots=True, eq=False)
class _Kept:
    table: IndexTable
    market: Market
    """The last market that the table served. The next is usually the same, which is quick to tell."""


_lock = threading.Lock()
_kept_tables: list[_Kept] = []
"""The tables that were last used, the most recent first."""


def index_table_for(market: Market, method: IndexMethod = IndexMethod.UKHPI, as_at: int | None = None) -> IndexTable:
    """Return the index table for a market as at a month. It is built only if none is kept.

    With no month, it is as at that of the market's old close, or else as at the latest.
    """
    if as_at is None and market.old_close:
        as_at = market.old_close.as_at
    with _lock:
        kept = _kept_for(market, method, as_at)
        if kept is None:
            kept = _Kept(table=IndexTable(market, as_at=as_at, method=method), market=market)
        else:
            _kept_tables.remove(kept)
            kept.market = market
        _kept_tables.insert(0, kept)
        if len(_kept_tables) > _MOST_KEPT:
            _forget_one()
        return kept.table


def _forget_one() -> None:
    """Forget the least used table, but not the live books'. A run of earlier months would otherwise slow them."""
    live = next((kept for kept in _kept_tables if kept.table.as_at == kept.table.latest), None)
    _kept_tables.remove(next(kept for kept in reversed(_kept_tables) if kept is not live))


def _kept_for(market: Market, method: IndexMethod, as_at: int | None) -> _Kept | None:
    for kept in _kept_tables:
        same_month = kept.table.as_at == (as_at or kept.table.latest)
        same_sales = method is IndexMethod.UKHPI or kept.market.sales_index is market.sales_index
        if kept.table.method is method and same_month and same_sales and _same_house_prices(kept.market, market):
            return kept
    return None


def _same_house_prices(first: Market, second: Market) -> bool:
    """Tell whether two markets share the very same geography and house price series, and so index every home alike."""
    if first.geography is not second.geography:
        return False
    if first.series is second.series:
        return True
    every_name = first.series.keys() | second.series.keys()
    price_names = (name for name in every_name if name.startswith((UK_HPI, NATIONWIDE)))
    return all(first.series.get(name) is second.series.get(name) for name in price_names)
