"""A connection to Kafka: an idempotent producer, readers, and the topics they need."""

import asyncio
import sys
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from functools import partial
from typing import Any, TypeVar, cast

from aiokafka import AIOKafkaConsumer, TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError, UnknownTopicOrPartitionError, for_code

from housetick.contracts.errors import InputError, KafkaRefusedError, UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka.producer import Message as Message
from housetick.streaming.kafka.producer import Producer
from housetick.streaming.kafka.security import REFUSALS, client_options, quieten_aiokafka
from housetick.streaming.kafka.topic_admin import TopicAdmin
from housetick.streaming.kafka.topics import JOURNAL, Topic

T = TypeVar("T")
LARGEST_MESSAGE = 1_000_000
PATIENCE = 30.0
"""Seconds to wait for Kafka before giving up on a request."""

_PERMISSION_REFUSED = "Grant this user the permissions that docs/security.md lists."
_TOO_LARGE = "Raise the topic's max.message.bytes."
_WAYS_OUT_OF_REFUSALS = {
    errors.TopicAuthorizationFailedError: _PERMISSION_REFUSED,
    errors.GroupAuthorizationFailedError: _PERMISSION_REFUSED,
    errors.ClusterAuthorizationFailedError: _PERMISSION_REFUSED,
    errors.MessageSizeTooLargeError: _TOO_LARGE,
    errors.RecordListTooLargeError: _TOO_LARGE,
}


def _warn_on_standard_error(warning: str) -> None:
    print(warning, file=sys.stderr)


class Bus:
    def __init__(self, settings: Settings, warn: Callable[[str], None] = _warn_on_standard_error) -> None:
        self.settings = settings
        # Short timings, so that a frozen broker is noticed and its successor found.
        self._options = {
            "bootstrap_servers": settings.brokers,
            "client_id": "housetick",
            "request_timeout_ms": 5000,
            "metadata_max_age_ms": 5000,
            **client_options(settings),
        }
        self._producer = Producer(self._options, self.answering)
        self._admin = AIOKafkaAdminClient(**self._options)
        self._topic_admin = TopicAdmin(self._admin, self.name(JOURNAL), settings.replication, warn)
        # A reader's connection is taken up by its long poll, so questions about offsets have their own.
        self._offsets = AIOKafkaConsumer(isolation_level="read_committed", **self._options)
        self._offsets_with_open_transactions: Any = None
        self._consumers: set[Any] = set()
        self._partitions: dict[Topic, int] = {}

    def name(self, topic: Topic) -> str:
        return f"{self.settings.prefix}.{topic.name}"

    async def start(self) -> None:
        async with self.answering():
            for client in (self._admin, self._producer, self._offsets):
                await client.start()

    async def close(self) -> None:
        stops = [client.stop() for client in (self._producer, self._offsets, *self._consumers)]
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*stops, self._admin.close(), return_exceptions=True), 3)

    @asynccontextmanager
    async def answering(self, seconds: float = PATIENCE) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(seconds):
                yield
        except (KafkaError, TimeoutError) as error:
            if way_out := _WAYS_OUT_OF_REFUSALS.get(type(error)):
                raise KafkaRefusedError(
                    f"Kafka at {self.settings.brokers} refuses a request: {error}. {way_out}"
                ) from None
            if cause := REFUSALS.cause:
                raise UnavailableError(
                    f"Kafka at {self.settings.brokers} cannot be used: {cause}. Check HOUSETICK_KAFKA_*."
                ) from None
            raise UnavailableError(
                f"Kafka at {self.settings.brokers} is not answering ({type(error).__name__}). "
                "Start it with `housetick up`, or set HOUSETICK_BROKERS."
            ) from error

    async def ensure(self, *topics: Topic, partitions: int | None = None, largest_message: int = 0) -> None:
        """Create the topics that are missing, and refuse any that could lose or reorder what we store."""
        wanted = {self.name(topic): topic for topic in topics if topic not in self._partitions}
        if not wanted:
            return
        preferred = {}
        if largest_message > LARGEST_MESSAGE:
            preferred["max.message.bytes"] = str(largest_message + 2**16)
        create = partial(self._topic_admin.create_missing, wanted, partitions or self.settings.shards, preferred)
        for layout in await self._retried(create):
            topic = wanted[layout.name]
            layout.check_suits(topic)
            self._partitions[topic] = layout.partitions

    async def _retried(self, request: Callable[[], Awaitable[T]]) -> T:
        """A request goes to any broker, which may be the one that has died or frozen."""
        async with self.answering():
            for _ in range(3 * self.settings.brokers.count(",")):
                with suppress(KafkaError):
                    return await request()
                await asyncio.sleep(0.2)
            return await request()

    async def topic_names(self) -> list[str]:
        """Of this installation, without their prefix."""
        start, names = f"{self.settings.prefix}.", await self._retried(self._admin.list_topics)
        return sorted(name.removeprefix(start) for name in names if name.startswith(start))

    async def delete(self, topic: Topic) -> None:
        reply = await self._retried(lambda: self._admin.delete_topics([self.name(topic)]))
        self._partitions.pop(topic, None)
        for name, code, *_ in reply.topic_error_codes:
            if code not in (0, UnknownTopicOrPartitionError.errno):
                raise KafkaRefusedError(f"Kafka refuses to delete {name}: {for_code(code).__name__}.")

    async def group_offset(self, group: str, topic: Topic, commit: int | None = None) -> int | None:
        """Where a consumer group stands in a topic of one partition, after moving it if asked."""
        where = TopicPartition(self.name(topic), 0)
        consumer = AIOKafkaConsumer(
            group_id=f"{self.settings.prefix}.{group}", enable_auto_commit=False, **self._options
        )
        async with self.answering(), consumer:
            consumer.assign([where])
            if commit is not None:
                await consumer.commit({where: commit})
            return cast(int | None, await consumer.committed(where))

    def partitions(self, topic: Topic) -> int:
        return self._partitions[topic]

    async def send(self, topic: Topic, messages: Iterable[Message], *, copying: bool = False) -> list[int]:
        """Deliver in order, and give the offsets. It returns only when Kafka has every message.

        `copying` is for messages that Kafka has taken before, which may be larger than any of housetick's own.
        """
        await self.ensure(topic)
        if not copying:
            messages = (_within_the_limit(message, topic) for message in messages)
        return await self._producer.deliver(self.name(topic), messages)

    async def end_offset(self, topic: Topic, partition: int = 0, *, with_open_transactions: bool = False) -> int:
        """A hint: a former leader that has thawed can answer with an old, smaller offset.

        Unless asked, it stops at the start of any transaction that another program has open.
        """
        await self.ensure(topic)
        where = TopicPartition(self.name(topic), partition)
        client = await self._uncommitted_offsets() if with_open_transactions else self._offsets
        return int((await self._retried(lambda: client.end_offsets([where])))[where])

    async def _uncommitted_offsets(self) -> Any:
        if self._offsets_with_open_transactions is None:
            self._offsets_with_open_transactions = await self._started_consumer(isolation_level="read_uncommitted")
        return self._offsets_with_open_transactions

    async def offset_at(self, topic: Topic, time: datetime) -> int:
        """Give the offset of the first message from a time on, or else the end."""
        end = await self.end_offset(topic)
        where = TopicPartition(self.name(topic), 0)
        milliseconds = int(time.timestamp() * 1000)
        first = (await self._retried(lambda: self._offsets.offsets_for_times({where: milliseconds})))[where]
        return end if first is None else int(first.offset)

    async def open_consumer(self, topic: Topic, partition: int) -> Any:
        await self.ensure(topic)
        consumer = await self._started_consumer(
            enable_auto_commit=False,
            auto_offset_reset="none",
            # Another program may write to a public topic in a transaction, and then abort it.
            isolation_level="read_committed",
            fetch_max_wait_ms=500,
            max_partition_fetch_bytes=2**22,
        )
        consumer.assign([TopicPartition(self.name(topic), partition)])
        return consumer

    async def _started_consumer(self, **options: object) -> Any:
        consumer = AIOKafkaConsumer(**options, **self._options)
        self._consumers.add(consumer)
        try:
            async with self.answering():
                await consumer.start()
        except UnavailableError:
            await self.close_consumer(consumer)
            raise
        return consumer

    async def close_consumer(self, consumer: Any) -> None:
        self._consumers.discard(consumer)
        await consumer.stop()


def _within_the_limit(message: Message, topic: Topic) -> Message:
    if len(message.value or b"") > LARGEST_MESSAGE:
        raise InputError(f"A record for {topic.name} is over the limit of {LARGEST_MESSAGE:,} bytes.")
    return message


@asynccontextmanager
async def connect(settings: Settings, warn: Callable[[str], None] = _warn_on_standard_error) -> AsyncIterator[Bus]:
    # While a broker is away, aiokafka logs hundreds of lines a second. We say it once ourselves.
    quieten_aiokafka()
    bus = Bus(settings, warn)
    try:
        await bus.start()
        yield bus
    finally:
        await bus.close()
