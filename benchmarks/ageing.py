"""A system that has had a million cuts, beside one that has had ten thousand. Each has a book of 34,782 loans.

housetick 0.1, from git, begins both stores, and `old_age.py` ages them in its formats. Today's code then opens them,
which takes a while the first time, as it writes the snapshots, folds and indexes that 0.1 did not. Both systems then
run side by side on one broker, and take turns to be measured. Each figure is the median of its rounds.
"""

import argparse
import asyncio
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from statistics import median

import old_age
import pandas as pd
import psutil
from live import PORT_BASE, seconds
from released import RELEASED_COMMIT, checkout, fill, up

from housetick.client import AsyncClient, Figures, Observation, Submission
from housetick.contracts.errors import NotFoundError
from housetick.contracts.periods import month_label
from housetick.contracts.settings import Settings
from housetick.operations.backup.saving import back_up
from housetick.operations.demo.synthetic import BOOK_MONTH
from housetick.operations.local.broker import Broker
from housetick.operations.local.stack import running
from housetick.streaming.journal.snapshots import snapshot_by
from housetick.streaming.kafka.connection import connect
from housetick.streaming.kafka.session import with_bus

LOANS = 34_782
YOUNG = 10_000
BROKERS = f"127.0.0.1:{PORT_BASE + 90}"
FIRST_COPIED_VERSION = 6
"""The geography, the prices, the book and two real cuts come before it."""
TRIALS = 3
NUMBERS = count(1)


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def aged_store(released, folder, cuts):
    """Return the prefix of a store that 0.1 has left with so many cuts."""
    prefix = f"cuts-{cuts}"

    async def real_cuts():
        async with AsyncClient(f"127.0.0.1:{PORT_BASE}", timeout=600) as client:
            assert await old_age.make_two_real_cuts(client) == FIRST_COPIED_VERSION - 1

    async def copied_cuts():
        async with connect(Settings(brokers=BROKERS, prefix=prefix)) as bus:
            await old_age.add_cuts(bus, cuts)

    with up(released, folder / "0.1", PORT_BASE, HOUSETICK_PREFIX=prefix):
        fill(released, BROKERS, LOANS, HOUSETICK_PREFIX=prefix)
        asyncio.run(real_cuts())
    asyncio.run(copied_cuts())
    return prefix


async def wait_for_snapshots(settings, cuts):
    async with connect(settings) as bus:
        while (snapshot := await snapshot_by(bus)) is None or snapshot.version < cuts - settings.snapshot_steps:
            await asyncio.sleep(1)


async def next_total(settings):
    """Add a loan and wait for the total, which needs the gateway, the clock, the processor and its worker."""
    async with AsyncClient(settings.gateway, timeout=600) as client:
        version = await client.change_loans([old_age.a_new_loan(f"later {next(NUMBERS)}")])
        assert (await client.valuation("book", version)).loans > LOANS


async def the_past(settings, version):
    """Time an old version's total and one of its loans, and a release alone and while those are being asked for."""
    async with AsyncClient(settings.gateway, timeout=600) as client:

        async def old_total(added_at):
            assert (await client.valuation("book", added_at)).loans == LOANS + 1
            assert (await client.valuation("book", added_at + 1)).loans == LOANS

        async def old_loan(added_at):
            loan_id = old_age.loan_id_at(added_at)
            assert (await client.loan("book", loan_id, added_at)).loan.balance == 150_000
            try:
                await client.loan("book", loan_id, added_at + 1)
            except NotFoundError:
                return
            raise AssertionError("The loan outlived its redemption.")

        async def release():
            price = Observation(month_label(BOOK_MONTH), 500_000 + next(NUMBERS))
            outcome = await client.publish(Submission((Figures("ukhpi/E12000007/all", (price,)),)))
            if outcome.verdict == "held":
                outcome = await client.accept(outcome.id)
            await client.valuation("book", outcome.version)

        async def keep_asking():
            for added_at in count(version, -500):
                await old_loan(max(added_at, FIRST_COPIED_VERSION))

        figures = {"an old version's total, s": await seconds(old_total(version)) / 2}
        figures["an old version's loan, s"] = await seconds(old_loan(version))
        await release()
        figures["a release, s"] = median([await seconds(release()) for _ in range(TRIALS)])
        asking = asyncio.create_task(keep_asking())
        await asyncio.sleep(0.1)
        figures["a release while the past is asked for, s"] = median([await seconds(release()) for _ in range(TRIALS)])
        asking.cancel()
        return figures


def publish_seconds(settings, *, through_the_gateway):
    variables = {"HOUSETICK_PREFIX": settings.prefix}
    if through_the_gateway:
        variables["HOUSETICK_GATEWAY"] = settings.gateway

    def publish():
        figure = ["--feed", "economy", "--series", f"x{next(NUMBERS)}", "--period", "2029-01", "--value", "100"]
        command = [sys.executable, "-m", "housetick", "publish", *figure]
        subprocess.run(command, env=os.environ | variables, check=True, stdout=subprocess.DEVNULL)

    return median(timed(publish) for _ in range(TRIALS))


def restart(stack, members):
    for member in members:
        member.child.stop()
    start = time.perf_counter()
    for member in members:
        member.launch()
    stack.wait_until_ready()
    return start


def one_round(stack, old_version):
    figures = {}
    for member in stack.members:
        start = restart(stack, [member])
        figures[f"start-up of {member.name}, s"] = time.perf_counter() - start
    start = restart(stack, stack.members)
    asyncio.run(next_total(stack.settings))
    figures["the first total after a restart, s"] = time.perf_counter() - start
    for member in stack.members:
        figures[f"memory of {member.name}, MiB"] = psutil.Process(member.child.pid).memory_info().rss / 2**20
    figures["publish through the gateway, s"] = publish_seconds(stack.settings, through_the_gateway=True)
    figures["publish straight to Kafka, s"] = publish_seconds(stack.settings, through_the_gateway=False)
    return figures | asyncio.run(the_past(stack.settings, old_version))


def back_up_and_restore(settings, folder, old_version):
    """Time a backup, and a start from it under another prefix. The copy must give the old versions' figures too."""
    backup = folder / "backup"
    backing_up = timed(lambda: with_bus(lambda bus: back_up(bus, backup), settings))
    start = time.perf_counter()
    with running(
        folder / "restored", PORT_BASE + 120, print, backup=backup, prefix="restored", clock="manual"
    ) as stack:
        asyncio.run(next_total(stack.settings))
        restoring = time.perf_counter() - start
        asyncio.run(the_past(stack.settings, old_version))
    print(f"A backup took {backing_up:.0f} s, and the first total from it {restoring:.0f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cuts", type=int, default=1_000_000, help="An even number.")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--backup", action="store_true", help="Also back up and restore the old system.")
    given = parser.parse_args()
    os.environ["HOUSETICK_BROKERS"] = BROKERS
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        released = cleanup.enter_context(checkout(RELEASED_COMMIT))
        broker = Broker(folder / "kafka", PORT_BASE + 90, PORT_BASE + 91, cache=Settings().cache, say=print)
        cleanup.enter_context(closing(broker)).start()
        broker.wait_until_listening()
        prefixes = {cuts: aged_store(released, folder, cuts) for cuts in (YOUNG, given.cuts)}

        stacks = {}
        for port_base, (cuts, prefix) in zip((PORT_BASE, PORT_BASE + 40), prefixes.items(), strict=True):
            start = time.perf_counter()
            stacks[cuts] = cleanup.enter_context(
                running(folder / prefix, port_base, print, prefix=prefix, clock="manual")
            )
            ready = time.perf_counter() - start
            asyncio.run(wait_for_snapshots(stacks[cuts].settings, cuts))
            done = time.perf_counter() - start
            print(
                f"{cuts:,} cuts from 0.1: ready after {ready:.0f} s, and its snapshots after {done:.0f} s", flush=True
            )

        samples = {cuts: defaultdict(list) for cuts in stacks}
        for number in range(1, given.rounds + 1):
            for cuts, stack in stacks.items():
                old_version = FIRST_COPIED_VERSION + 2 * (cuts * number // (2 * given.rounds + 3))
                for name, figure in one_round(stack, old_version).items():
                    samples[cuts][name].append(figure)
        table = pd.DataFrame({f"{cuts:,} cuts": pd.Series(rounds).map(median) for cuts, rounds in samples.items()})
        print(table.assign(ratio=table.iloc[:, 1] / table.iloc[:, 0]).round(2).to_string(), flush=True)
        if given.backup:
            back_up_and_restore(stacks[given.cuts].settings, folder, old_version)


if __name__ == "__main__":
    main()
