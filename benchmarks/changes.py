"""Loading a tape through the gateway, trying it as a dry run and undoing it, beside loading it straight to Kafka.

Each is the `housetick` command, as a process of its own. A load or an undo is timed until the book's total comes back
by gRPC. Each time is the median of several rounds. Memory is the gateway's peak, as Linux reports it.
"""

import argparse
import asyncio
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from live import a_stack, visiting
from reading import apart, write_tape

from housetick.client import Client
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket

PORTFOLIO = "book"
PEER = "a load straight to Kafka"


def run_command(arguments, settings):
    """Run a command with only these settings, and return the JSON that it prints."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("HOUSETICK_")}
    finished = subprocess.run(
        [sys.executable, "-m", "housetick", *map(str, arguments), "--json"],
        env=environment | settings,
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(finished.stdout)


def peak_mebibytes(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def measure(stack, client, tape, rounds):
    only_gateway = {"HOUSETICK_GATEWAY": stack.settings.gateway}
    only_kafka = {"HOUSETICK_BROKERS": stack.settings.brokers, "HOUSETICK_PREFIX": stack.settings.prefix}
    load = ("load", tape, "--portfolio", PORTFOLIO)
    times = {}

    def time_command(name, arguments, settings, *, wait_for_total=True):
        start = time.perf_counter()
        printed = run_command(arguments, settings)
        if wait_for_total:
            client.valuation(PORTFOLIO, printed["version"])
        times.setdefault(name, []).append(time.perf_counter() - start)
        return printed

    for _ in range(rounds):
        time_command(PEER, load, only_kafka)
        time_command("a dry run of a load", (*load, "--dry-run"), only_gateway, wait_for_total=False)
        loaded = time_command("a load through the gateway", load, only_gateway)
        time_command("an undo of that load", ("undo", loaded["version"]), only_gateway)
    return {name: median(seconds) for name, seconds in times.items()}


async def publish_market(stack):
    market = SyntheticMarket(districts_a_region=30)
    async with visiting(stack) as (_journal, releaser, _client):
        await releaser.publish(market.geography())
        await releaser.publish(market.prices(FIRST_MONTH, BOOK_MONTH))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, a_stack() as stack:
        tape = Path(folder, "book.csv")
        apart(write_tape, tape, options.loans)
        asyncio.run(publish_market(stack))
        gateway_pid = next(member.child.pid for member in stack.members if member.name == "gateway")
        idle = peak_mebibytes(gateway_pid)
        with Client(stack.settings.gateway, timeout=600) as client:
            times = measure(stack, client, tape, options.rounds)
        peak = peak_mebibytes(gateway_pid)
    for name, seconds in times.items():
        print(f"{options.loans:,} loans: {name} takes {seconds:.1f} s, {seconds / times[PEER]:.2f} x the peer's time")
    print(f"The gateway's peak memory is {peak:,.0f} MiB, {peak / idle:.1f} x its {idle:,.0f} before the first load.")


if __name__ == "__main__":
    main()
