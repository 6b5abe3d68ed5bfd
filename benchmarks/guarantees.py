"""Pricing guarantees: housetick's kernel against vectorised NumPy and SciPy, and against a QuantLib loop.

Each starts from the same columns of loans and the same chances of exit. housetick also gives the loan's value and four
sensitivities; the peers give only the cost. NumPy works on loans grouped by their longest term, so it prices no year
that cannot happen. The loans are plain roll-ups, which is all that the peers are written for.
"""

import argparse
import math
import time
from dataclasses import replace
from typing import NamedTuple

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
from housetick.processors.nneg.model.book import LoansInForce
from housetick.processors.nneg.model.kernel import COST
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.totals import partial_sums
from housetick.readers.indices.market_files import market_from

LARGEST_DIFFERENCE = 1e-6
"""The peers must agree with housetick to this share of a home's value."""


class YearColumns(NamedTuple):
    """What Black's formula needs for each year. `growth` is the home's net forward price for each pound of value."""

    terms: np.ndarray
    growth: np.ndarray
    deviations: np.ndarray
    discounts: np.ndarray


def year_columns(pricer, year_count):
    basis = pricer.basis
    terms = np.arange(1, year_count + 1) + basis.sale_delay_years
    spots = pricer.curve.spot(terms)
    return YearColumns(
        terms=terms,
        growth=(1 - basis.sale_costs_pct / 100) * np.exp((spots - basis.deferment_pct / 100) * terms),
        deviations=basis.volatility_pct / 100 * np.sqrt(terms),
        discounts=np.exp(-spots * terms),
    )


def longest_terms(loans, running):
    """Return the number of years in which each loan may end."""
    return (running > 0).sum(axis=1)[loans.couple]


def with_numpy(loans, running, pricer):
    """Return each guarantee's cost, from whole arrays of loans and years."""
    exit_chances = -np.diff(running)
    costs = np.empty(len(loans.value))
    longest = longest_terms(loans, running)
    for year_count in np.unique(longest):
        rows = np.flatnonzero(longest == year_count)
        years = year_columns(pricer, year_count)
        strikes = loans.balance[rows, None] * np.exp(np.log1p(loans.rate[rows, None]) * years.terms)
        forwards = loans.value[rows, None] * years.growth
        d1 = np.log(forwards / strikes) / years.deviations + years.deviations / 2
        puts = strikes * ndtr(years.deviations - d1) - forwards * ndtr(-d1)
        costs[rows] = (puts * exit_chances[loans.couple[rows], :year_count]) @ years.discounts
    return costs


def with_quantlib(loans, running, pricer):
    """Return each guarantee's cost, with one call for each put. Lists and local names keep the loop fast."""
    exit_chances = [chances[chances > 0].tolist() for chances in -np.diff(running)]
    years = np.column_stack(year_columns(pricer, running.shape[1])).tolist()
    black = QuantLib.blackFormula
    put = QuantLib.Option.Put
    rows = zip(loans.value.tolist(), loans.balance.tolist(), loans.rate.tolist(), loans.couple.tolist(), strict=True)
    costs = []
    for value, balance, rate, couple in rows:
        weighted_puts = (
            chance * black(put, balance * (1 + rate) ** term, value * growth, deviation, discount)
            for chance, (term, growth, deviation, discount) in zip(exit_chances[couple], years, strict=False)
        )
        costs.append(math.fsum(weighted_puts))
    return np.array(costs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=200_000)
    parser.add_argument("--runs", type=int, default=7)
    options = parser.parse_args()

    synthetic = SyntheticMarket()
    offers = [synthetic.geography(), synthetic.prices(FIRST_MONTH, BOOK_MONTH), synthetic.curve(BOOK_MONTH)]
    market = market_from(offers, say=print)
    table = IndexTable(market)
    pricer = Pricer.on("synthetic", synthetic_basis(), replace(market, day=Frequency.MONTHLY.last_day(BOOK_MONTH)))
    mixed_book = synthetic.equity_release_book(options.loans)
    plain_book = mixed_book.with_columns(linked=False, undrawn=pl.lit(0, pl.Int64))
    loans, couples = LoansInForce(Block.of(plain_book), table, pricer).kernel_inputs
    running = pricer.running_chances(couples)

    costs = pricer.prices(loans, running)[:, COST]
    times = {"housetick": best_of(options.runs, lambda: pricer.prices(loans, running))}
    times["NumPy and SciPy"] = best_of(options.runs, lambda: with_numpy(loans, running, pricer))
    start = time.perf_counter()
    quantlib_costs = with_quantlib(loans, running, pricer)
    times["QuantLib loop"] = time.perf_counter() - start

    numpy_costs = with_numpy(loans, running, pricer)
    worst = max(np.max(abs(costs - peer_costs) / loans.value) for peer_costs in (quantlib_costs, numpy_costs))
    assert worst < LARGEST_DIFFERENCE
    block = Block.of(mixed_book)
    times["a whole repricing of a mixed book, with 8 stresses"] = best_of(2, lambda: partial_sums(block, table, pricer))

    puts = longest_terms(loans, running).sum()
    threads = thread_count()
    print(f"{options.loans:,} loans, {puts:,} puts, {threads} threads. Largest difference: {worst:.1e} of a home.")
    for name, seconds in times.items():
        print(f"{name:<52}{seconds * 1000:9.1f} ms {seconds / times['housetick']:7.1f} x housetick")


if __name__ == "__main__":
    main()
