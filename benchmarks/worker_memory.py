"""What a real worker process holds for each loan, beside a pandas frame of the same book.

It is the growth in resident memory from a small book to a large one, after a valuation, a loan change, a look-up and
the start of an export, so that every index has been built.
"""

import argparse
import asyncio
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

from housetick.bus.books import changes_so_far, write_book
from housetick.bus.connection import connect
from housetick.bus.journal import Journal
from housetick.bus.releasing import Releaser
from housetick.bus.timeline import Timeline
from housetick.client import Action, AsyncClient, LoanChange
from housetick.local.stack import running
from housetick.local.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket


async def measure(stack, loans):
    synthetic = SyntheticMarket(districts_a_region=30)
    worker = psutil.Process(next(member.child.pid for member in stack.members if member.name == "portfolio"))
    async with connect(stack.settings) as bus, AsyncClient(stack.settings.gateway) as client:
        journal = Journal(bus)
        timeline = Timeline(journal)
        releaser = Releaser(timeline)
        await releaser.publish(synthetic.geography())
        await releaser.publish(synthetic.prices(FIRST_MONTH, BOOK_MONTH))
        await timeline.latest()
        resident = []
        for size in (1000, loans):
            book, start = synthetic.book(size), time.perf_counter()
            version = await write_book(journal, "book", book, await changes_so_far(journal), "synthetic")
            await client.valuation("book", version)
            loading = time.perf_counter() - start
            await client.valuation("book", await client.change_loans([LoanChange("book", Action.REDEEM, "S00000001")]))
            await client.loan("book", "S00000002")
            await anext(client.loans("book"))
            resident.append(worker.memory_info().rss)
        start = time.perf_counter()
        outcome = await releaser.publish(synthetic.prices(BOOK_MONTH + 1, BOOK_MONTH + 1))
        await client.valuation("book", outcome.version)
        releasing = time.perf_counter() - start
    sample = pd.DataFrame({column.name: column.to_numpy() for column in book.head(100_000)})
    ours, theirs = (resident[1] - resident[0]) / loans, sample.memory_usage(deep=True).sum() / len(sample)
    print(f"{loans:,} loans: {resident[1] / 2**20:,.0f} MiB resident, {resident[0] / 2**20:,.0f} with no book")
    print(f"{ours:.0f} bytes a loan ({resident[1] / loans:.0f} in all): {ours / theirs:.2f} x pandas' {theirs:.0f}")
    print(f"From columns in memory to the first total, {loading:.1f} s; from a release to its total, {releasing:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10_000_000)
    parser.add_argument("--port-base", type=int, default=7500)
    given = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        running(Path(folder), given.port_base, print, prefix=f"bench-{time.time_ns()}") as stack,
    ):
        asyncio.run(measure(stack, given.loans))


if __name__ == "__main__":
    main()
