"""Live bridges by gRPC, across a month's release and a new tape in which most loans have changed."""

import argparse
import asyncio
import tempfile
import time
from pathlib import Path

import polars as pl
from live import a_stack, visiting

from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.streaming.journal.books import write_book

SCENARIOS = """
[scenario.mild]
shock_pct = -10
default_pct = 1
weight_pct = 70

[scenario.severe]
path_pct = [-15, -15, 5]
sale_discount_pct = 25
default_pct = 5
weight_pct = 30
"""


def a_month_on(book):
    """One loan in a hundred is redeemed, as many are new, and as many are revalued. The rest repay a little."""
    hundredth = pl.int_range(pl.len()) % 100
    return book.with_columns(
        loan_id=pl.when(hundredth == 0).then("N" + pl.col("loan_id")).otherwise("loan_id"),
        valuation=pl.when(hundredth == 1).then(pl.col("valuation") + 500_000).otherwise("valuation"),
        balance=pl.col("balance") * 997 // 1000,
    )


async def measure(stack, loans):
    synthetic = SyntheticMarket(districts_a_region=30)
    book = synthetic.book(loans)
    async with visiting(stack) as (journal, releaser, client):
        await releaser.publish(synthetic.geography())
        await releaser.publish(synthetic.prices(FIRST_MONTH, BOOK_MONTH))
        with tempfile.TemporaryDirectory() as folder:
            definitions = Path(folder, "scenarios.toml")
            definitions.write_text(SCENARIOS)
            await client.apply(definitions)
        opening = await write_book(journal, "book", book, changes_from=0, source="synthetic")
        await client.valuation("book", opening)
        await releaser.publish(synthetic.prices(BOOK_MONTH + 1, BOOK_MONTH + 1))
        closing = await write_book(journal, "book", a_month_on(book), changes_from=0, source="synthetic")
        await client.risk("book", closing)
        for what, call in {
            "the first bridge, which reads the earlier book": lambda: client.bridge("book", opening),
            "the same again": lambda: client.bridge("book", opening),
            "by region": lambda: client.bridge("book", opening, by="region"),
            "the movement": lambda: client.movement("book", opening),
        }.items():
            start = time.perf_counter()
            await call()
            print(f"{loans:,} loans, {what}: {time.perf_counter() - start:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    options = parser.parse_args()
    with a_stack() as stack:
        asyncio.run(measure(stack, options.loans))


if __name__ == "__main__":
    main()
