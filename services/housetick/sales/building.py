"""Building the sales index. Each shard is built apart, and the shards are then joined."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import polars as pl

from housetick.books.index_table_cache import index_table_for
from housetick.books.threads import thread_count
from housetick.contracts.periods import month_label
from housetick.market.market import Market
from housetick.market.sales_index import SalesIndex
from housetick.market.series import Series
from housetick.sales.arac_prices import arac_prices, totals_by_area
from housetick.sales.local_index import local_index, one_blas_thread
from housetick.sales.rows import SHARDS, shard_numbers
from housetick.sales.walks import WalkSettings

MODEL_REVISION = 1
"""This is raised whenever the same sales would give a different index. A running system then builds it again."""
_MOST_SHARDS_AT_ONCE = 4
"""Each takes half a gigabyte for the whole country, and holds Python's lock for part of its time."""


@dataclass(frozen=True, slots=True, kw_only=True)
class BuiltShard:
    """What one shard's sales come to."""

    series: tuple[Series, ...]
    """Those of the local index."""
    postcodes: pl.DataFrame
    totals: pl.DataFrame
    """What ARAC's prices are made from. One of its areas has outcodes in many shards."""


def build_shard(sales: pl.DataFrame, market: Market) -> BuiltShard:
    """Fit the outcodes of one shard, to the sales that the UK HPI reaches."""
    table = index_table_for(market)
    local = SalesIndex()
    if table.latest is not None:
        local = local_index(sales, table, last_month=table.latest, settings=WalkSettings())
    return BuiltShard(
        series=tuple(local.series.values()), postcodes=local.postcodes, totals=totals_by_area(sales, market.geography)
    )


def joined(shards: Iterable[BuiltShard], market: Market) -> SalesIndex:
    """Put all the shards together. They are in order of number."""
    shards = list(shards)
    all_series = [series for shard in shards for series in shard.series]
    all_series += arac_prices(pl.concat(shard.totals for shard in shards), market)
    return SalesIndex(
        series={series.name: series for series in sorted(all_series, key=lambda series: series.name)},
        postcodes=pl.concat(shard.postcodes for shard in shards),
    )


def build(sales: pl.DataFrame, market: Market) -> SalesIndex:
    """Build the whole index in this process."""
    shard_of_each_sale = shard_numbers(sales)

    def built(shard: int) -> BuiltShard:
        return build_shard(sales.filter(shard_of_each_sale == shard), market)

    with one_blas_thread(), ThreadPoolExecutor(shards_at_once()) as pool:
        return joined(pool.map(built, range(SHARDS)), market)


def shards_at_once() -> int:
    return min(thread_count(), _MOST_SHARDS_AT_ONCE)


def notes_on(sales_index: SalesIndex, market: Market) -> list[str]:
    """Say what a user would want to know of a build, and what more they could give for a closer one."""
    if sales_index.last_month is None:
        return ["There are no standard sales, so there are no series."]
    latest = index_table_for(market).latest
    if latest is None:
        return ["There is no UK HPI, so there is no local index. Publish its full file, or its average prices."]
    notes = []
    if latest < sales_index.last_month:
        notes.append(
            f"The sales run to {month_label(sales_index.last_month)}, and the UK HPI to {month_label(latest)}. "
            "The later sales are in ARAC's prices, and not yet in the local index."
        )
    if not sales_index.postcodes.height:
        notes.append("No home with a whole postcode is resold while the UK HPI has prices, so there is no local index.")
    if not market.geography.sectors:
        notes.append("With no postcode look-up, a postcode gives only a region. Add one, and an authority look-up.")
    elif not any(area.county for area in market.geography.areas.values()):
        notes.append(
            "No look-up gives any county, so a district's sales count only in its region. Add an authority one."
        )
    return notes
