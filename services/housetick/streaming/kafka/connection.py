"""The connection to Kafka, through which a process sends messages, opens readers and creates topics."""

import asyncio
import sys
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from functools import partial
from typing import Any, TypeVar, cast

from aiokafka import AIOKafkaConsumer, TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, RecordsToDelete
from aiokafka.errors import KafkaError, UnknownTopicOrPartitionError, for_code

from housetick.contracts.errors import InputError, KafkaRefusedError, UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka.producer import Message as Message
from housetick.streaming.kafka.producer import Producer
from housetick.streaming.kafka.security import REFUSALS, client_options, quieten_aiokafka
from housetick.streaming.kafka.topic_admin import NO_ERROR, TopicAdmin
from housetick.streaming.kafka.topics import JOURNAL, Topic

T = TypeVar("T")

LARGEST_MESSAGE = 1_000_000
"""The most bytes in the value of one of housetick's own messages. Kafka's usual limit is a little more: 1 MiB."""
PATIENCE = 30.0
"""The seconds to wait for Kafka before giving up on a request."""
CONSUMER_METADATA_MILLISECONDS = 60_000
"""There are dozens of consumers, so they seldom ask where the partitions are. One that meets a failure asks at once."""
IDLE_FETCHER_SECONDS = 5
"""aiokafka's fetcher wakes whenever there is work. Left to itself, it also wakes five times a second for nothing."""

_NOTICE_FROZEN_BROKER_MILLISECONDS = 5000
"""This is short, so that a frozen broker is soon noticed and its successor found."""
_SECONDS_TO_CLOSE = 3
_RETRIES_FOR_THE_FIRST_BROKER = 1
_RETRIES_FOR_EACH_OTHER_BROKER = 3
_SECONDS_BETWEEN_RETRIES = 0.2
_BYTES_AROUND_A_VALUE = 2**16
"""The room for a message's key, headers and framing, which Kafka counts towards its size."""
_LONG_POLL_MILLISECONDS = 4000
"""Kafka holds a follower's fetch this long if it has nothing new. A shorter wait keeps an idle broker busy."""
_SHORT_POLL_MILLISECONDS = 20
"""A seek waits for the fetch that is in flight, so any other reader's fetch must come back at once."""
_BYTES_A_FETCH = 2**21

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
    """A process's connection to Kafka, which all its tasks share. `connect` opens one."""

    def __init__(self, settings: Settings, warn: Callable[[str], None] = _warn_on_standard_error) -> None:
        self.settings = settings
        self._options = {
            "bootstrap_servers": settings.brokers,
            "client_id": "housetick",
            "request_timeout_ms": _NOTICE_FROZEN_BROKER_MILLISECONDS,
            "metadata_max_age_ms": _NOTICE_FROZEN_BROKER_MILLISECONDS,
            **client_options(settings),
        }
        self._consumer_options = self._options | {
            "metadata_max_age_ms": CONSUMER_METADATA_MILLISECONDS,
            "consumer_timeout_ms": IDLE_FETCHER_SECONDS * 1000,
        }
        self._producer = Producer(self._options, self.answering)
        self._admin = AIOKafkaAdminClient(**self._options)
        self._topic_admin = TopicAdmin(
            self._admin, journal_name=self.name(JOURNAL), replication=settings.replication, warn=warn
        )
        # A reader's connection is taken up by its long poll, so questions about offsets have their own.
        self._offsets = AIOKafkaConsumer(isolation_level="read_committed", **self._consumer_options)
        self._offsets_with_open_transactions: Any = None
        self._consumers: set[Any] = set()
        self._partitions: dict[Topic, int] = {}
        """The number of partitions of each topic that `ensure` has checked."""

    def name(self, topic: Topic) -> str:
        """Return the name that a topic has on the cluster."""
        return f"{self.settings.prefix}.{topic.name}"

    async def start(self) -> None:
        async with self.answering():
            for client in (self._admin, self._producer, self._offsets):
                await client.start()

    async def close(self) -> None:
        """Stop every client, within a deadline, because a client whose broker is away is slow to stop."""
        stops = [client.stop() for client in (self._producer, self._offsets, *self._consumers)]
        with suppress(TimeoutError):
            stopped = asyncio.gather(*stops, self._admin.close(), return_exceptions=True)
            await asyncio.wait_for(stopped, timeout=_SECONDS_TO_CLOSE)

    @asynccontextmanager
    async def answering(self, seconds: float = PATIENCE) -> AsyncIterator[None]:
        """Put a time limit on a request, and turn Kafka's errors into ours, which name the cause and the way out."""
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
        """Create the topics that are missing, and refuse any that could lose or reorder what we store.

        Only a restore needs the two options: the `partitions` that a sharded topic had, and the bytes in its
        `largest_message`. They apply only to a topic that has to be created.
        """
        wanted = {self.name(topic): topic for topic in topics if topic not in self._partitions}
        if not wanted:
            return
        preferred_settings = {}
        if largest_message > LARGEST_MESSAGE:
            preferred_settings["max.message.bytes"] = str(largest_message + _BYTES_AROUND_A_VALUE)
        create = partial(
            self._topic_admin.create_missing,
            wanted,
            shards=partitions or self.settings.shards,
            preferred=preferred_settings,
        )
        for layout in await self._retried(create):
            topic = wanted[layout.name]
            layout.check_suits(topic)
            self._partitions[topic] = layout.partitions

    async def _retried(self, request: Callable[[], Awaitable[T]]) -> T:
        """Make a request, and repeat it if it fails: it goes to any broker, which may have died or frozen.

        Even a lone broker is asked twice, because a busy machine can make one request run out of time.
        """
        other_brokers = self.settings.brokers.count(",")
        async with self.answering():
            for _ in range(_RETRIES_FOR_THE_FIRST_BROKER + _RETRIES_FOR_EACH_OTHER_BROKER * other_brokers):
                with suppress(KafkaError):
                    return await request()
                await asyncio.sleep(_SECONDS_BETWEEN_RETRIES)
            return await request()

    async def topic_names(self) -> list[str]:
        """Return the names of this installation's topics, without their prefix."""
        prefix = f"{self.settings.prefix}."
        names = await self._retried(self._admin.list_topics)
        return sorted(name.removeprefix(prefix) for name in names if name.startswith(prefix))

    async def exists(self, topic: Topic) -> bool:
        """Say whether a topic is there, without creating it."""
        return topic in self._partitions or topic.name in await self.topic_names()

    async def delete_before(self, topic: Topic, offset: int) -> None:
        """Delete the messages before an offset, from a topic of one partition."""
        wanted = {TopicPartition(self.name(topic), partition=0): RecordsToDelete(before_offset=offset)}
        await self._retried(lambda: self._admin.delete_records(wanted))

    async def delete(self, topic: Topic) -> None:
        """Delete a topic. It is no error if the topic has already gone."""
        reply = await self._retried(lambda: self._admin.delete_topics([self.name(topic)]))
        self._partitions.pop(topic, None)
        for name, code, *_ in reply.topic_error_codes:
            if code not in (NO_ERROR, UnknownTopicOrPartitionError.errno):
                raise KafkaRefusedError(f"Kafka refuses to delete {name}: {for_code(code).__name__}.")

    async def group_offset(self, group: str, topic: Topic, commit: int | None = None) -> int | None:
        """Return where a consumer group stands in a topic of one partition, after moving it to `commit` if given."""
        topic_partition = TopicPartition(self.name(topic), partition=0)
        consumer = AIOKafkaConsumer(
            group_id=f"{self.settings.prefix}.{group}", enable_auto_commit=False, **self._options
        )
        async with self.answering(), consumer:
            consumer.assign([topic_partition])
            if commit is not None:
                await consumer.commit({topic_partition: commit})
            return cast(int | None, await consumer.committed(topic_partition))

    def partitions(self, topic: Topic) -> int:
        """Return how many partitions a topic has. `ensure` must have been called for it."""
        return self._partitions[topic]

    async def send(self, topic: Topic, messages: Iterable[Message], *, copying: bool = False) -> list[int]:
        """Deliver messages in order, and return their offsets once Kafka has every one.

        `copying` is for messages that Kafka has taken before, which may be larger than any of housetick's own.
        """
        await self.ensure(topic)
        if not copying:
            messages = (_within_the_limit(message, topic) for message in messages)
        return await self._producer.deliver(self.name(topic), messages, codec=topic.codec)

    async def end_offset(self, topic: Topic, partition: int = 0, *, with_open_transactions: bool = False) -> int:
        """Return the offset after a partition's last message.

        It is only a hint: a former leader that was frozen and has resumed can answer with an old, smaller offset.
        Unless `with_open_transactions` is set, it stops at the start of any transaction that another program has open.
        """
        await self.ensure(topic)
        topic_partition = TopicPartition(self.name(topic), partition)
        client = self._offsets
        if with_open_transactions:
            client = await self._uncommitted_offsets_client()
        ends = await self._retried(lambda: client.end_offsets([topic_partition]))
        return int(ends[topic_partition])

    async def start_offset(self, topic: Topic) -> int:
        """Return the first offset that a topic of one partition still has."""
        await self.ensure(topic)
        topic_partition = TopicPartition(self.name(topic), partition=0)
        starts = await self._retried(lambda: self._offsets.beginning_offsets([topic_partition]))
        return int(starts[topic_partition])

    async def _uncommitted_offsets_client(self) -> Any:
        """Return the client that sees open transactions. Few processes need it, so it is started on first use."""
        if self._offsets_with_open_transactions is None:
            self._offsets_with_open_transactions = await self._started_consumer(isolation_level="read_uncommitted")
        return self._offsets_with_open_transactions

    async def offset_at(self, topic: Topic, time: datetime) -> int:
        """Return the offset of the first message from a time on, or else the end."""
        end = await self.end_offset(topic)
        topic_partition = TopicPartition(self.name(topic), partition=0)
        milliseconds = int(time.timestamp() * 1000)
        first_messages = await self._retried(lambda: self._offsets.offsets_for_times({topic_partition: milliseconds}))
        first = first_messages[topic_partition]
        return end if first is None else int(first.offset)

    async def open_consumer(self, topic: Topic, partition: int, *, follows: bool) -> Any:
        """Return an aiokafka consumer of one partition, which is in no group. Give it back to `close_consumer`."""
        await self.ensure(topic)
        consumer = await self._started_consumer(
            enable_auto_commit=False,
            # An offset that Kafka does not have must be an error, and not a silent jump to another.
            auto_offset_reset="none",
            # Another program may write to a public topic in a transaction, and then abort it.
            isolation_level="read_committed",
            fetch_max_wait_ms=_LONG_POLL_MILLISECONDS if follows else _SHORT_POLL_MILLISECONDS,
            max_partition_fetch_bytes=_BYTES_A_FETCH,
        )
        consumer.assign([TopicPartition(self.name(topic), partition)])
        return consumer

    async def _started_consumer(self, **options: object) -> Any:
        consumer = AIOKafkaConsumer(**options, **self._consumer_options)
        self._consumers.add(consumer)
        try:
            async with self.answering():
                await consumer.start()
        except (UnavailableError, asyncio.CancelledError):
            await asyncio.shield(self.close_consumer(consumer))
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
    """Open a connection to Kafka, and close it at the end. `warn` is told of any topic setting that is refused."""
    # While a broker is away, aiokafka logs hundreds of lines a second. We say it once ourselves.
    quieten_aiokafka()
    bus = Bus(settings, warn)
    try:
        await bus.start()
        yield bus
    finally:
        await bus.close()
