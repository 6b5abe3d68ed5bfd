"""A restart after ten years of monthly releases and daily rates, beside one after a year.

Each monthly release adds a month to 1,875 price series and revises the twelve before, as the UK HPI does. Each day has
its own entry, and each weekday a yield curve. All five processors have work: the demo's definitions, with small books.
Every service is killed with SIGKILL and started again. The time ends when all five have answered for a new release.
"""

import argparse
import asyncio
import signal
from dataclasses import replace
from datetime import timedelta
from statistics import median

import numpy as np
from live import a_stack, seconds, visiting

from housetick.contracts.periods import Frequency
from housetick.contracts.regions import UNITED_KINGDOM
from housetick.operations.demo.definitions import NAME, demo_definitions
from housetick.operations.demo.play import EQUITY_RELEASE_NAME
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.streaming.journal.books import write_book
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.entries import Day

MARKET = SyntheticMarket(districts_a_region=30, last_month=BOOK_MONTH + 132)
RANDOM = np.random.default_rng(1)


def revised_prices(month):
    offer = MARKET.prices(month - 12, month)
    revised = (replace(series, values=np.round(series.values * RANDOM.normal(1, 0.001, 13))) for series in offer.series)
    return replace(offer, series=tuple(revised))


def curve_of(day, month):
    offer = MARKET.curve(month)
    days = np.array([Frequency.DAILY.ordinal(day)], dtype=offer.series[0].periods.dtype)
    moved = (replace(series, periods=days, values=series.values + day.day / 1000) for series in offer.series)
    return replace(offer, series=tuple(moved))


async def measure(stack, years):
    async with visiting(stack) as (journal, releaser, client):

        async def publish(offer):
            assert (await releaser.publish(offer)).verdict != "held"

        async def results():
            version = journal.ledger.version
            await asyncio.gather(
                client.valuation(NAME, version),
                client.target(NAME, version),
                client.guarantees(EQUITY_RELEASE_NAME, version),
                client.affordability(NAME, version, area=UNITED_KINGDOM),
                client.scheme(NAME, version),
            )

        async def restart(month):
            services = [member for member in stack.members if member.name != "kafka"]
            for member in services:
                member.child.signal(signal.SIGKILL)
                member.child.stop()
                member.launch()
            await publish(revised_prices(month))
            await asyncio.to_thread(stack.wait_until_ready)
            await results()

        await publish(MARKET.geography())
        await publish(MARKET.prices(FIRST_MONTH, BOOK_MONTH - 1))
        await write_book(journal, NAME, MARKET.book(10_000), 0, "synthetic")
        await write_book(journal, EQUITY_RELEASE_NAME, MARKET.equity_release_book(100), 0, "synthetic")
        await define(journal, demo_definitions())
        seconds_by_year = {}
        for month in range(BOOK_MONTH, BOOK_MONTH + 12 * years):
            for offer in (revised_prices(month), MARKET.costs(month), MARKET.land(month)):
                await publish(offer)
            first = Frequency.MONTHLY.first_day(month)
            for day in (first + timedelta(after) for after in range(Frequency.MONTHLY.last_day(month).day)):
                await journal.append(Day(day=day))
                if day.weekday() < 5:
                    await publish(curve_of(day, month))
            await results()
            played = (month + 1 - BOOK_MONTH) / 12
            if played in (1, years):
                taken = median([await seconds(restart(month)) for _ in range(3)])
                seconds_by_year[played] = taken
                print(f"Year {played:.0f}, version {journal.ledger.version:,}: {taken:.1f} s", flush=True)
    print(f"{seconds_by_year[years] / seconds_by_year[1]:.2f} x the restart after one year")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, choices=range(1, 11), default=10)
    years = parser.parse_args().years
    with a_stack() as stack:
        asyncio.run(measure(stack, years))


if __name__ == "__main__":
    main()
