"""A client for a command that has been given Kafka's address, and no gateway's. It does the gateway's work itself."""

import asyncio
import inspect
import threading
from collections.abc import AsyncIterator, Collection, Coroutine, Iterable, Iterator
from contextlib import AsyncExitStack
from dataclasses import replace
from typing import Any, TypeVar

from housetick.client import Client
from housetick.client.calls import Call, Stream
from housetick.contracts.choices import Feed
from housetick.contracts.settings import load_settings, local_user
from housetick.operations.changes.rpc import ChangeService
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import connect
from housetick.streaming.runtime.tokens import EVERYTHING
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER

T = TypeVar("T")


class DirectClient(Client):
    """It makes only the calls of ChangeService. No token applies, and its changes are signed by the local user."""

    def __init__(self) -> None:
        # The loop has a thread of its own, so that Kafka's connections are kept up while a long tape is read.
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._thread = threading.Thread(target=self._run_until_closed, daemon=True)
        self._thread.start()
        self._connection = AsyncExitStack()
        self._service: ChangeService | None = None
        self._timelines: dict[frozenset[Feed], Timeline] = {}

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    def _run_until_closed(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._closing.wait())
            runner.run(self._connection.aclose())

    def _call(self, call: Call[T]) -> T:
        (reply,) = self._wait_for(self._replies(call.method, call.request))
        return call.read(reply)

    def _stream(self, stream: Stream[T]) -> Iterator[T]:
        for reply in self._wait_for(self._replies(stream.method, stream.request)):
            yield from stream.read(reply)

    def _wait_for(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _replies(self, method: str, request: Any) -> list[Any]:
        CALLER.set(replace(EVERYTHING, name=local_user()))
        if isinstance(request, Iterable):
            request = _one_by_one(request)
        answer = getattr(await self._connected_service(), method)(request, context=None)
        if inspect.isasyncgen(answer):
            return [reply async for reply in answer]
        return [await answer]

    async def _connected_service(self) -> ChangeService:
        if self._service is None:
            bus = await self._connection.enter_async_context(connect(load_settings()))
            logs = Logs(bus, processors=())

            def timeline_for(feeds: Collection[Feed]) -> Timeline:
                return self._timelines.setdefault(frozenset(feeds), Timeline(logs.journal, feeds))

            await logs.journal.catch_up()
            self._service = ChangeService(logs, timeline_for)
        return self._service


async def _one_by_one(requests: Iterable[T]) -> AsyncIterator[T]:
    for request in requests:
        yield request
