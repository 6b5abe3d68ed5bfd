"""Reading and checking a clean CSV book, beside Polars' plain `read_csv` of the same file.

Each size runs in a process of its own, so that its peak memory is its own. A time is the best of several.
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

from housetick.books.tape import read_tape
from housetick.files import open_file
from housetick.local.synthetic import SyntheticMarket
from housetick.market.house_prices import PROPERTY_TYPES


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
    ours = min(timeit(lambda: read_tape(open_file(path)), number=1) for _ in range(runs))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return ours, min(timeit(lambda: pl.read_csv(path), number=1) for _ in range(runs)), peak / 1024


def apart(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, nargs="+", default=[1_000_000, 10_000_000])
    first = None
    for loans in parser.parse_args().loans:
        with tempfile.TemporaryDirectory() as folder:
            apart(write_tape, path := Path(folder, "book.csv"), loans)
            ours, theirs, memory = apart(measure, path, 7 if loans < 5_000_000 else 3)
        first = first or (ours, memory)
        print(
            f"{loans:,} loans: {ours * 1000:,.0f} ms, {ours / theirs:.1f} x Polars' {theirs * 1000:,.0f}; "
            f"{memory:,.0f} MiB. "
            f"Against the first size, {ours / first[0]:.1f} x the time and {memory / first[1]:.1f} x the memory."
        )


if __name__ == "__main__":
    main()
