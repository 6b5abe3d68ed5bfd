"""Credit figures for a large book: lifetime losses against NumPy, and a rate tick against a release of house prices.

For the losses, every loan is in stage 2, and there are three scenarios with a spread of sale prices. housetick starts
from the book, and so also values the homes and reads the terms. NumPy is given columns that are ready made and sorted
by term. It prices no year that a loan does not have, shares each year's balances among the scenarios, and works on
chunks that stay in the cache. It is timed on one thread, and on as many as housetick has.

The ticks go through real Kafka, and each time ends when the payments come back by gRPC. Every figure is a median.
"""

import argparse
import asyncio
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import live
import numpy as np
import polars as pl
from revalue import best_of
from scipy.special import ndtr

from housetick.books.threads import thread_count
from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency
from housetick.contracts.records import to_json
from housetick.contracts.risk import Scenario
from housetick.market.releases import Offer
from housetick.market.series import Series
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.operations.demo.synthetic_terms import with_loan_terms
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.stress import price_paths, sale_in
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.indices.market_files import market_from
from housetick.streaming.journal.books import write_book
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.entries import Day

MARKET = SyntheticMarket(districts_a_region=30)
DAY = Frequency.MONTHLY.last_day(BOOK_MONTH)
RUNS = 7
SECONDS_TO_SETTLE = 2
LOANS_A_CHUNK = 16_384

SALE = {"sale_discount_pct": 15, "sale_costs_pct": 3, "sale_spread_pct": 15, "prepayment_pct": 5}
SCENARIOS = {
    "steady": Scenario(weight_pct=70, **SALE),
    "downturn": Scenario(weight_pct=25, path_pct=(-12, -10, 3), default_multiple=2, rate_change_points=1, **SALE),
    "severe": Scenario(weight_pct=5, shock_pct=-31, default_multiple=4, rate_change_points=3, **SALE),
}


def columns_for_numpy(loans):
    """Return the balance, interest-only part, rate, months, value and probability of default, longest loan first."""
    terms = loans.terms
    columns = (terms.balances, terms.interest_only, terms.rates, terms.months_left, loans.homes.owned)
    order = np.argsort(-terms.months_left, kind="stable")
    return order, np.array([*columns, loans.block.column("default")])[:, order]


def losses_of_a_chunk(columns):
    balances, interest_only, rates, months, values, defaults = columns
    yearly_growth = (1 + rates / 12) ** 12
    final_growth = (1 + rates / 12) ** months
    capital = (balances - interest_only) / (final_growth - 1)
    chances = [np.minimum(defaults * scenario.default_multiple, 1) for scenario in SCENARIOS.values()]
    weights = [
        chance * (scenario.weight_pct / 100) for chance, scenario in zip(chances, SCENARIOS.values(), strict=True)
    ]
    fades = [(1 - chance) * (1 - SALE["prepayment_pct"] / 100) for chance in chances]
    paths = [price_paths(scenario)[0] * sale_in(scenario).kept for scenario in SCENARIOS.values()]
    spread = SALE["sale_spread_pct"] / 100

    growth = np.ones(len(balances))
    losses = np.zeros(len(balances))
    for year in range(int(np.ceil(months[0] / 12))):
        running = slice(np.count_nonzero(months > 12 * year))
        owed = interest_only[running] + capital[running] * (final_growth[running] - growth[running])
        growth[running] *= yearly_growth[running]
        d_at_todays_value = np.log(values[running] / owed) / spread + spread / 2
        loss = np.zeros(len(owed))
        for path, weight, fade in zip(paths, weights, fades, strict=True):
            factor = path[min(year, len(path) - 1)]
            d = d_at_todays_value + np.log(factor) / spread
            loss += weight[running] * (owed * ndtr(spread - d) - factor * values[running] * ndtr(-d))
            weight[running] *= fade[running]
        losses[running] += loss / growth[running]
    return losses


def with_numpy(columns, threads):
    chunks = [columns[:, start : start + LOANS_A_CHUNK] for start in range(0, columns.shape[1], LOANS_A_CHUNK)]
    with ThreadPoolExecutor(threads) as pool:
        return np.concatenate(list(pool.map(losses_of_a_chunk, chunks)))


def compare_losses(book):
    market = market_from([MARKET.geography(), MARKET.prices(FIRST_MONTH, BOOK_MONTH)], say=print)
    defined = Defined({("scenario", name): scenario for name, scenario in SCENARIOS.items()})
    in_stage_2 = book.with_columns(stage=pl.lit(2, pl.UInt16))
    valued = value_book("book", in_stage_2, market, defined=defined, day=DAY)

    def with_housetick():
        return CreditLoans(valued.block, valued.inputs).weighted_losses.pence

    order, columns = columns_for_numpy(CreditLoans(valued.block, valued.inputs))
    difference = np.abs(with_housetick()[order] - with_numpy(columns, 1)).max()
    assert difference < 1
    threads = thread_count()
    times = {
        "housetick": best_of(RUNS, with_housetick),
        "NumPy and SciPy": best_of(3, lambda: with_numpy(columns, 1)),
        f"NumPy and SciPy, on {threads} threads": best_of(3, lambda: with_numpy(columns, threads)),
    }
    puts = len(SCENARIOS) * int(np.ceil(columns[3] / 12).sum())
    print(f"{book.height:,} loans, {puts:,} puts, {threads} threads. Largest difference: {difference:.2f} pence.")
    for name, seconds in times.items():
        print(f"{name:<36}{seconds * 1000:9.1f} ms {seconds / times['housetick']:7.1f} x housetick")
    print("The aim is at least 5 for NumPy and SciPy.")


def bank_rate(days_on, rate_pct):
    series = Series.of("boe/bank-rate", Feed.RATES, Frequency.DAILY, [DAY.toordinal() + days_on], [rate_pct])
    return Offer(feed=series.feed, source="synthetic Bank Rate", layout="", series=(series,))


async def times_of_ticks(stack, book):
    """Return the median seconds from each sort of tick to its result."""
    months = iter(range(BOOK_MONTH + 1, BOOK_MONTH + 48))
    async with live.visiting(stack) as (journal, releaser, client):

        async def to_result(offer, get):
            outcome = await releaser.publish(offer)
            assert outcome.verdict == "released"
            return await get("book", outcome.version)

        async def median_of(offers, get):
            times = []
            for offer in offers:
                await asyncio.sleep(SECONDS_TO_SETTLE)
                times.append(await live.seconds(to_result(offer, get)))
            return median(times[1:])

        def releases():
            return (MARKET.prices(month, month) for month, _ in zip(months, range(RUNS + 1), strict=False))

        for offer in (MARKET.geography(), MARKET.prices(FIRST_MONTH, BOOK_MONTH), bank_rate(0, 4)):
            await releaser.publish(offer)
        await journal.append(Day(day=Frequency.MONTHLY.last_day(BOOK_MONTH + 1)))
        await define(journal, {("scenario", name): to_json(scenario) for name, scenario in SCENARIOS.items()})

        await client.valuation("book", await write_book(journal, "book", MARKET.book(book.height), 0, "synthetic"))
        times = {"house prices, to the same homes with no terms": await median_of(releases(), client.valuation)}
        before = await client.credit("book", await write_book(journal, "book", book, 0, "synthetic"))
        times["house prices"] = await median_of(releases(), client.credit)
        rises = (bank_rate(days_on, 4 + days_on / 4) for days_on in range(1, RUNS + 2))
        times["Bank Rate"] = await median_of(rises, client.credit)
        assert (await client.credit("book")).monthly_payments > before.monthly_payments
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--no-broker", action="store_true", help="Time only the losses.")
    options = parser.parse_args()

    book = with_loan_terms(MARKET.book_with_own_columns(options.loans))
    compare_losses(book)
    if options.no_broker:
        return
    with live.a_stack() as stack:
        times = asyncio.run(times_of_ticks(stack, book))
    for name, seconds in times.items():
        print(f"{name:<48}{seconds * 1000:9.1f} ms. Bank Rate takes {times['Bank Rate'] / seconds:.2f} x that.")
    print("The aim is at most 2 for house prices.")


if __name__ == "__main__":
    main()
