"""Reading and checking a clean CSV book, beside Polars' plain `read_csv` of the same file.

Each size runs in a process of its own, so that its peak memory is its own. A time is the best of several. A
repeated read of a small file reuses memory that a first read, or a large one, must get from the system.
"""

import argparse
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path
from timeit import timeit

import numpy as np
import polars as pl

from housetick.market.house_prices import PROPERTY_TYPES
from housetick.operations.demo.synthetic import SyntheticMarket
from housetick.readers.tables import open_file
from housetick.readers.tapes.tape import read_tape


def write_tape(path, loans):
    book = SyntheticMarket(districts_a_region=30).book(loans).drop("area_code").sample(fraction=1, shuffle=True, seed=1)
    days = pl.Series(np.random.default_rng(1).integers(0, 28, loans)) * timedelta(days=1)
    book.with_columns(
        pl.Series(list(map(str, PROPERTY_TYPES))).gather(book["property_type"]).alias("property_type"),
        pl.col("valuation") // 100,
        pl.col("balance") / 100,
        pl.col("valuation_date") + days,
    ).write_csv(path, float_precision=2)


def measure(path, runs):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    first = timeit(lambda: read_tape(open_file(path)), number=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    ours = min(timeit(lambda: read_tape(open_file(path)), number=1) for _ in range(runs))
    return first, ours, min(timeit(lambda: pl.read_csv(path), number=1) for _ in range(runs)), peak / 1024


def apart(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, nargs="+", default=[1_000_000, 10_000_000])
    first = None
    for loans in parser.parse_args().loans:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "book.csv")
            apart(write_tape, path, loans)
            runs = [apart(measure, path, 3) for _ in range(3)]
        once, ours, theirs, memory = np.min(runs, axis=0)
        first = first or (once, ours, memory)
        print(f"{loans:,} loans: {ours * 1000:,.0f} ms, {ours / theirs:.1f} x Polars' {theirs * 1000:,.0f}")
        print(f"  a process's first read {once * 1000:,.0f} ms and {memory:,.0f} MiB")
        print(
            "  growth: first read {:.1f} x, repeated {:.1f} x, memory {:.1f} x".format(
                *np.divide((once, ours, memory), first)
            )
        )


if __name__ == "__main__":
    main()
