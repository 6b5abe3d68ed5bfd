"""What saved slices add to a release and to a loan change, on a large book of mortgages.

Each time runs until the book's total comes back by gRPC, through real Kafka. Beside it is the processor time that the
portfolio service used, as Linux reports it. Both are medians. The slices are applied and removed in turn, so that a
machine whose speed drifts favours neither. Each release also revises a year of prices.
"""

import argparse
import asyncio
import os
import tempfile
from collections import defaultdict
from itertools import count
from pathlib import Path
from statistics import median

import live
from release import MARKET, a_year_revised

from housetick.client import Action, LoanChange
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH
from housetick.streaming.journal.books import write_book

SCENARIO = "[scenario.downturn]\npath_pct = [-12, -10, 3]\nsale_discount_pct = 20\ndefault_pct = 4\n"
SLICES = {
    "regions": 'by = ["region", "ltv_pct:60,75,90"]',
    "types": 'by = "property_type"',
    "vintages": 'by = "valuation_date:year"\nwhere = "ltv_pct > 75"',
    "sizes": 'by = ["balance:100000,250000,500000", "region"]',
    "stressed": 'by = "region"\nscenario = "downturn"',
}
ROUNDS = 3
RUNS_A_ROUND = 3
SECONDS_TO_SETTLE = 1


def processor_seconds(pid):
    user_ticks, system_ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user_ticks) + int(system_ticks)) / os.sysconf("SC_CLK_TCK")


async def measure(stack, book, folder):
    """Return the wait and the processor time of each run, by what was timed and the number of saved slices."""
    months = count(BOOK_MONTH + 1)
    loan_ids = iter(book["loan_id"])
    times = defaultdict(list)
    pid = next(member.child.pid for member in stack.members if member.name == "portfolio")

    async def timed(work):
        await asyncio.sleep(SECONDS_TO_SETTLE)
        used_before = processor_seconds(pid)
        return await live.seconds(work), processor_seconds(pid) - used_before

    async with live.visiting(stack) as (journal, releaser, client):

        async def apply(text):
            path = Path(folder, "definitions.toml")
            path.write_text(text)
            await client.valuation("book", (await client.apply(path)).version)

        async def release(offer):
            await client.valuation("book", (await releaser.publish(offer)).version)

        async def redeem():
            change = LoanChange("book", Action.REDEEM, next(loan_ids))
            await client.valuation("book", await client.change_loans([change]))

        async def time_both(slices):
            assert [bool(saved.slice) for saved in await client.saved_slices("book")] == [True] * slices
            for _ in range(RUNS_A_ROUND):
                times["a release", slices].append(await timed(release(a_year_revised(next(months)))))
                times["a loan change", slices].append(await timed(redeem()))

        await releaser.publish(MARKET.geography())
        await releaser.publish(MARKET.prices(FIRST_MONTH, BOOK_MONTH))
        await write_book(journal, "book", book, 0, "synthetic")
        await apply(SCENARIO)
        await release(a_year_revised(next(months)))
        for _ in range(ROUNDS):
            await time_both(slices=0)
            await apply("".join(f"[slice.{name}]\n{keys}\n" for name, keys in SLICES.items()))
            await time_both(slices=len(SLICES))
            for name in SLICES:
                await client.remove("slice", name)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--port-base", type=int, default=live.PORT_BASE)
    options = parser.parse_args()
    live.PORT_BASE = options.port_base
    with tempfile.TemporaryDirectory() as folder, live.a_stack() as stack:
        times = asyncio.run(measure(stack, MARKET.book(options.loans), folder))
    for (what, slices), runs in sorted(times.items()):
        seconds, used = zip(*runs, strict=True)
        print(
            f"{options.loans:,} loans, {slices} saved slices: {what} takes {1000 * median(seconds):,.0f} ms "
            f"(the quickest took {1000 * min(seconds):,.0f}), and {1000 * median(used):,.0f} ms of processor time"
        )


if __name__ == "__main__":
    main()
