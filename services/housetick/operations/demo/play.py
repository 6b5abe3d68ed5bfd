"""The demo: a synthetic boom and bust, played through Kafka and read back over gRPC."""

import asyncio
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl
from rich.console import Console
from rich.live import Live

from housetick.client import AsyncClient
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import UNITED_KINGDOM
from housetick.contracts.settings import Settings
from housetick.operations.demo.definitions import NAME, demo_definitions
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.operations.demo.view import DemoView, MonthsResults
from housetick.operations.local.stack import SECONDS_BETWEEN_TENDING, Stack, running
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


@contextmanager
def demo_stack(folder: Path | None, *, port_base: int, say: Callable[[str], None]) -> Iterator[Stack]:
    """Run a system that is cut off from the user's own. With no `folder`, its data is deleted at the end."""
    with tempfile.TemporaryDirectory(prefix="housetick-demo-") as scratch:
        say("Starting Kafka and the services.")
        with running(
            folder or Path(scratch),
            port_base=port_base,
            say=say,
            # Its own topics keep synthetic figures from real ones, on a shared cluster or in a reused folder.
            prefix=f"housetick-demo-{uuid.uuid4().hex[:8]}",
            clock="manual",
            listen="127.0.0.1",
            inbox=str(Path(scratch, "inbox")),
            # Empty text unsets whatever the environment says.
            sources="",
            tokens="",
            tls_cert="",
            tls_key="",
        ) as stack:
            yield stack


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
    """Load the synthetic books, and then publish and show each month, taking at least `pace` seconds over it."""
    view = DemoView()
    console = Console()
    async with connect(settings) as bus, AsyncClient(settings.gateway, tls=False) as client:
        publisher = _DemoPublisher(Journal(bus))
        say(f"Loading a synthetic market and {loans:,} synthetic loans.")
        await publisher.load_history_and_books(loans)
        with Live(console=console, auto_refresh=False) as live:
            for month in range(BOOK_MONTH, BOOK_MONTH + months + 1):
                pause = asyncio.create_task(asyncio.sleep(pace))
                version = await publisher.publish_month(month)
                view.add(await _results_at(client, version))
                if console.is_terminal:
                    live.update(view.panel(), refresh=True)
                else:
                    print(view.line(), flush=True)
                await pause


class _DemoPublisher:
    """Writes the synthetic market, books and definitions to the journal."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._releaser = Releaser(Timeline(journal))
        self._market = SyntheticMarket()

    async def load_history_and_books(self, loans: int) -> None:
        await self._releaser.publish(self._market.geography())
        await self._releaser.publish(self._market.prices(FIRST_MONTH, BOOK_MONTH - 1))
        await self._load_book(NAME, self._market.book(loans))
        equity_release_loans = max(loans // _MORTGAGES_FOR_EACH_EQUITY_RELEASE, 1)
        await self._load_book(EQUITY_RELEASE_NAME, self._market.equity_release_book(equity_release_loans))
        await define(self._journal, demo_definitions())

    async def _load_book(self, portfolio: str, loans: pl.DataFrame) -> None:
        changes_from = await changes_so_far(self._journal)
        await write_book(self._journal, portfolio, loans, changes_from=changes_from, source="synthetic book")

    async def publish_month(self, month: int) -> int:
        """Publish a month's figures on every feed, and move the day on to the next month. Return the new version."""
        market = self._market
        for offer in (market.prices(month, month), market.costs(month), market.land(month), market.curve(month)):
            await self._releaser.publish(offer)
        await self._journal.append(Day(day=Frequency.MONTHLY.first_day(month + 1)))
        return self._journal.ledger.version


async def _results_at(client: AsyncClient, version: int) -> MonthsResults:
    valuation, target, guarantees, affordability, scheme = await asyncio.gather(
        client.valuation(NAME, version),
        client.target(NAME, version),
        client.guarantees(EQUITY_RELEASE_NAME, version),
        client.affordability(NAME, version, area=UNITED_KINGDOM),
        client.scheme(NAME, version),
    )
    return MonthsResults(
        valuation=valuation, target=target, guarantees=guarantees, affordability=affordability, scheme=scheme
    )
