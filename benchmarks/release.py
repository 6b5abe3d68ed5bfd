"""From a release of house prices to the new total of a large book, beside DuckDB's query on the same loans.

The time runs from when the publisher is given the figures until the total comes back by gRPC, through real Kafka. One
sort of release adds a month to 1,875 series. The other also revises the twelve months before, as the UK HPI does.
DuckDB is given the loans and the growth factors ready made, in memory, and the faster of its queries in revalue.py is
run after each release. Every figure is a median. Last, each step of the path is timed alone, in this process.
"""

import argparse
import asyncio
import time
from dataclasses import replace
from statistics import median

import live
import numpy as np
import pandas as pd
from revalue import SETTINGS, best_of, duckdb_ways, tables_for_peers

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.market.guard import doubts_about
from housetick.market.releases import compare
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.model.valuation import partial_sums
from housetick.readers.indices.market_files import market_from
from housetick.streaming.journal.books import write_book
from housetick.streaming.journal.ticks import decode_changes, encode_changes

MARKET = SyntheticMarket(districts_a_region=30)
RANDOM = np.random.default_rng(1)
RUNS = 7
SECONDS_TO_SETTLE = 2
"""The services that nobody waits for read a release too. They are left to finish before anything else is timed."""
AIM = 1.5


def a_month_added(month):
    return MARKET.prices(month, month)


def a_year_revised(month):
    offer = MARKET.prices(month - 12, month)
    revised = (replace(series, values=np.round(series.values * RANDOM.normal(1, 0.001, 13))) for series in offer.series)
    return replace(offer, series=tuple(revised))


RELEASES = {"a month added": a_month_added, "and a year revised": a_year_revised}


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def duckdb_query(block, table):
    """Return the faster of DuckDB's ways to revalue the loans, as a function."""
    queries = [query for _way, query in duckdb_ways(*tables_for_peers(block, table))]
    return min(queries, key=lambda query: best_of(2, query))


async def whole_path(stack, book, query):
    """Return, for each sort of release, the seconds from release to total and those of the query."""
    months = iter(range(BOOK_MONTH + 1, BOOK_MONTH + 48))
    async with live.visiting(stack) as (journal, releaser, client):

        async def release_to_total(offer):
            outcome = await releaser.publish(offer)
            assert outcome.verdict == "released"
            assert (await client.valuation("book", outcome.version)).loans == book.height

        await releaser.publish(MARKET.geography())
        await releaser.publish(MARKET.prices(FIRST_MONTH, BOOK_MONTH))
        await client.valuation("book", await write_book(journal, "book", book, 0, "synthetic"))
        await release_to_total(a_month_added(next(months)))

        figures = {}
        for sort, offer_for in RELEASES.items():
            ours = []
            duckdbs = []
            for _ in range(RUNS):
                ours.append(await live.seconds(release_to_total(offer_for(next(months)))))
                await asyncio.sleep(SECONDS_TO_SETTLE)
                duckdbs.append(timed(query))
            figures[sort] = {"release to total": median(ours), "DuckDB's query": median(duckdbs)}
    return figures


def steps_alone(market, offer, block):
    """Return the seconds that each step of the path takes by itself."""
    comparison = compare(market, offer)
    ticks = [value for _key, value in encode_changes(comparison.changes)]
    changes = decode_changes(offer.feed, ticks)
    later = market.with_release(changes)
    table = IndexTable(later)
    steps = {
        "comparing": lambda: compare(market, offer),
        "guarding": lambda: doubts_about(market, offer, comparison),
        "encoding the ticks": lambda: encode_changes(comparison.changes),
        "decoding them": lambda: decode_changes(offer.feed, ticks),
        "applying them": lambda: market.with_release(changes),
        "building the table of factors": lambda: IndexTable(later),
        "summing the loans": lambda: partial_sums(block, table, SETTINGS),
    }
    seconds = {name: median(timed(step) for _ in range(RUNS)) for name, step in steps.items()}
    return seconds | {"all those steps": sum(seconds.values())}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10_000_000)
    parser.add_argument("--port-base", type=int, default=live.PORT_BASE)
    options = parser.parse_args()
    live.PORT_BASE = options.port_base

    market = market_from([MARKET.geography(), MARKET.prices(FIRST_MONTH, BOOK_MONTH)], print)
    book = MARKET.book(options.loans)
    block = Block.of(book)
    query = duckdb_query(block, IndexTable(market))
    with live.a_stack() as stack:
        whole = pd.DataFrame(asyncio.run(whole_path(stack, book, query)))
    steps = {sort: steps_alone(market, offer_for(BOOK_MONTH + 1), block) for sort, offer_for in RELEASES.items()}

    milliseconds = 1000 * pd.concat([whole, pd.DataFrame(steps)])
    print(milliseconds.round(1).rename_axis(columns=f"{options.loans:,} loans, ms"))
    for sort, ratio in (whole.loc["release to total"] / whole.loc["DuckDB's query"]).items():
        print(f"{sort}: {ratio:.2f} x DuckDB's query. The aim is at most {AIM}.")


if __name__ == "__main__":
    main()
