"""The demo: a synthetic boom and bust, played through Kafka and read back over gRPC."""

import asyncio
from collections.abc import Callable

from rich.console import Console
from rich.live import Live

from housetick.client import AsyncClient
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import UNITED_KINGDOM
from housetick.contracts.settings import Settings
from housetick.operations.demo.definitions import NAME, demo_definitions
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.operations.demo.view import DemoView
from housetick.operations.local.stack import Stack
from housetick.streaming.journal.books import changes_so_far, write_book
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.entries import Day
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import connect

LIFETIME = "synthetic-equity-release"


async def play(stack: Stack, loans: int, months: int, pace: float, say: Callable[[str], None]) -> None:
    async with asyncio.TaskGroup() as tasks:
        tending = tasks.create_task(_tend(stack))
        await play_through(stack.settings, loans, months, pace, say)
        tending.cancel()


async def _tend(stack: Stack) -> None:
    while True:
        stack.tend()
        await asyncio.sleep(0.2)


async def play_through(settings: Settings, loans: int, months: int, pace: float, say: Callable[[str], None]) -> None:
    market, view, console = SyntheticMarket(), DemoView(), Console()
    async with connect(settings) as bus, AsyncClient(settings.gateway, tls=False) as client:
        journal = Journal(bus)
        releaser = Releaser(Timeline(journal))
        say(f"Loading a synthetic market and {loans:,} synthetic loans.")
        await releaser.publish(market.geography())
        await releaser.publish(market.prices(FIRST_MONTH, BOOK_MONTH - 1))
        await write_book(journal, NAME, market.book(loans), await changes_so_far(journal), "synthetic book")
        lifetime = market.equity_release_book(max(loans // 10, 1))
        await write_book(journal, LIFETIME, lifetime, await changes_so_far(journal), "synthetic book")
        await define(journal, demo_definitions())
        with Live(console=console, auto_refresh=False) as live:
            for month in range(BOOK_MONTH, BOOK_MONTH + months + 1):
                beat = asyncio.create_task(asyncio.sleep(pace))
                for offer in (
                    market.prices(month, month),
                    market.costs(month),
                    market.land(month),
                    market.curve(month),
                ):
                    await releaser.publish(offer)
                await journal.append(Day(day=Frequency.MONTHLY.first_day(month + 1)))
                version = journal.ledger.version
                results = (
                    client.valuation(NAME, version),
                    client.target(NAME, version),
                    client.guarantees(LIFETIME, version),
                    client.affordability(NAME, version, area=UNITED_KINGDOM),
                    client.scheme(NAME, version),
                )
                view.add(*await asyncio.gather(*results))
                if console.is_terminal:
                    live.update(view.panel(), refresh=True)
                else:
                    print(view.line(), flush=True)
                await beat
