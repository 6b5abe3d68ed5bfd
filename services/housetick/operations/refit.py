"""Fitting a calibration on the sales that are on Kafka. This is a program, which `changes/refitting.py` starts."""

import math
import zlib

import polars as pl

from housetick.books.index_table_cache import index_table_for
from housetick.contracts.choices import Feed
from housetick.contracts.records import to_json
from housetick.operations.changes.refitting import RefitRequest, Refitted
from housetick.processors.portfolio.model.fitting import fitted_for_homes
from housetick.processors.portfolio.model.local_backtest import out_of_sample_pairs
from housetick.sales.rows import SHARDS, outcodes_of
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.stored_sales import SalesShard, sales_releases
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import connect
from housetick.streaming.serving.programs import answer_with

_SALES_WANTED = 1_000_000
"""The index is fitted again for every year of the sales, so a country's are sampled, by whole outcodes."""


async def _refit(request: RefitRequest) -> Refitted:
    async with connect(request.settings) as bus:
        journal = Journal(bus)
        market = (await Timeline(journal, feeds=(Feed.HPI, Feed.GEOGRAPHY)).at(request.version)).market
        added = sum(release.new_observations for release in sales_releases(journal.ledger, request.version).values())
        one_in = max(math.ceil(added / _SALES_WANTED), 1)
        samples = [
            _sample_of(await SalesShard(journal, shard).at(request.version), one_in=one_in) for shard in range(SHARDS)
        ]
    pairs = out_of_sample_pairs(pl.concat(samples), index_table_for(market)).drop_nulls("plain")
    sampled = f", in one outcode of every {one_in}" if one_in > 1 else ""
    return Refitted(
        body=to_json(fitted_for_homes(pairs)),
        note=f"It is fitted on the local index's errors for {pairs.height:,} resales{sampled}, each out of sample.",
    )


def _sample_of(sales: pl.DataFrame, *, one_in: int) -> pl.DataFrame:
    outcodes = outcodes_of(sales["postcode"])
    # The remainder by SHARDS has already chosen the shard, so the rest of the hash chooses the sample.
    chosen = [code for code in outcodes.unique().drop_nulls() if zlib.crc32(code.encode()) // SHARDS % one_in == 0]
    return sales.filter(outcodes.is_in(chosen))


if __name__ == "__main__":
    answer_with(_refit)
