"""A book through real Kafka, on one worker and on two, beside a book a tenth of its size.

Each time ends when the total comes back by gRPC. A load starts from columns in memory. To recover, every worker is
killed with SIGKILL and started again, and a release is published at once. Loan changes are upserts of loans in the
book, sent by gRPC. Memory is the workers' resident size after a look-up and the start of an export, so that every
index has been built; its peer is a pandas frame of the same book.
"""

import argparse
import asyncio
import signal
from datetime import date
from statistics import median

import pandas as pd
import psutil
from live import a_stack, seconds, visiting

from housetick.client import Action, Loan, LoanChange
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.streaming.journal.books import write_book

MARKET = SyntheticMarket(districts_a_region=30)
CHANGES = 50_000
CHANGES_A_CALL = 5000


async def measure(stack, loans):
    workers = [member for member in stack.members if member.name.startswith("portfolio")]
    months = iter(range(BOOK_MONTH + 1, BOOK_MONTH + 48))

    def mebibytes():
        return sum(psutil.Process(worker.child.pid).memory_info().rss for worker in workers) / 2**20

    async with visiting(stack) as (journal, releaser, client):

        async def load(book):
            total = await client.valuation("book", await write_book(journal, "book", book, 0, "synthetic"))
            assert total.loans == book.height

        async def release():
            month = next(months)
            await client.valuation("book", (await releaser.publish(MARKET.prices(month, month))).version)

        async def recover():
            for worker in workers:
                worker.child.signal(signal.SIGKILL)
                worker.child.stop()
                worker.launch()
            await release()

        async def change(calls):
            versions = await asyncio.gather(*map(client.change_loans, calls))
            assert (await client.valuation("book", max(versions))).loans == loans

        await releaser.publish(MARKET.geography())
        await releaser.publish(MARKET.prices(FIRST_MONTH, BOOK_MONTH))
        await load(MARKET.book(1000))
        empty = mebibytes()
        book = MARKET.book(loans)
        figures = {"load, s": await seconds(load(book))}
        figures["release to total, s"] = median([await seconds(release()) for _ in range(5)])
        await client.loan("book", "S00000002")
        await anext(client.loans("book"))
        figures |= {"memory, MiB": mebibytes(), "bytes a loan": (mebibytes() - empty) * 2**20 / loans}
        sample = pd.DataFrame({column.name: column.to_numpy() for column in book.head(100_000)})
        figures["of pandas' bytes"] = figures["bytes a loan"] * len(sample) / sample.memory_usage(deep=True).sum()
        figures["recovery, s"] = await seconds(recover())
        changes = [
            LoanChange("book", Action.UPSERT, loan=Loan(name, 150_000, 250_000, date(2029, 1, 1), postcode))
            for name, postcode in book.sample(CHANGES, seed=1).select("loan_id", "postcode").iter_rows()
        ]
        calls = [changes[start : start + CHANGES_A_CALL] for start in range(0, CHANGES, CHANGES_A_CALL)]
        figures["loan changes a second"] = CHANGES / await seconds(change(calls))
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10_000_000)
    large = parser.parse_args().loans
    for workers in (1, 2):
        figures = {}
        for loans in (large // 10, large):
            with a_stack(workers) as stack:
                figures[f"{loans:,} loans"] = asyncio.run(measure(stack, loans))
        table = pd.DataFrame(figures).rename_axis(columns=f"Workers: {workers}")
        print(table.assign(growth=table.iloc[:, 1] / table.iloc[:, 0]).round(2), flush=True)


if __name__ == "__main__":
    main()
