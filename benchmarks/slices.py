"""Two-way slices of a large live book by gRPC, beside DuckDB's query on the same loans in memory.

DuckDB's table already holds each home's indexed value, which housetick works out afresh for every slice. The script
also times a release alone, and while slices are being asked for without a pause.
"""

import argparse
import asyncio
import math
import tempfile
import time
from datetime import date
from pathlib import Path
from statistics import median

import duckdb
import numpy as np
import polars as pl
from live import a_stack, seconds, visiting

from housetick.books.own_columns import stored_name
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.readers.indices.market_files import market_from
from housetick.streaming.journal.books import write_book

PRODUCTS = ["Residential fixed", "Residential tracker", "Buy to let", "Standard variable", "Offset"]
LTV_EDGES = (50, 60, 75, 90, 100)
LTV_BAND = "case " + " ".join(f"when balance * 100 / value <= {edge} then {edge}" for edge in LTV_EDGES) + " end"
SLICES = {
    "product by LTV band": (f"ltv_pct:{','.join(map(str, LTV_EDGES))}", LTV_BAND),
    "product by year of completion": ("Completed:year", "year(completed)"),
}
"""The second column of each slice, as housetick and as DuckDB are asked for it."""


def book_with_own_columns(synthetic, loans):
    random = np.random.default_rng(5)
    days = pl.date_range(date(2005, 1, 1), date(2019, 12, 31), eager=True)
    return synthetic.book(loans).with_columns(
        pl.Series(stored_name("Product"), PRODUCTS).gather(random.integers(len(PRODUCTS), size=loans)),
        days.gather(random.integers(len(days), size=loans)).alias(stored_name("Completed")),
    )


def in_duckdb(book, offers):
    """Return a database in memory with a table of the loans, already valued."""
    valued = value_book("book", book, market_from(offers, print, accept_doubtful=True))
    frame = valued.block.frame.select(
        product=pl.col(stored_name("Product")).cast(pl.String),
        completed=stored_name("Completed"),
        balance="balance",
        value=pl.Series(valued.block.indexed(valued.inputs.table).values),
    )
    database = duckdb.connect()
    with tempfile.TemporaryDirectory() as folder:
        frame.write_parquet(Path(folder, "loans.parquet"))
        database.execute(f"create table loans as from '{folder}/loans.parquet'")
    return database


def ask_duckdb(database, second_column):
    start = time.perf_counter()
    rows = database.execute(
        f"select product, {second_column}, count(*), sum(balance), sum(value), "
        "100 * sum(balance * (balance / value)) / sum(balance) from loans group by 1, 2 order by 1, 2 nulls last"
    ).fetchall()
    return time.perf_counter() - start, rows


def check_they_agree(sliced, rows):
    for ours, (product, _, loans, balance, value, ltv_pct) in zip(sliced.records(), rows, strict=True):
        assert (ours["Product"], ours["loans"], ours["balance"]) == (product, loans, balance / 100)
        assert ours["indexed_value"] == value / 100
        assert math.isclose(ours["weighted_ltv_pct"], ltv_pct, rel_tol=1e-6)


async def time_slices(client, database, rounds):
    for name, (grouping, second_column) in SLICES.items():
        our_times = []
        their_times = []
        for _ in range(rounds):
            start = time.perf_counter()
            sliced = await client.slice("book", by=["Product", grouping])
            our_times.append(time.perf_counter() - start)
            their_time, rows = ask_duckdb(database, second_column)
            their_times.append(their_time)
        check_they_agree(sliced, rows)
        ours = median(our_times)
        theirs = median(their_times)
        print(
            f"{name}: {ours * 1000:.0f} ms (the first, {our_times[0] * 1000:.0f}), "
            f"{ours / theirs:.2f} x DuckDB's {theirs * 1000:.0f}"
        )


async def time_releases(client, releaser, synthetic, rounds):
    async def release(offer):
        published = await releaser.publish(offer)
        await client.valuation("book", published.version)

    async def slice_for_ever():
        while True:
            await client.slice("book", by=["Product", "ltv_pct"])

    alone = []
    among_slices = []
    for month in range(BOOK_MONTH + 1, BOOK_MONTH + 1 + 2 * rounds, 2):
        alone.append(await seconds(release(synthetic.prices(month, month))))
        offer = synthetic.prices(month + 1, month + 1)
        slicing = asyncio.create_task(slice_for_ever())
        await asyncio.sleep(0.1)
        among_slices.append(await seconds(release(offer)))
        slicing.cancel()
        await client.slice("book")  # This is answered once the worker is idle again.
    print(
        f"a release among slices: {median(among_slices) * 1000:.0f} ms, "
        f"{median(among_slices) / median(alone):.2f} x the {median(alone) * 1000:.0f} of one alone"
    )


async def measure(stack, loans, rounds):
    synthetic = SyntheticMarket(districts_a_region=30)
    offers = [synthetic.geography(), synthetic.prices(FIRST_MONTH, BOOK_MONTH)]
    book = book_with_own_columns(synthetic, loans)
    database = in_duckdb(book, offers)
    async with visiting(stack) as (journal, releaser, client):
        for offer in offers:
            await releaser.publish(offer)
        await client.valuation("book", await write_book(journal, "book", book, changes_from=0, source="synthetic"))
        del book
        print(f"{loans:,} loans")
        await time_slices(client, database, rounds)
        top_time = median([await seconds(listed(client.loans("book", sort="ltv_pct", top=50))) for _ in range(3)])
        print(f"the top 50 by LTV: {top_time * 1000:.0f} ms")
        await time_releases(client, releaser, synthetic, rounds)


async def listed(loans):
    return [loan async for loan in loans]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    with a_stack() as stack:
        asyncio.run(measure(stack, options.loans, options.rounds))


if __name__ == "__main__":
    main()
