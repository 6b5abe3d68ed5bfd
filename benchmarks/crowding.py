"""What a look-up and a release cost when the system has other things to do, beside their cost alone.

A look-up: thirty different searches for breaking points are asked of 500,000 loans, and abandoned after half a second.
A loan is looked up at once. A release: 100 books of 350 loans are loaded beside one of 34,782, and the time is from
publishing a month of prices until every book has its total. Last, a file of ten scenarios is applied to the 500,000
loans, and compared with a release once those scenarios are in force.
"""

import asyncio
import tempfile
from pathlib import Path
from statistics import median

from live import a_stack, seconds, visiting

from housetick.contracts.periods import month_label
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.streaming.journal.books import write_book

MARKET = SyntheticMarket(districts_a_region=30)
ROUNDS = 9
SCENARIOS = "".join(f"[scenario.fall-{number}]\nshock_pct = {-3 * number}\n" for number in range(1, 11))


def report(what, crowded, alone, compared_with="alone"):
    print(f"{what}: {crowded * 1000:,.0f} ms, {crowded / alone:.2f} x the {alone * 1000:,.0f} ms {compared_with}")


class Visit:
    def __init__(self, journal, releaser, client):
        self.journal = journal
        self.releaser = releaser
        self.client = client
        self.month = BOOK_MONTH

    async def begin(self, loans):
        await self.releaser.publish(MARKET.geography())
        await self.releaser.publish(MARKET.prices(FIRST_MONTH, BOOK_MONTH))
        await self.client.valuation("book", await self.load("book", MARKET.book(loans)))

    async def load(self, name, loans):
        return await write_book(self.journal, name, loans, changes_from=0, source="synthetic")

    async def release_seconds(self):
        async def release(offer):
            # A version's results appear together, so one book's total shows that all are done.
            await self.client.valuation("book", (await self.releaser.publish(offer)).version)

        times = []
        for _ in range(ROUNDS):
            self.month += 1
            await asyncio.sleep(1)
            times.append(await seconds(release(MARKET.prices(self.month, self.month))))
        return median(times)


async def small_books(stack):
    async with visiting(stack) as connections:
        visit = Visit(*connections)
        await visit.begin(34_782)
        alone = await visit.release_seconds()
        for number in range(100):
            version = await visit.load(f"small-{number}", MARKET.book(350, seed=number))
        await visit.client.valuation("small-99", version)
        report("A release with 100 small books", await visit.release_seconds(), alone)


async def abandoned_questions_and_scenarios(stack):
    async with visiting(stack) as connections:
        visit = Visit(*connections)
        client = visit.client
        await visit.begin(500_000)
        await visit.release_seconds()  # The worker loads its compiled pass, which it does only once.
        await client.loan("book", "S00000001")
        alone = []
        crowded = []
        for number in range(2, 2 + ROUNDS):
            await asyncio.sleep(2)
            alone.append(await seconds(client.loan("book", f"S{number:08}")))
            months = [month_label(BOOK_MONTH - back) for back in range(30)]
            heavy = [asyncio.ensure_future(client.breaking_points("book", as_at=month)) for month in months]
            await asyncio.sleep(0.5)
            for question in heavy:
                question.cancel()
            crowded.append(await seconds(client.loan("book", f"S{number:08}")))
        report("A look-up after 30 abandoned questions", median(crowded), median(alone))

        async def apply(file):
            await client.valuation("book", (await client.apply(file)).version)

        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "scenarios.toml")
            file.write_text(SCENARIOS)
            applying = await seconds(apply(file))
        report("Applying ten scenarios", applying, await visit.release_seconds(), "of a release with them")


def main():
    for measure in (small_books, abandoned_questions_and_scenarios):
        with a_stack() as stack:
            asyncio.run(measure(stack))


if __name__ == "__main__":
    main()
