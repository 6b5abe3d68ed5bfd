"""A what-if on a live book, beside the time that a release takes to reach that book's total. Both are by gRPC."""

import argparse
import asyncio
import time
from statistics import median

from live import a_stack, visiting

from housetick.client import Scenario, Shock
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.streaming.journal.books import write_book


async def measure(stack, loans, rounds):
    synthetic = SyntheticMarket(districts_a_region=30)
    release_times = []
    what_if_times = []
    async with visiting(stack) as (journal, releaser, client):
        await releaser.publish(synthetic.geography())
        await releaser.publish(synthetic.prices(FIRST_MONTH, BOOK_MONTH))
        version = await write_book(journal, "book", synthetic.book(loans), changes_from=0, source="synthetic")
        await client.valuation("book", version)
        for month in range(1, rounds + 1):
            offer = synthetic.prices(BOOK_MONTH + month, BOOK_MONTH + month)
            start = time.perf_counter()
            published = await releaser.publish(offer)
            await client.valuation("book", published.version)
            release_times.append(time.perf_counter() - start)

            london = Shock(region="London", shock_pct=-40)
            scenario = Scenario(shock_pct=-10 - month, shocks=(london,), sale_discount_pct=20, default_pct=2)
            start = time.perf_counter()
            await client.what_if("book", scenario)
            what_if_times.append(time.perf_counter() - start)
        start = time.perf_counter()
        await client.movement("book")
        movement_time = time.perf_counter() - start
    what_if = median(what_if_times)
    release = median(release_times)
    print(
        f"{loans:,} loans: a what-if takes {what_if * 1000:.0f} ms, {what_if / release:.2f} x a release's "
        f"{release * 1000:.0f}"
    )
    print(f"Explaining the last move takes {movement_time:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    with a_stack() as stack:
        asyncio.run(measure(stack, options.loans, options.rounds))


if __name__ == "__main__":
    main()
