"""Pricing guarantees: housetick's kernel against vectorised NumPy and SciPy, and against a QuantLib loop.

Each starts from the same columns of loans and the same chances of exit. housetick also gives the loan's value and four
sensitivities; the peers give only the cost. NumPy works on loans grouped by their longest term, so it prices no year
that cannot happen. The loans are plain roll-ups, which is all that the peers are written for.
"""

import argparse
import math
import time
from dataclasses import replace

import numpy as np
import polars as pl
import QuantLib
from revalue import best_of
from scipy.special import ndtr

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.threads import thread_count
from housetick.contracts.periods import Frequency
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket, synthetic_basis
from housetick.processors.nneg.model.book import InForce
from housetick.processors.nneg.model.kernel import COST
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.totals import partial_sums
from housetick.readers.indices.market_files import market_from


def year_columns(pricer, years):
    basis = pricer.basis
    terms = np.arange(1, years + 1) + basis.sale_delay_years
    spots = pricer.curve.spot(terms)
    growth = (1 - basis.sale_costs_pct / 100) * np.exp((spots - basis.deferment_pct / 100) * terms)
    return terms, growth, basis.volatility_pct / 100 * np.sqrt(terms), np.exp(-spots * terms)


def with_numpy(loans, in_force, pricer):
    exits, costs = -np.diff(in_force), np.empty(len(loans.value))
    longest = (in_force > 0).sum(axis=1)[loans.couple]
    for years in np.unique(longest):
        rows = np.flatnonzero(longest == years)
        terms, growth, deviations, discounts = year_columns(pricer, years)
        strikes = loans.balance[rows, None] * np.exp(np.log1p(loans.rate[rows, None]) * terms)
        forwards = loans.value[rows, None] * growth
        d1 = np.log(forwards / strikes) / deviations + deviations / 2
        puts = strikes * ndtr(deviations - d1) - forwards * ndtr(-d1)
        costs[rows] = (puts * exits[loans.couple[rows], :years]) @ discounts
    return costs


def with_quantlib(loans, in_force, pricer):
    exits = [row[row > 0].tolist() for row in -np.diff(in_force)]
    years = np.column_stack(year_columns(pricer, in_force.shape[1])).tolist()
    black, put = QuantLib.blackFormula, QuantLib.Option.Put
    rows = zip(*(column.tolist() for column in (loans.value, loans.balance, loans.rate, loans.couple)), strict=True)
    return np.array(
        [
            math.fsum(
                chance * black(put, balance * (1 + rate) ** term, value * growth, deviation, discount)
                for chance, (term, growth, deviation, discount) in zip(exits[couple], years, strict=False)
            )
            for value, balance, rate, couple in rows
        ]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=200_000)
    parser.add_argument("--runs", type=int, default=7)
    given = parser.parse_args()
    synthetic = SyntheticMarket()
    market = market_from(
        [synthetic.geography(), synthetic.prices(FIRST_MONTH, BOOK_MONTH), synthetic.curve(BOOK_MONTH)], print
    )
    pricer = Pricer.on("synthetic", synthetic_basis(), replace(market, day=Frequency.MONTHLY.last_day(BOOK_MONTH)))
    mixed, table = synthetic.equity_release_book(given.loans), IndexTable(market)
    plain = mixed.with_columns(linked=False, undrawn=pl.lit(0, pl.Int64))
    loans, couples = InForce(Block.of(plain), table, pricer).loans
    in_force = pricer.in_force(couples)

    costs = pricer.prices(loans, in_force)[:, COST]
    times = {"housetick": best_of(given.runs, lambda: pricer.prices(loans, in_force))}
    times["NumPy and SciPy"] = best_of(given.runs, lambda: with_numpy(loans, in_force, pricer))
    start = time.perf_counter()
    answers = [with_quantlib(loans, in_force, pricer)]
    times["QuantLib loop"] = time.perf_counter() - start
    answers.append(with_numpy(loans, in_force, pricer))
    worst = max(np.max(abs(costs - answer) / loans.value) for answer in answers)
    assert worst < 1e-6
    block = Block.of(mixed)
    times["a whole repricing of a mixed book, with 8 stresses"] = best_of(2, lambda: partial_sums(block, table, pricer))

    puts = (in_force > 0).sum(axis=1)[loans.couple].sum()
    print(f"{given.loans:,} loans, {puts:,} puts, {thread_count()} threads. Largest difference: {worst:.1e} of a home.")
    for name, seconds in times.items():
        print(f"{name:<52}{seconds * 1000:9.1f} ms {seconds / times['housetick']:7.1f} x housetick")


if __name__ == "__main__":
    main()
