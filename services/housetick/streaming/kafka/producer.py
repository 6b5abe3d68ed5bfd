"""An idempotent producer that is replaced after a failed delivery, which leaves aiokafka's out of sequence for good."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError, KafkaTimeoutError


@dataclass(frozen=True, slots=True)
class Message:
    value: bytes | None
    key: str | bytes | None = None
    partition: int = 0
    headers: Sequence[tuple[str, bytes]] = ()


class Producer:
    def __init__(self, options: Mapping[str, Any], answering: Callable[[], AbstractAsyncContextManager[None]]) -> None:
        """`answering` puts a time limit on a request, and turns Kafka's errors into ours."""
        self._options = options
        self._answering = answering
        self._client = self._new_client()
        self._client_has_failed = False
        self._replacing = asyncio.Lock()
        self._writes_under_way: Counter[Any] = Counter()
        """By client. One that has been replaced is stopped when its last write ends."""
        self._stopping: set[asyncio.Task[None]] = set()

    def _new_client(self) -> Any:
        # Callers limit a message's size. The client's own limit would refuse to copy what Kafka already holds.
        return AIOKafkaProducer(enable_idempotence=True, max_batch_size=2**19, max_request_size=2**30, **self._options)

    async def start(self) -> None:
        await self._client.start()

    async def stop(self) -> None:
        await asyncio.gather(self._client.stop(), *self._stopping)

    async def deliver(self, topic_name: str, messages: Iterable[Message]) -> list[int]:
        """Give the messages' offsets. One client sends them all, so that they keep their order."""
        async with self._sound_client() as client:
            deliveries = []
            for message in messages:
                async with self._answering():
                    delivery = await self._queued(client, topic_name, message)
                # A delivery can fail after its writer has been cancelled, and still spoils the client.
                delivery.add_done_callback(partial(self._note_delivery, client))
                deliveries.append(delivery)
            async with self._answering():
                return [(await asyncio.shield(delivery)).offset for delivery in deliveries]

    async def _queued(self, client: Any, topic_name: str, message: Message) -> Any:
        key = message.key.encode() if isinstance(message.key, str) else message.key
        if key is None and message.value is None:
            key = b""  # Kafka allows a message with neither, and aiokafka does not.
        while True:
            try:
                return await client.send(topic_name, message.value, key, message.partition, headers=[*message.headers])
            except KafkaTimeoutError:
                continue  # Other writers have kept its batch full for a few seconds, and it has taken nothing.
            except KafkaError:
                self._note_failure(client)
                raise

    def _note_delivery(self, client: Any, delivery: "asyncio.Future[Any]") -> None:
        if delivery.exception():
            self._note_failure(client)

    def _note_failure(self, client: Any) -> None:
        """A delivery that is only slow does not count, because a second client could overtake it."""
        if client is self._client:
            self._client_has_failed = True

    @asynccontextmanager
    async def _sound_client(self) -> AsyncIterator[Any]:
        """Lend the client for one write, having replaced it if it has failed."""
        if self._client_has_failed:
            await self._replace_client()
        client = self._client
        self._writes_under_way[client] += 1
        try:
            yield client
        finally:
            self._writes_under_way[client] -= 1
            self._stop_if_unused(client)

    async def _replace_client(self) -> None:
        async with self._replacing:
            if not self._client_has_failed:
                return  # Another writer has just replaced it.
            failed = self._client
            fresh = self._new_client()
            try:
                async with self._answering():
                    await fresh.start()
                self._client = fresh
                self._client_has_failed = False
            finally:
                self._stop_if_unused(failed)
                self._stop_if_unused(fresh)

    def _stop_if_unused(self, client: Any) -> None:
        if client is self._client or self._writes_under_way[client]:
            return
        del self._writes_under_way[client]
        stopping = asyncio.create_task(client.stop())
        self._stopping.add(stopping)
        stopping.add_done_callback(self._stopping.discard)
