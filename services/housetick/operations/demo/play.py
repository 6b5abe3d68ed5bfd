"""The demo: a synthetic boom and bust, played through Kafka and read back over gRPC."""

import asyncio
import time
from collections.abc import Callable

import polars as pl
from rich.console import Console
from rich.live import Live

from housetick.client import AsyncClient
from housetick.contracts.periods import Frequency
from housetick.contracts.progress import progress
from housetick.contracts.regions import UNITED_KINGDOM
from housetick.contracts.settings import Settings
from housetick.operations.demo.definitions import NAME, demo_definitions
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.operations.demo.synthetic_terms import with_loan_terms
from housetick.operations.demo.view import DemoView, MonthsResults
from housetick.operations.local.stack import SECONDS_BETWEEN_TENDING, Stack
from housetick.streaming.journal.books import changes_so_far, write_book
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.entries import Day
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import connect

EQUITY_RELEASE_NAME = "synthetic-equity-release"
"""The name of the demo's portfolio of equity-release loans."""

_MORTGAGES_FOR_EACH_EQUITY_RELEASE = 10


async def play(stack: Stack, *, loans: int, months: int, pace: float, say: Callable[[str], None]) -> None:
    """Play the demo on a stack, and meanwhile restart any of its processes that dies."""
    async with asyncio.TaskGroup() as tasks:
        tending = tasks.create_task(_keep_tending(stack))
        await play_through(stack.settings, loans=loans, months=months, pace=pace, say=say)
        tending.cancel()


async def _keep_tending(stack: Stack) -> None:
    while True:
        stack.tend()
        await asyncio.sleep(SECONDS_BETWEEN_TENDING)


async def play_through(settings: Settings, loans: int, months: int, pace: float, say: Callable[[str], None]) -> None:
    """Load the synthetic books, and then publish and show each month. Months are at least `pace` seconds apart."""
    async with connect(settings) as bus, AsyncClient(settings.gateway, tls=False) as client:
        publisher = _DemoPublisher(Journal(bus), pace=pace)
        say(f"Loading a synthetic market and {loans:,} synthetic loans.")
        with progress("Loading"):
            await publisher.load_history_and_books(loans)

        say("Working out the first month. The first time, the models are compiled too.")
        with progress("Compiling and working"):
            version = await publisher.publish_month(BOOK_MONTH)
            await _results_at(client, version)

        view = DemoView()
        with Live(console=Console(), auto_refresh=False) as live:

            async def show(version: int) -> None:
                view.add(await _results_at(client, version))
                if live.console.is_terminal:
                    live.update(view.panel(), refresh=True)
                else:
                    print(view.line(), flush=True)

            # A month is published when it is due, even if the slowest processor is still at work on the one before.
            for month in range(BOOK_MONTH + 1, BOOK_MONTH + months + 1):
                _, version = await asyncio.gather(show(version), publisher.publish_month(month))
            await show(version)


class _DemoPublisher:
    """Writes the synthetic market, books and definitions to the journal."""

    def __init__(self, journal: Journal, *, pace: float) -> None:
        self._journal = journal
        self._pace = pace
        self._next_month_due = time.monotonic()
        self._releaser = Releaser(Timeline(journal))
        self._market = SyntheticMarket()

    async def load_history_and_books(self, loans: int) -> None:
        await self._releaser.publish(self._market.geography())
        await self._releaser.publish(self._market.prices(FIRST_MONTH, BOOK_MONTH - 1))
        await self._load_book(NAME, with_loan_terms(self._market.book_with_own_columns(loans)))
        equity_release_loans = max(loans // _MORTGAGES_FOR_EACH_EQUITY_RELEASE, 1)
        await self._load_book(EQUITY_RELEASE_NAME, self._market.equity_release_book(equity_release_loans))
        await define(self._journal, demo_definitions())

    async def _load_book(self, portfolio: str, loans: pl.DataFrame) -> None:
        changes_from = await changes_so_far(self._journal)
        await write_book(self._journal, portfolio, loans, changes_from=changes_from, source="synthetic book")

    async def publish_month(self, month: int) -> int:
        """When a month is due, publish its figures on every feed and move the day on. Return the new version."""
        await asyncio.sleep(self._next_month_due - time.monotonic())
        self._next_month_due = time.monotonic() + self._pace
        market = self._market
        offers = [market.prices(month, month), market.costs(month), market.land(month)]
        for offer in (*offers, market.bank_rate(month), market.curve(month)):
            await self._releaser.publish(offer)
        await self._journal.append(Day(day=Frequency.MONTHLY.first_day(month + 1)))
        return self._journal.ledger.version


async def _results_at(client: AsyncClient, version: int) -> MonthsResults:
    valuation, credit, target, guarantees, affordability, scheme = await asyncio.gather(
        client.valuation(NAME, version),
        client.credit(NAME, version),
        client.target(NAME, version),
        client.guarantees(EQUITY_RELEASE_NAME, version),
        client.affordability(NAME, version, area=UNITED_KINGDOM),
        client.scheme(NAME, version),
    )
    return MonthsResults(
        valuation=valuation,
        credit=credit,
        target=target,
        guarantees=guarantees,
        affordability=affordability,
        scheme=scheme,
    )
