"""A connection to Kafka: an idempotent producer, readers, and the topics they need."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, cast

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import (
    KafkaError,
    KafkaTimeoutError,
    TopicAlreadyExistsError,
    UnknownTopicOrPartitionError,
    for_code,
)

from housetick.bus.security import REFUSALS, client_options, quieten_aiokafka
from housetick.bus.topics import JOURNAL, Topic
from housetick.errors import InputError, UnavailableError
from housetick.settings import Settings

T = TypeVar("T")
LARGEST_MESSAGE = 1_000_000
PATIENCE = 30.0
"""Seconds to wait for Kafka before giving up on a request."""

_FOR_EVER = {"retention.ms": "-1", "retention.bytes": "-1", "cleanup.policy": "delete"}
_FOR_AN_HOUR = {"retention.ms": "3600000", "segment.ms": "3600000"}


@dataclass(frozen=True, slots=True)
class Message:
    value: bytes | None
    key: str | bytes | None = None
    partition: int = 0
    headers: Sequence[tuple[str, bytes]] = ()


class Bus:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # Short timings, so that a frozen broker is noticed and its successor found.
        self._options = {
            "bootstrap_servers": settings.brokers,
            "client_id": "housetick",
            "request_timeout_ms": 5000,
            "metadata_max_age_ms": 5000,
            **client_options(settings),
        }
        self._producer = AIOKafkaProducer(enable_idempotence=True, max_batch_size=2**19, **self._options)
        self._admin = AIOKafkaAdminClient(**self._options)
        # A reader's connection is taken up by its long poll, so questions about offsets have their own.
        self._offsets = AIOKafkaConsumer(**self._options)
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
            if cause := REFUSALS.cause:
                raise UnavailableError(
                    f"Kafka at {self.settings.brokers} cannot be used: {cause}. Check HOUSETICK_KAFKA_*."
                ) from None
            raise UnavailableError(
                f"Kafka at {self.settings.brokers} is not answering ({type(error).__name__}). "
                "Start it with `housetick up`, or set HOUSETICK_BROKERS."
            ) from error

    async def ensure(self, *topics: Topic, partitions: int | None = None) -> None:
        """Create the topics that are missing, and refuse any that could lose or reorder what we store."""
        wanted = {self.name(topic): topic for topic in topics if topic not in self._partitions}
        if not wanted:
            return
        found = await self._retried(partial(self._made, wanted, partitions or self.settings.shards))
        for name, (partitions, config) in found.items():
            topic = wanted[name]
            if not topic.sharded and partitions != 1:
                raise InputError(f"Topic {name} has {partitions} partitions. It needs exactly one, to keep its order.")
            for key, value in _FOR_EVER.items() if topic.replayed else ():
                if config.get(key) != value:
                    raise InputError(
                        f"Topic {name} has {key}={config.get(key)}, so Kafka would delete data that housetick "
                        f"reads again. Set {key}={value}."
                    )
            self._partitions[topic] = partitions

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
                raise InputError(f"Kafka would not delete {name}: {for_code(code).__name__}.")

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

    async def _made(self, wanted: dict[str, Topic], shards: int) -> dict[str, tuple[int, dict[str, str]]]:
        names = await self._admin.list_topics()
        if missing := wanted.keys() - set(names):
            await self._create([wanted[name] for name in sorted(missing)], shards, self.name(JOURNAL) in names)
        while not (found := await self._describe(list(wanted))):
            await asyncio.sleep(0.05)  # A new topic takes a moment to reach every broker.
        return found

    async def _create(self, topics: list[Topic], shards: int, like_the_journal: bool) -> None:
        copies = self.settings.replication
        if not copies and like_the_journal:  # A broker that is away today must not cost a topic a copy for good.
            (journal,) = await self._admin.describe_topics([self.name(JOURNAL)])
            copies = sum(len(partition["replicas"]) for partition in journal["partitions"][:1])
        copies = copies or min(3, len((await self._admin.describe_cluster())["brokers"]))
        safety = {"min.insync.replicas": str(copies // 2 + 1 if copies > 2 else 1)}
        reply = await self._admin.create_topics(
            [
                NewTopic(
                    self.name(topic),
                    shards if topic.sharded else 1,
                    copies,
                    topic_configs=safety | (_FOR_EVER if topic.replayed else _FOR_AN_HOUR),
                )
                for topic in topics
            ]
        )
        for name, code, *cause in reply.topic_errors:  # aiokafka reports these, and raises nothing
            if code not in (0, TopicAlreadyExistsError.errno):
                raise InputError(f"Kafka would not create {name}: {(cause and cause[0]) or for_code(code).__name__}")

    async def _describe(self, names: list[str]) -> dict[str, tuple[int, dict[str, str]]] | None:
        layouts = await self._admin.describe_topics(names)
        if any(each["error_code"] or any(part["leader"] < 0 for part in each["partitions"]) for each in layouts):
            return None
        replies = await self._admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name) for name in names])
        resources = [resource for reply in replies for resource in reply.resources]
        if any(resource[0] for resource in resources):
            return None
        configs = {resource[3]: {entry[0]: entry[1] for entry in resource[4]} for resource in resources}
        return {each["topic"]: (len(each["partitions"]), configs[each["topic"]]) for each in layouts}

    def partitions(self, topic: Topic) -> int:
        return self._partitions[topic]

    async def send(self, topic: Topic, messages: Iterable[Message]) -> list[int]:
        """Deliver in order, and give the offsets. It returns only when Kafka has every message."""
        await self.ensure(topic)
        deliveries = []
        for message in messages:
            if len(message.value or b"") > LARGEST_MESSAGE:
                raise InputError(f"A record for {topic.name} is over the limit of {LARGEST_MESSAGE:,} bytes.")
            async with self.answering():
                deliveries.append(await self._queued(self.name(topic), message))
        async with self.answering():
            return [(await delivery).offset for delivery in deliveries]

    async def _queued(self, topic: str, message: Message) -> Any:
        """The producer gives up, having taken nothing, when other writers keep its batch full for a few seconds."""
        key = message.key.encode() if isinstance(message.key, str) else message.key
        while True:
            with suppress(KafkaTimeoutError):
                return await self._producer.send(
                    topic, message.value, key, message.partition, headers=list(message.headers)
                )

    async def end_offset(self, topic: Topic, partition: int = 0) -> int:
        """A hint: a former leader that has thawed can answer with an old, smaller offset."""
        await self.ensure(topic)
        where = TopicPartition(self.name(topic), partition)
        return int((await self._retried(lambda: self._offsets.end_offsets([where])))[where])

    async def open_consumer(self, topic: Topic, partition: int) -> Any:
        await self.ensure(topic)
        consumer = AIOKafkaConsumer(
            enable_auto_commit=False,
            auto_offset_reset="none",
            fetch_max_wait_ms=500,
            max_partition_fetch_bytes=2**22,
            **self._options,
        )
        self._consumers.add(consumer)
        async with self.answering():
            await consumer.start()
        consumer.assign([TopicPartition(self.name(topic), partition)])
        return consumer

    async def close_consumer(self, consumer: Any) -> None:
        self._consumers.discard(consumer)
        await consumer.stop()


@asynccontextmanager
async def connect(settings: Settings) -> AsyncIterator[Bus]:
    # While a broker is away, aiokafka logs hundreds of lines a second. We say it once ourselves.
    quieten_aiokafka()
    bus = Bus(settings)
    try:
        await bus.start()
        yield bus
    finally:
        await bus.close()
