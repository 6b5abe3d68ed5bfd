"""Lets a command, which is not asynchronous, connect to Kafka for one piece of work."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from housetick.contracts.settings import Settings, load_settings
from housetick.streaming.kafka.connection import Bus, connect

T = TypeVar("T")


def with_bus(work: Callable[[Bus], Awaitable[T]], settings: Settings | None = None) -> T:
    """Connect, run `work`, close the connection, and return what `work` returned."""

    async def visit() -> T:
        async with connect(settings or load_settings()) as bus:
            return await work(bus)

    return asyncio.run(visit())
