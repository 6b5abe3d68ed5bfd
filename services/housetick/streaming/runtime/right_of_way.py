"""Letting a release go before users' heavy questions, which share its process's cores and Python's global lock."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MOST_SECONDS_TO_GIVE_WAY = 2.0
"""A release may be waiting for another worker that has died. Questions must not wait for that too."""


class RightOfWay:
    """A processor takes it while it works out a release, and the worker beside it then starts no heavy ticket."""

    def __init__(self) -> None:
        self._is_free = asyncio.Event()
        self._is_free.set()

    @contextmanager
    def taken(self) -> Iterator[None]:
        self._is_free.clear()
        try:
            yield
        finally:
            self._is_free.set()

    async def give_way(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_MOST_SECONDS_TO_GIVE_WAY):
                await self._is_free.wait()
