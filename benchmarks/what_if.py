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
    synthetic, releases, what_ifs = SyntheticMarket(districts_a_region=30), [], []
    async with visiting(stack) as (journal, releaser, client):
        await releaser.publish(synthetic.geography())
        await releaser.publish(synthetic.prices(FIRST_MONTH, BOOK_MONTH))
        await client.valuation("book", await write_book(journal, "book", synthetic.book(loans), 0, "synthetic"))
        for month in range(1, rounds + 1):
            offer, start = synthetic.prices(BOOK_MONTH + month, BOOK_MONTH + month), time.perf_counter()
            await client.valuation("book", (await releaser.publish(offer)).version)
            releases.append(time.perf_counter() - start)
            scenario = Scenario(
                -10 - month, shocks=(Shock("London", shock_pct=-40),), sale_discount_pct=20, default_pct=2
            )
            start = time.perf_counter()
            await client.what_if("book", scenario)
            what_ifs.append(time.perf_counter() - start)
        start = time.perf_counter()
        await client.movement("book")
    ours, release = median(what_ifs), median(releases)
    print(
        f"{loans:,} loans: a what-if takes {ours * 1000:.0f} ms, {ours / release:.2f} x a release's "
        f"{release * 1000:.0f}"
    )
    print(f"Explaining the last move takes {time.perf_counter() - start:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=9)
    given = parser.parse_args()
    with a_stack() as stack:
        asyncio.run(measure(stack, given.loans, given.rounds))


if __name__ == "__main__":
    main()
