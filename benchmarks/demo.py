"""The first `make demo` in a fresh checkout of HEAD, beside the same in housetick 0.1.

Each makes its own Python environment, so nothing has been compiled, by Python or by Numba. The demo runs with its
defaults, which ask for 19 seconds of play. The longest silence is the longest wait for a line of output. On a
terminal, a progress bar also moves during most of those waits.

Downloads are left out, as they depend on the network: a run of `make install` that is not timed puts the packages in
uv's cache, and Kafka is fetched beforehand. Only pip's and uv's questions to the package index remain.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from itertools import pairwise

from released import RELEASED_COMMIT, checkout

from housetick.contracts.settings import Settings
from housetick.operations.local.kafka_jars import kafka_classpath

SETTINGS_THAT_WOULD_MISLEAD = ("PYTHON", "NUMBA_", "HOUSETICK_BROKERS", "VIRTUAL_ENV", "MAKE")
"""The starts of the names of variables that could bring in other code, other caches or another Kafka."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """The times of one demo in seconds, and the line that it printed for each month."""

    whole: float
    processor: float
    to_first_month: float
    each_month: float
    longest_silence: float
    months: list[str]


def make(folder, *arguments):
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(SETTINGS_THAT_WOULD_MISLEAD)
    }
    command = ["make", f"PYTHON={sys._base_executable}", *arguments]
    return subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def timed_lines(process):
    """Return each line that a process prints, with its time, once the process has succeeded."""
    with process:
        lines = [(time.perf_counter(), line) for line in process.stdout]
    if process.returncode:
        sys.exit("".join(line for _, line in lines))
    return lines


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def first_demo(commit, port_base):
    with checkout(commit) as folder:
        timed_lines(make(folder, "install"))
    with checkout(commit) as folder:
        processor_start = processor_seconds()
        start = time.perf_counter()
        lines = timed_lines(make(folder, "demo", f"ARGS=--port-base {port_base}"))
        end = time.perf_counter()
    months = {at: line for at, line in lines if "  version " in line}
    times = [start, *(at for at, _ in lines), end]
    return Run(
        whole=end - start,
        processor=processor_seconds() - processor_start,
        to_first_month=min(months) - start,
        each_month=(max(months) - min(months)) / (len(months) - 1),
        longest_silence=max(later - earlier for earlier, later in pairwise(times)),
        months=list(months.values()),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port-base", type=int, default=7600)
    port_base = parser.parse_args().port_base
    kafka_classpath(Settings().cache, say=print)
    ours = first_demo("HEAD", port_base)
    released = first_demo(RELEASED_COMMIT, port_base)

    print(f"{'seconds':<24}{'HEAD':>8}{'0.1':>8}{'ratio':>8}")
    for name, our_time, released_time in (
        ("the whole demo", ours.whole, released.whole),
        ("processor time", ours.processor, released.processor),
        ("until the first month", ours.to_first_month, released.to_first_month),
        ("each later month", ours.each_month, released.each_month),
        ("the longest silence", ours.longest_silence, released.longest_silence),
    ):
        print(f"{name:<24}{our_time:>8.2f}{released_time:>8.2f}{our_time / released_time:>8.2f}")
    print("They show the same figures." if ours.months == released.months else "They show different figures.")


if __name__ == "__main__":
    main()
