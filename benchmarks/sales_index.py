"""Building the sales index of a synthetic country, from files and live. It needs 8 GB of disk for 30 million sales.

From files, each time is that of a whole process, and the peer is one in which Polars reads the same file and no more.
Live, each time runs from the start of `housetick publish` until the index's release is in the journal.

Last, a book that follows the UK HPI is timed before there are any sales, and again once there is an index.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from live import a_stack
from reading import apart
from synthetic_sales import LAST_MONTH, SyntheticCountry

from housetick.client import Action, Client, Figures, Loan, LoanChange, Observation, Submission
from housetick.contracts.periods import month_label
from housetick.contracts.regions import ENGLAND

HOUSETICK = (sys.executable, "-m", "housetick")
LOANS = 200_000
ROUNDS = 5


def write_files(folder, sales):
    country = SyntheticCountry(sales)
    country.write_lookup(folder / "lookup.csv")
    country.write_prices(folder / "prices.csv")
    country.write_complete_file(folder / "complete.csv")
    country.write_update(folder / "update.csv", LAST_MONTH)
    sectors = list(country.district_by_sector)
    rows = (
        f"L{number},{sectors[number % len(sectors)]}AA,flat,200000,{2000 + number % 24}-06-01,100000\n"
        for number in range(LOANS)
    )
    (folder / "book.csv").write_text(
        "loan_id,postcode,property_type,valuation,valuation_date,balance\n" + "".join(rows)
    )


def run(*command, env=None):
    """Return a process's seconds, and its peak memory in GB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env={**os.environ, **(env or {})})
    _pid, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def from_files(folder):
    market = ("--index", folder / "prices.csv", "--geography", folder / "lookup.csv")
    seconds, memory = run(*HOUSETICK, "index", folder / "complete.csv", *market, "--save", folder / "index.parquet")
    plain_read = f"import polars; polars.read_csv({str(folder / 'complete.csv')!r}, has_header=False)"
    peer, peer_memory = run(sys.executable, "-c", plain_read)
    size = (folder / "complete.csv").stat().st_size / 1e9
    print(f"  from a file of {size:.1f} GB: {seconds:.1f} s and {memory:.2f} GB")
    print(f"  Polars' read: {peer:.1f} s and {peer_memory:.2f} GB. The build takes {seconds / peer:.1f} times as long")
    return seconds


def wait_for_index(client):
    """Wait until the last release is the index's, which it then stays."""
    while "sales-index" not in client.releases().releases[-1].summary:
        time.sleep(0.2)


def publish_and_build(client, stack, path):
    start = time.perf_counter()
    _seconds, memory = run(*HOUSETICK, "publish", path, env={"HOUSETICK_GATEWAY": stack.settings.gateway})
    published = time.perf_counter() - start
    wait_for_index(client)
    seconds = time.perf_counter() - start
    print(f"  live, {path.name}: {seconds:.1f} s, of which publishing took {published:.1f} s and {memory:.2f} GB")
    return seconds


def time_a_plain_book(client, *, has_sales):
    """Return the median seconds from a new price, and from a loan change, to the book's total."""
    releases = []
    changes = []
    for number in range(ROUNDS):
        start = time.perf_counter()
        loan = Loan(loan_id="L1", balance=1000.0 + number + ROUNDS * has_sales)
        client.valuation("main", client.change_loans([LoanChange(portfolio="main", action=Action.UPSERT, loan=loan)]))
        changes.append(time.perf_counter() - start)

        price = client.observations(f"ukhpi/{ENGLAND}/all")[-1].value + 1
        figures = Figures(f"ukhpi/{ENGLAND}/all", (Observation(month_label(LAST_MONTH), price),))
        start = time.perf_counter()
        client.valuation("main", client.publish(Submission((figures,))).version)
        releases.append(time.perf_counter() - start)
        if has_sales:
            wait_for_index(client)
        time.sleep(2)
    return statistics.median(releases), statistics.median(changes)


def peak_memory_by_process():
    peaks = {}
    for process in psutil.Process().children(recursive=True):
        command = process.cmdline()
        if "run" in command:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peaks[command[command.index("run") + 1]] = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9
    return ", ".join(f"{name} {peak:.2f}" for name, peak in peaks.items())


def live(folder):
    with a_stack() as stack, Client(stack.settings.gateway, timeout=600) as client:
        client.publish_files(folder / "prices.csv", folder / "lookup.csv")
        client.valuation("main", client.load("main", folder / "book.csv").version)
        time_a_plain_book(client, has_sales=False)  # This loads the compiled pass.
        before = time_a_plain_book(client, has_sales=False)
        full = publish_and_build(client, stack, folder / "complete.csv")
        update = publish_and_build(client, stack, folder / "update.csv")
        print(f"  the update takes {update / full:.2f} of the full build")
        print(f"  peak GB of each process, by its first service: {peak_memory_by_process()}")
        after = time_a_plain_book(client, has_sales=True)
        for what, without, with_index in zip(("a new price", "a loan change"), before, after, strict=True):
            print(
                f"  a plain book, {what}: {without * 1000:.0f} ms with no sales, {with_index * 1000:.0f} ms with them"
            )
        print(f"  local series: {sum(series.name.endswith('/relative') for series in client.series('local/')):,}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sales", type=int, nargs="+", default=[3_000_000, 30_000_000])
    sizes = parser.parse_args().sales
    first = None
    for sales in sizes:
        print(f"{sales:,} sales")
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            apart(write_files, folder, sales)
            seconds = from_files(folder)
            first = first or seconds
            print(f"  that is {seconds / first:.1f} times the first size's build")
            if sales == sizes[-1]:
                live(folder)


if __name__ == "__main__":
    main()
