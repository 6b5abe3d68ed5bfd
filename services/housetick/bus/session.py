"""A command's short visit to Kafka."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from housetick.bus.connection import connect
from housetick.bus.journal import Journal
from housetick.settings import load_settings

T = TypeVar("T")


def with_journal(work: Callable[[Journal], Awaitable[T]]) -> T:
    """Run `work` on a journal that has been read to its end."""

    async def visit() -> T:
        async with connect(load_settings()) as bus:
            journal = Journal(bus)
            await journal.catch_up()
            return await work(journal)

    return asyncio.run(visit())
