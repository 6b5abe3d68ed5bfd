"""`housetick value` as a whole process, beside a plain pandas script that joins the same three files.

They take turns, after one run of each that is not counted, and the median is given. The files are the real ones if
HOUSETICK_DATA names their folder, and otherwise synthetic ones of the same size.

The script does less. It checks nothing, and gives only the total. It indexes each home by its district, whereas
housetick uses the region when the index has no sales volumes, so the two totals are close and not equal.
"""

import argparse
import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from reading import write_tape

from housetick.contracts.periods import Frequency
from housetick.market.house_prices import price_series
from housetick.operations.demo.synthetic import BOOK_MONTH, SyntheticMarket

PANDAS_SCRIPT = """
import sys
import pandas as pd

book = pd.read_csv(sys.argv[1], parse_dates=["valuation_date"])
index = pd.read_csv(sys.argv[2], parse_dates=["Date"])
sectors = pd.read_csv(sys.argv[3])

districts = sectors.sort_values("postcodes").drop_duplicates("sector", keep="last")
book["sector"] = book["postcode"].str[:-2]
book["Date"] = book["valuation_date"].dt.to_period("M").dt.to_timestamp()
book = book.merge(districts, on="sector", how="left").rename(columns={"district_code": "Area_Code"})

latest = index[index["Date"] == index["Date"].max()].set_index("Area_Code")["Average_Price"]
book = book.merge(index, on=["Area_Code", "Date"], how="left")
growth = book["Area_Code"].map(latest) / book["Average_Price"]
print((book["valuation"] * growth.fillna(1)).sum())
"""

REAL_LOANS = 34_782
REAL_INDEX_ROWS = 140_163
REAL_SECTOR_ROWS = 13_786


def real_files(data):
    return (
        data / "books/real-sales-book.csv",
        data / "uk/hpi/Average-prices-2023-01.csv.gz",
        data / "uk/geography/postcode-sector-to-district.csv",
    )


def synthetic_files(folder):
    """Write a book, an index and a look-up that have about as many rows as the real ones."""
    book = folder / "book.csv"
    index = folder / "Average-prices.csv.gz"
    geography = folder / "sectors.csv"
    market = SyntheticMarket(districts_a_region=33, last_month=BOOK_MONTH + 96)
    write_tape(book, REAL_LOANS)
    index.write_bytes(gzip.compress(average_prices(market).write_csv().encode()))
    sectors = pl.DataFrame(market.sectors).drop("endings").rename({"district": "district_code"})
    sectors.write_csv(geography)
    return book, index, geography


def average_prices(market):
    """Return the prices of all types of home, laid out as the UK HPI's file of average prices is."""
    days = [Frequency.MONTHLY.first_day(month) for month in market.months]
    areas = []
    for series in market.series:
        code = series.name.split("/")[1]
        if series.name == price_series(code):
            columns = {"Date": days, "Region_Name": series.title, "Area_Code": code, "Average_Price": series.values}
            areas.append(pl.DataFrame(columns))
    price = pl.col("Average_Price")
    return (
        pl.concat(areas)
        .with_columns(
            Monthly_Change=price.pct_change().over("Area_Code") * 100,
            Annual_Change=price.pct_change(12).over("Area_Code") * 100,
        )
        .sort("Date")
    )


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def output_of(command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def seconds_for(command):
    """Return the time on the clock, and the processor time, that a command takes."""
    start = time.perf_counter()
    processor_start = processor_seconds()
    output_of(command)
    return time.perf_counter() - start, processor_seconds() - processor_start


def compare(book, index, geography, *, rounds):
    housetick = [sys.executable, "-m", "housetick", "value", book, "--index", index, "--geography", geography]
    pandas = [sys.executable, "-c", PANDAS_SCRIPT, book, index, geography]
    our_total = json.loads(output_of([*housetick, "--json"]))["indexed_value"]
    their_total = float(output_of(pandas))
    print(f"indexed value: {our_total:,.2f}, and by pandas {their_total:,.2f} ({their_total / our_total - 1:+.1%})")

    runs = [(seconds_for(housetick), seconds_for(pandas)) for _ in range(rounds)]
    ours, theirs = np.median(runs, axis=0)
    for kind, our_time, their_time in zip(("time", "processor time"), ours, theirs, strict=True):
        print(f"{kind}: housetick value {our_time:.2f} s, {our_time / their_time:.2f} x pandas' {their_time:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=11)
    rounds = parser.parse_args().rounds
    if data := os.environ.get("HOUSETICK_DATA"):
        print("The files are real.")
        compare(*real_files(Path(data)), rounds=rounds)
    else:
        print("The files are synthetic.")
        with tempfile.TemporaryDirectory() as folder:
            compare(*synthetic_files(Path(folder)), rounds=rounds)


if __name__ == "__main__":
    main()
