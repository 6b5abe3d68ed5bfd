"""A connection to Kafka: an idempotent producer, readers, and the topics they need."""

import asyncio
import sys
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, TypeVar, cast

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError, KafkaTimeoutError, UnknownTopicOrPartitionError, for_code

from housetick.bus.security import REFUSALS, client_options, quieten_aiokafka
from housetick.bus.topic_admin import TopicAdmin
from housetick.bus.topics import JOURNAL, Topic
from housetick.errors import InputError, KafkaRefusedError, UnavailableError
from housetick.settings import Settings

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


@dataclass(frozen=True, slots=True)
class Message:
    value: bytes | None
    key: str | bytes | None = None
    partition: int = 0
    headers: Sequence[tuple[str, bytes]] = ()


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
        self._producer = self._new_producer()
        self._producer_has_failed = False
        self._replacing_producer = asyncio.Lock()
        self._writes_under_way: Counter[Any] = Counter()
        """By producer. One that has been replaced is stopped when its last write ends."""
        self._stopping_producers: set[asyncio.Task[None]] = set()
        self._admin = AIOKafkaAdminClient(**self._options)
        self._topic_admin = TopicAdmin(self._admin, self.name(JOURNAL), settings.replication, warn)
        # A reader's connection is taken up by its long poll, so questions about offsets have their own.
        self._offsets = AIOKafkaConsumer(isolation_level="read_committed", **self._options)
        self._offsets_with_open_transactions: Any = None
        self._consumers: set[Any] = set()
        self._partitions: dict[Topic, int] = {}

    def _new_producer(self) -> Any:
        # `send` limits a message's size. The producer's own limit would refuse to copy what Kafka already holds.
        return AIOKafkaProducer(enable_idempotence=True, max_batch_size=2**19, max_request_size=2**30, **self._options)

    def name(self, topic: Topic) -> str:
        return f"{self.settings.prefix}.{topic.name}"

    async def start(self) -> None:
        async with self.answering():
            for client in (self._admin, self._producer, self._offsets):
                await client.start()

    async def close(self) -> None:
        stops = [client.stop() for client in (self._producer, self._offsets, *self._consumers)]
        stops.extend(self._stopping_producers)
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
        async with self._sound_producer() as producer:
            deliveries = []
            for message in messages:
                if not copying and len(message.value or b"") > LARGEST_MESSAGE:
                    raise InputError(f"A record for {topic.name} is over the limit of {LARGEST_MESSAGE:,} bytes.")
                async with self.answering():
                    delivery = await self._queued(producer, self.name(topic), message)
                # A delivery can fail after its writer has been cancelled, and still spoils the producer.
                delivery.add_done_callback(partial(self._note_delivery, producer))
                deliveries.append(delivery)
            async with self.answering():
                return [(await asyncio.shield(delivery)).offset for delivery in deliveries]

    def _note_delivery(self, producer: Any, delivery: "asyncio.Future[Any]") -> None:
        if delivery.exception():
            self._note_failure(producer)

    def _note_failure(self, producer: Any) -> None:
        """A delivery that is only slow does not count: a second producer could overtake it."""
        if producer is self._producer:
            self._producer_has_failed = True

    @asynccontextmanager
    async def _sound_producer(self) -> AsyncIterator[Any]:
        """Lend the producer for one write. After a failed delivery it is out of sequence for good, and is replaced."""
        if self._producer_has_failed:
            await self._replace_producer()
        producer = self._producer
        self._writes_under_way[producer] += 1
        try:
            yield producer
        finally:
            self._writes_under_way[producer] -= 1
            self._stop_if_unused(producer)

    async def _replace_producer(self) -> None:
        async with self._replacing_producer:
            if not self._producer_has_failed:
                return  # Another writer has just replaced it.
            failed, fresh = self._producer, self._new_producer()
            try:
                async with self.answering():
                    await fresh.start()
                self._producer = fresh
                self._producer_has_failed = False
            finally:
                self._stop_if_unused(failed)
                self._stop_if_unused(fresh)

    def _stop_if_unused(self, producer: Any) -> None:
        if producer is self._producer or self._writes_under_way[producer]:
            return
        del self._writes_under_way[producer]
        stopping = asyncio.create_task(producer.stop())
        self._stopping_producers.add(stopping)
        stopping.add_done_callback(self._stopping_producers.discard)

    async def _queued(self, producer: Any, topic: str, message: Message) -> Any:
        """The producer gives up, having taken nothing, when other writers keep its batch full for a few seconds."""
        key = message.key.encode() if isinstance(message.key, str) else message.key
        if key is None and message.value is None:
            key = b""  # Kafka allows a message with neither, and aiokafka does not.
        while True:
            try:
                return await producer.send(topic, message.value, key, message.partition, headers=list(message.headers))
            except KafkaTimeoutError:
                continue
            except KafkaError:
                self._note_failure(producer)
                raise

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
        first = (await self._retried(lambda: self._offsets.offsets_for_times({where: int(time.timestamp() * 1000)})))[
            where
        ]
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
