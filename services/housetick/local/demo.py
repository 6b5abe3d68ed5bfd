"""The demo: a synthetic boom and bust, played through Kafka and read back over gRPC."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from rich.console import Console
from rich.live import Live

from housetick.bus.books import changes_so_far, write_book
from housetick.bus.connection import connect
from housetick.bus.definitions import define
from housetick.bus.entries import Day
from housetick.bus.journal import Journal
from housetick.bus.releasing import Releaser
from housetick.bus.timeline import Timeline
from housetick.client import AsyncClient
from housetick.local.demo_view import DemoView
from housetick.local.stack import Stack
from housetick.local.synthetic import BOOK_MONTH, BUILD_COSTS, FIRST_MONTH, LAND, SyntheticMarket, synthetic_basis
from housetick.market.house_prices import price_series
from housetick.market.periods import Frequency, month_label
from housetick.market.regions import UNITED_KINGDOM
from housetick.nneg import records as nneg
from housetick.records import to_json
from housetick.viability import records as viability
from housetick.viability.offline import policy_in
from housetick.viability.policy import Index

NAME, LIFETIME = "synthetic", "synthetic-equity-release"


def _definitions() -> dict[tuple[str, str], str]:
    """York's matrix, on the synthetic indices."""
    price, cost, land = (
        Index(name, base_period=month_label(BOOK_MONTH)) for name in (price_series(UNITED_KINGDOM), BUILD_COSTS, LAND)
    )
    policy = replace(policy_in(None, None)[1], title="A synthetic council", price=price, cost=cost, land=land)
    return {(viability.DEFINITION, NAME): to_json(policy), (nneg.DEFINITION, NAME): to_json(synthetic_basis())}


async def play(stack: Stack, loans: int, months: int, pace: float, say: Callable[[str], None]) -> None:
    async with asyncio.TaskGroup() as tasks:
        tending = tasks.create_task(_tend(stack))
        await _play(stack, loans, months, pace, say)
        tending.cancel()


async def _tend(stack: Stack) -> None:
    while True:
        stack.tend()
        await asyncio.sleep(0.2)


async def _play(stack: Stack, loans: int, months: int, pace: float, say: Callable[[str], None]) -> None:
    market, view, console = SyntheticMarket(), DemoView(), Console()
    async with connect(stack.settings) as bus, AsyncClient(stack.settings.gateway) as client:
        journal = Journal(bus)
        releaser = Releaser(Timeline(journal))
        say(f"Loading a synthetic market and {loans:,} synthetic loans.")
        await releaser.publish(market.geography())
        await releaser.publish(market.prices(FIRST_MONTH, BOOK_MONTH - 1))
        await write_book(journal, NAME, market.book(loans), await changes_so_far(journal), "synthetic book")
        lifetime = market.equity_release_book(max(loans // 10, 1))
        await write_book(journal, LIFETIME, lifetime, await changes_so_far(journal), "synthetic book")
        await define(journal, _definitions())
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
                )
                view.add(*await asyncio.gather(*results))
                if console.is_terminal:
                    live.update(view.panel(), refresh=True)
                else:
                    print(view.line(), flush=True)
                await beat
