"""Revalue a synthetic book, and sum count, balance, value, LTV and shortfall by region and band.

Every contender gets the same loans in the same order, in memory, with the same table of growth factors and the same
threads, and must give the same sums. The peers' loans carry a ready-made key into that table and their region, which
housetick looks up as it goes; and housetick also splits by type and fallback level, which the peers do not.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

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


def best_of(runs, work):
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def polars_ways(loans, factors):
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
    for how, frame in looked_up.items():
        query = (
            frame.with_columns(value=value)
            .with_columns(ltv=pl.col("balance") / pl.col("value"))
            .group_by(key=pl.col("region") * 16 + band)
            .agg(sums)
        )
        for engine in ("in-memory", "streaming"):
            yield f"{how}, {engine}", lambda query=query, engine=engine: query.collect(engine=engine)


def duckdb_ways(loans, factors):
    db = duckdb.connect(config={"threads": thread_count()})
    for name, frame in (("loans", loans), ("factors", factors)):
        db.register("given", {column.name: column.to_numpy() for column in frame})
        db.execute(f"create table {name} as select * from given")
    bands = {
        "case": "case "
        + " ".join(f"when ltv <= {edge}::double then {at}" for at, edge in enumerate(EDGES))
        + " else 8 end",
        "sum": " + ".join(f"(ltv > {edge}::double)::utinyint" for edge in EDGES),
    }
    for how, band in bands.items():
        query = f"""
            select (region * 16 + ({band}))::utinyint as key, count(*) as loans, sum(balance)::bigint as balance,
                   sum(value) as value, sum(balance * ltv) as weighted, sum(greatest(balance - value, 0)) as shortfall
            from (select region, balance, greatest(floor(valuation * factor + 0.5), 1) as value, balance / value as ltv
                  from loans join factors using (cell))
            group by all"""
        yield how, lambda query=query: pl.DataFrame(db.execute(query).fetchnumpy())


def check(answer, cube):
    """A rounding tie can fall either way, so sums agree to a billionth and not to the penny."""
    ours = cube.sum(axis=(1, 2))
    region, band = np.divmod(answer["key"].to_numpy(), 16)
    assert answer["loans"].sum() == ours[..., kernel.LOANS].sum()
    for name, measure in (("balance", kernel.BALANCE), ("value", kernel.VALUE), ("weighted", kernel.WEIGHTED_LTV)):
        np.testing.assert_allclose(answer[name].sum(), ours[..., measure].sum(), rtol=1e-9)
        np.testing.assert_allclose(answer[name], ours[region, band, measure], rtol=1e-4)
    shortfall = (ours[:, -1, kernel.BALANCE] - ours[:, -1, kernel.VALUE]).sum()
    np.testing.assert_allclose(answer["shortfall"].sum(), shortfall, rtol=1e-9)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=7)
    given = parser.parse_args()
    synthetic = SyntheticMarket(districts_a_region=30)
    market = market_from([synthetic.geography(), synthetic.prices(FIRST_MONTH, BOOK_MONTH + 38)], print)
    table, block = IndexTable(market), Block.of(synthetic.book(given.loans))

    rows, regions = block.places.in_table(table)
    places = block.column("place")
    cells = (rows[places], block.column("property_type"), table.slots(block.column("month")))
    loans = block.frame.select("valuation", "balance").with_columns(
        cell=np.ravel_multi_index(cells, table.factors.shape).astype(np.uint32), region=regions[places].astype(np.uint8)
    )
    factors = pl.DataFrame({"factor": table.factors.ravel()}).with_row_index("cell")

    threads = thread_count()
    columns = [
        block.column(name).view(np.uint8) for name in ("place", "property_type", "month", "valuation", "balance")
    ]
    pieces = [piece.view(np.uint64) for column in columns for piece in _split(column, threads)]
    cube, _ = kernel.band_sums(block, table, SETTINGS.edges_bp)
    ours = best_of(given.runs, lambda: partial_sums(block, table, SETTINGS))
    times = {"housetick": ours}
    for peer, ways in (("DuckDB", duckdb_ways), ("Polars", polars_ways)):
        tried = {}
        for how, work in ways(loans, factors):
            check(work(), cube)
            tried[how] = best_of(given.runs, work)
        times[f"{peer} ({min(tried, key=tried.get)}; best of {len(tried)} ways)"] = min(tried.values())
    with ThreadPoolExecutor(threads) as pool:
        times["plain read of the columns"] = best_of(given.runs, lambda: list(pool.map(np.bitwise_xor.reduce, pieces)))
    times["building the factor table, once a release"] = best_of(3, lambda: IndexTable(market))

    print(f"{given.loans:,} loans, {threads} threads, DuckDB {duckdb.__version__}, Polars {pl.__version__}")
    for name, seconds in times.items():
        print(f"{name:<52}{seconds * 1000:8.1f} ms {seconds / ours:7.2f} x housetick")


def _split(column, parts):
    size = len(column) // parts // 8 * 8
    return [column[at * size : (at + 1) * size] for at in range(parts)]


if __name__ == "__main__":
    main()
