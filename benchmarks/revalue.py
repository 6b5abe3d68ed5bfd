"""Revalue a synthetic book, and sum count, balance, value, LTV and shortfall by region and band.

Every contender gets the same loans in the same order, in memory, with the same table of growth factors and the same
threads, and must give the same sums. The peers' loans carry a ready-made key into that table and their region, which
housetick looks up as it goes; and housetick also splits by type and fallback level, which the peers do not.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import duckdb
import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.threads import thread_count
from housetick.contracts.portfolio import PortfolioSettings
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.valuation import partial_sums
from housetick.readers.indices.market_files import market_from

SETTINGS = PortfolioSettings()
EDGES = [edge / 100 for edge in SETTINGS.ltv_bands_pct]
KEYS_A_REGION = 16
"""The peers group by one small integer, region x this + band, which is faster than grouping by two columns."""
COLUMNS_READ = ("place", "property_type", "month", "valuation", "balance")


def best_of(runs, work):
    """Return the least time, in seconds, after one run to warm up."""
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def tables_for_peers(block, table):
    """Return the loans, each with its region and its `cell` in the table of factors, and that table."""
    rows, regions = block.places.in_table(table)
    places = block.column("place")
    cells = (rows[places], block.column("property_type"), table.slots(block.column("month")))
    loans = block.frame.select("valuation", "balance").with_columns(
        cell=np.ravel_multi_index(cells, table.factors.shape).astype(np.uint32), region=regions[places].astype(np.uint8)
    )
    factors = pl.DataFrame({"factor": table.factors.ravel()}).with_row_index("cell")
    return loans, factors


def polars_ways(loans, factors):
    """Yield the name of each way to do the job in Polars, and a function that does it."""
    value = (pl.col("valuation") * pl.col("factor")).round().clip(lower_bound=1)
    band = pl.sum_horizontal((pl.col("ltv") > edge).cast(pl.UInt8) for edge in EDGES)
    sums = [
        pl.len().alias("loans"),
        pl.col("balance").sum(),
        pl.col("value").sum(),
        (pl.col("balance") * pl.col("ltv")).sum().alias("weighted"),
        (pl.col("balance") - pl.col("value")).clip(lower_bound=0).sum().alias("shortfall"),
    ]
    looked_up = {
        "gather": loans.lazy().with_columns(factor=pl.lit(factors["factor"]).gather(pl.col("cell"))),
        "join": loans.lazy().join(factors.lazy(), on="cell"),
    }
    for way, frame in looked_up.items():
        query = (
            frame.with_columns(value=value)
            .with_columns(ltv=pl.col("balance") / pl.col("value"))
            .group_by(key=pl.col("region") * KEYS_A_REGION + band)
            .agg(sums)
        )
        for engine in ("in-memory", "streaming"):
            yield f"{way}, {engine}", partial(query.collect, engine=engine)


def duckdb_ways(loans, factors):
    """Yield the name of each way to do the job in DuckDB, and a function that does it."""
    database = duckdb.connect(config={"threads": thread_count()})
    for name, frame in (("loans", loans), ("factors", factors)):
        database.register("arrays", {column.name: column.to_numpy() for column in frame})
        database.execute(f"create table {name} as select * from arrays")

    def run(query):
        return pl.DataFrame(database.execute(query).fetchnumpy())

    cases = " ".join(f"when ltv <= {edge}::double then {band}" for band, edge in enumerate(EDGES))
    bands = {
        "case": f"case {cases} else {len(EDGES)} end",
        "sum": " + ".join(f"(ltv > {edge}::double)::utinyint" for edge in EDGES),
    }
    for way, band in bands.items():
        query = f"""
            select (region * {KEYS_A_REGION} + ({band}))::utinyint as key,
                   count(*) as loans, sum(balance)::bigint as balance,
                   sum(value) as value, sum(balance * ltv) as weighted, sum(greatest(balance - value, 0)) as shortfall
            from (select region, balance, greatest(floor(valuation * factor + 0.5), 1) as value, balance / value as ltv
                  from loans join factors using (cell))
            group by all"""
        yield way, partial(run, query)


def check(answer, cube):
    """Compare a peer's sums with the kernel's. A rounding tie can fall either way, so they agree to a billionth."""
    by_region_and_band = cube.sum(axis=(1, 2))
    region, band = np.divmod(answer["key"].to_numpy(), KEYS_A_REGION)
    assert answer["loans"].sum() == by_region_and_band[..., kernel.LOANS].sum()
    for name, measure in (("balance", kernel.BALANCE), ("value", kernel.VALUE), ("weighted", kernel.WEIGHTED_LTV)):
        np.testing.assert_allclose(answer[name].sum(), by_region_and_band[..., measure].sum(), rtol=1e-9)
        np.testing.assert_allclose(answer[name], by_region_and_band[region, band, measure], rtol=1e-4)
    over_100_pct = by_region_and_band[:, -1]
    shortfall = (over_100_pct[:, kernel.BALANCE] - over_100_pct[:, kernel.VALUE]).sum()
    np.testing.assert_allclose(answer["shortfall"].sum(), shortfall, rtol=1e-9)


def time_to_read(block, runs):
    """Return the time just to read the columns that the kernel reads, which no contender can beat."""
    threads = thread_count()
    pieces = []
    for name in COLUMNS_READ:
        column = block.column(name).view(np.uint8)
        # Each piece is a whole number of 8-byte words, so that it can be read a word at a time.
        size = len(column) // threads // 8 * 8
        pieces += [column[thread * size : (thread + 1) * size].view(np.uint64) for thread in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        return best_of(runs, lambda: list(pool.map(np.bitwise_xor.reduce, pieces)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=7)
    options = parser.parse_args()
    synthetic = SyntheticMarket(districts_a_region=30)
    market = market_from([synthetic.geography(), synthetic.prices(FIRST_MONTH, BOOK_MONTH + 38)], print)
    table = IndexTable(market)
    block = Block.of(synthetic.book(options.loans))
    loans, factors = tables_for_peers(block, table)

    cube, _ = kernel.band_sums(block, table, SETTINGS.edges_bp)
    our_time = best_of(options.runs, lambda: partial_sums(block, table, SETTINGS))
    times = {"housetick": our_time}
    for peer, ways in (("DuckDB", duckdb_ways), ("Polars", polars_ways)):
        time_by_way = {}
        for way, work in ways(loans, factors):
            check(work(), cube)
            time_by_way[way] = best_of(options.runs, work)
        best_way = min(time_by_way, key=time_by_way.get)
        times[f"{peer} ({best_way}; best of {len(time_by_way)} ways)"] = time_by_way[best_way]
    times["plain read of the columns"] = time_to_read(block, options.runs)
    times["building the factor table, once a release"] = best_of(3, lambda: IndexTable(market))

    print(f"{options.loans:,} loans, {thread_count()} threads, DuckDB {duckdb.__version__}, Polars {pl.__version__}")
    for name, seconds in times.items():
        print(f"{name:<52}{seconds * 1000:8.1f} ms {seconds / our_time:7.2f} x housetick")


if __name__ == "__main__":
    main()
