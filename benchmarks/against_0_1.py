"""Idle cost, loan changes a second and Kafka's growth, beside housetick 0.1 from git.

Each runs `housetick up` in turn, with the same market and a book of 34,782 loans, and the same client calls it.
Idle cost is the processor time of all its processes, Kafka's included, once they have settled. Loan changes are
a burst of upserts, in ten calls at once, and the time ends when the total comes back, before any folding.
Growth is that of the topics that are kept for ever, over versions of one loan change each.
"""

import argparse
import asyncio
import tempfile
from datetime import date
from pathlib import Path
from statistics import median

import pandas as pd
import psutil
from live import PORT_BASE, seconds
from released import RELEASED_COMMIT, ROOT, checkout, fill, up

from housetick.client import Action, AsyncClient, Loan, LoanChange

LOANS = 34_782
CALLS = 10
CHANGES_A_CALL = 5000
SINGLE_CHANGES = 20
SECONDS_TO_SETTLE = 20
SECONDS_BETWEEN_BURSTS = 8
EXPIRING_TOPICS = ("tickets", "queries", "heartbeats")


def upsert(number, balance):
    loan = Loan(f"S{number % LOANS + 1:08}", balance, 250_000, date(2029, 1, 1), "SW19 3AA")
    return LoanChange("book", Action.UPSERT, loan=loan)


async def idle_cores(process, duration):
    """Return the share of a core that Kafka takes, and that everything else does."""
    processes = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]

    def used(*, by_kafka):
        return sum(sum(one.cpu_times()[:2]) for one in processes if (one.name() == "java") == by_kafka)

    await asyncio.sleep(SECONDS_TO_SETTLE)
    kafka_before = used(by_kafka=True)
    others_before = used(by_kafka=False)
    await asyncio.sleep(duration)
    return (used(by_kafka=True) - kafka_before) / duration, (used(by_kafka=False) - others_before) / duration


def bytes_kept(folder):
    logs = folder.glob("kafka/data/housetick.*/*.log")
    return sum(log.stat().st_size for log in logs if log.parent.name.split(".")[1].split("-")[0] not in EXPIRING_TOPICS)


async def measure(process, folder, idle_seconds):
    async with AsyncClient(f"127.0.0.1:{PORT_BASE}", timeout=600) as client:

        async def change(calls):
            versions = await asyncio.gather(*map(client.change_loans, calls))
            assert (await client.valuation("book", max(versions))).loans == LOANS

        await client.valuation("book", 3)
        kafka, others = await idle_cores(process, idle_seconds)
        figures = {"idle cores": kafka + others, "  of which Kafka": kafka}

        bytes_before = bytes_kept(folder)
        for number in range(SINGLE_CHANGES):
            await change([[upsert(number, 100_000)]])
        figures["Kafka's bytes a version"] = (bytes_kept(folder) - bytes_before) / SINGLE_CHANGES

        times = []
        for balance in (110_000, 120_000, 130_000):
            changes = [upsert(number, balance) for number in range(CALLS * CHANGES_A_CALL)]
            await asyncio.sleep(SECONDS_BETWEEN_BURSTS)
            times.append(await seconds(change([changes[call::CALLS] for call in range(CALLS)])))
        figures["loan changes a second"] = CALLS * CHANGES_A_CALL / median(times)
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--idle-seconds", type=int, default=30)
    idle_seconds = parser.parse_args().idle_seconds
    figures = {}
    with checkout(RELEASED_COMMIT) as released:
        for name, code in (("0.1", released), ("now", ROOT)):
            with tempfile.TemporaryDirectory() as folder, up(code, folder, PORT_BASE) as process:
                fill(released, f"127.0.0.1:{PORT_BASE + 1}", LOANS)
                figures[name] = asyncio.run(measure(process, Path(folder), idle_seconds))
    table = pd.DataFrame(figures)
    print(table.assign(ratio=table["now"] / table["0.1"]).round(3))


if __name__ == "__main__":
    main()
