"""Sending messages, each once and in order.

After one failed delivery, aiokafka's idempotent producer is out of sequence on that partition for good. So `Producer`
wraps one, which it calls its client, and replaces it after any failure.
"""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError, KafkaTimeoutError
from aiokafka.producer.message_accumulator import BatchBuilder

from housetick.streaming.kafka.topics import Codec

_BYTES_A_BATCH = 2**19
_NO_REAL_LIMIT_BYTES = 2**30
"""Callers limit a message's size. The client's own limit would refuse to copy what Kafka already holds."""


@dataclass(frozen=True, slots=True)
class Message:
    """A message that is to be sent."""

    value: bytes | None
    key: str | bytes | None = None
    partition: int = 0
    headers: Sequence[tuple[str, bytes]] = ()


class Producer:
    """An idempotent producer that any number of tasks can share, and that outlives a failed delivery."""

    def __init__(self, options: Mapping[str, Any], answering: Callable[[], AbstractAsyncContextManager[None]]) -> None:
        """`answering` puts a time limit on a request, and turns Kafka's errors into ours."""
        self._options = options
        self._answering = answering
        self._client = self._new_client()
        self._client_has_failed = False
        self._replacing = asyncio.Lock()
        self._writes_under_way: Counter[Any] = Counter()
        """How many writes each client has in hand. One that has been replaced is stopped when its last write ends."""
        self._stopping: set[asyncio.Task[None]] = set()

    def _new_client(self) -> Any:
        return AIOKafkaProducer(
            enable_idempotence=True,
            max_batch_size=_BYTES_A_BATCH,
            max_request_size=_NO_REAL_LIMIT_BYTES,
            **self._options,
        )

    async def start(self) -> None:
        await self._client.start()

    async def stop(self) -> None:
        await asyncio.gather(self._client.stop(), *self._stopping)

    async def deliver(self, topic_name: str, messages: Iterable[Message], *, codec: Codec = Codec.NONE) -> list[int]:
        """Send messages, and return their offsets once Kafka has acknowledged them all.

        One client sends them all, so that they keep their order.
        """
        async with self._sound_client() as client:
            deliveries = []
            for parcel in _parcels(messages, codec=codec):
                async with self._answering():
                    delivery = await self._enqueue(client, topic_name, parcel)
                # A delivery can fail after its writer has been cancelled, and still spoils the client.
                delivery.add_done_callback(partial(self._note_delivery, client))
                deliveries.append((delivery, parcel.count))
            offsets: list[int] = []
            async with self._answering():
                for delivery, count in deliveries:
                    # The shield lets a delivery finish, and any failure be noted, even if this task is cancelled.
                    first_offset = (await asyncio.shield(delivery)).offset
                    offsets.extend(range(first_offset, first_offset + count))
            return offsets

    async def _enqueue(self, client: Any, topic_name: str, parcel: "_Parcel") -> Any:
        """Hand a parcel to the client, and return the future of its delivery."""
        while True:
            try:
                return await parcel.hand_to(client, topic_name)
            except KafkaTimeoutError:
                # Other writers have kept the partition busy for a few seconds. The parcel was not taken, so it is
                # safe to offer it again.
                continue
            except KafkaError:
                self._note_failure(client)
                raise

    def _note_delivery(self, client: Any, delivery: "asyncio.Future[Any]") -> None:
        if delivery.exception():
            self._note_failure(client)

    def _note_failure(self, client: Any) -> None:
        """Have the client replaced before the next write, unless it already has been.

        A delivery that is only slow is not a failure, because a second client could overtake it.
        """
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
                # Whichever of the two is not now the current client is stopped.
                self._stop_if_unused(failed)
                self._stop_if_unused(fresh)

    def _stop_if_unused(self, client: Any) -> None:
        """Stop a client in the background, unless it is the current one or still has a write in hand."""
        if client is self._client or self._writes_under_way[client]:
            return
        del self._writes_under_way[client]
        stopping = asyncio.create_task(client.stop())
        self._stopping.add(stopping)
        stopping.add_done_callback(self._stopping.discard)


class _Parcel:
    """Messages for one partition, which Kafka takes as one batch. Sending them one by one is ten times as slow."""

    def __init__(self, first: Message, *, codec: Codec) -> None:
        self.count = 0
        self._first = first
        self._batch = BatchBuilder(_BYTES_A_BATCH, codec.value)
        self.add(first)  # A batch takes its first message whatever the size.

    def add(self, message: Message) -> bool:
        """Add a message, unless it is for another partition or there is no room. Say whether it was added."""
        if message.partition != self._first.partition:
            return False
        headers = list(message.headers)
        if self._batch.append(timestamp=None, key=_key_of(message), value=message.value, headers=headers) is None:
            return False
        self.count += 1
        return True

    async def hand_to(self, client: Any, topic_name: str) -> Any:
        first = self._first
        if self.count > 1:
            return await client.send_batch(self._batch, topic_name, partition=first.partition)
        # The client joins single messages from many writers into one batch.
        return await client.send(
            topic_name, value=first.value, key=_key_of(first), partition=first.partition, headers=list(first.headers)
        )


def _parcels(messages: Iterable[Message], *, codec: Codec) -> Iterator[_Parcel]:
    parcel = None
    for message in messages:
        if parcel is None:
            parcel = _Parcel(message, codec=codec)
        elif not parcel.add(message):
            yield parcel
            parcel = _Parcel(message, codec=codec)
    if parcel is not None:
        yield parcel


def _key_of(message: Message) -> bytes | None:
    if message.key is None and message.value is None:
        return b""  # Kafka allows a message with neither, and aiokafka does not.
    return message.key.encode() if isinstance(message.key, str) else message.key
