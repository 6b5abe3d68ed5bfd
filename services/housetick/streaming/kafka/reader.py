"""Reading one partition by offset, with plain aiokafka: forty times as fast as through Faust."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Sequence
from typing import Any, Protocol, Self

from aiokafka import TopicPartition
from aiokafka.errors import OffsetOutOfRangeError, TopicAuthorizationFailedError

from housetick.contracts.errors import CorruptLogError, KafkaRefusedError, UnavailableError
from housetick.streaming.kafka.connection import PATIENCE, Bus
from housetick.streaming.kafka.topics import Topic

_READ_PAST = 1000
"""A seek waits for the poll in flight, so over a gap shorter than this it is quicker to read on."""


FILLER = ("housetick-filler", b"")
"""The header of a record that only keeps a place, where a restored topic had a gap in its offsets."""


class Record(Protocol):
    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    headers: Sequence[tuple[str, bytes]]


class Reader:
    """For one task at a time."""

    def __init__(self, bus: Bus, topic: Topic, partition: int = 0) -> None:
        self._bus, self.topic, self._partition = bus, topic, partition
        self._where = TopicPartition(bus.name(topic), partition)
        self._consumer: Any = None
        self._fetched: deque[Record] = deque()
        self._position = -1
        self._aborted = range(0)
        """The last run of offsets that was found to hold no committed message."""

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._consumer is not None:
            await self._bus.close_consumer(self._consumer)

    def place(self, offset: int) -> str:
        return f"{self._where.topic}, offset {offset}"

    async def end(self) -> int:
        return await self._bus.end_offset(self.topic, self._partition)

    async def poll(self, start: int, end: int | None = None) -> list[Record]:
        """The next records from `start` and before `end`, or none if nothing comes for a second."""
        if self._consumer is None:
            self._consumer = await self._bus.open_consumer(self.topic, self._partition)
        if self._position < 0 or not 0 <= start - self._position <= _READ_PAST:
            self._consumer.seek(self._where, start)
            self._fetched.clear()
        self._position = start
        while True:
            while self._fetched and self._fetched[0].offset < start:
                self._fetched.popleft()
            if self._fetched:
                break
            try:
                batches = await self._consumer.getmany(timeout_ms=1000)
            except OffsetOutOfRangeError:
                self._position = -1
                raise CorruptLogError(f"{self.place(start)}: Kafka does not have it. Restore the topic.") from None
            except TopicAuthorizationFailedError:
                raise KafkaRefusedError(
                    f"Kafka refuses this user the Read permission on {self._where.topic}. Grant it on every topic "
                    "that starts with HOUSETICK_PREFIX."
                ) from None
            if not batches:
                return []
            self._fetched.extend(
                record for record in batches[self._where] if record.value is not None or FILLER not in record.headers
            )
        records = []
        while self._fetched and (end is None or self._fetched[0].offset < end):
            records.append(self._fetched.popleft())
        if records:
            self._position = records[-1].offset + 1
        return records

    async def range(self, start: int, end: int) -> AsyncIterator[list[Record]]:
        """Batches of the records from `start` and before `end`, which are known to have been written."""
        clock = asyncio.get_running_loop().time
        heard = clock()
        while start < end:
            if records := await self.poll(start, end):
                start = records[-1].offset + 1
                yield records
                heard = clock()
            elif self._fetched:  # The rest of the range holds only another producer's transaction markers.
                return
            elif await self.end() <= start:
                raise CorruptLogError(f"{self.place(start)}: the topic ends too soon. Restore it.")
            elif await self._consumer.position(self._where) >= end:
                return
            elif clock() - heard > PATIENCE:
                raise UnavailableError(f"{self.place(start)}: Kafka is not sending it.")

    async def is_committed(self, offset: int) -> bool:
        """Say whether a message counts. It waits while its transaction is open, and gives False if that is aborted."""
        while offset not in self._aborted:
            if await self.poll(offset, offset + 1):
                return True
            next_offset = self._fetched[0].offset if self._fetched else await self._consumer.position(self._where)
            self._aborted = range(offset, next_offset)
        return False


class Follower:
    """A partition read once, in order, on behalf of any number of waiting tasks."""

    def __init__(self, bus: Bus, topic: Topic) -> None:
        self.bus, self.topic = bus, topic
        self.offset = 0
        """Of the next record."""
        self._reader = Reader(bus, topic)
        self._polling: asyncio.Task[None] | None = None

    def take(self, record: Record) -> None:
        raise NotImplementedError

    async def advance(self) -> None:
        """Wait until something more has been read, or a second has passed."""
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
            # Its failure goes to whoever waits. With nobody waiting, the next poll meets the same failure.
            self._polling.add_done_callback(lambda task: task.cancelled() or task.exception())
        await asyncio.shield(self._polling)

    async def _poll(self) -> None:
        for record in await self._reader.poll(self.offset):
            if record.offset >= self.offset:
                self.take(record)
                self.offset = record.offset + 1

    async def read_to(self, end: int) -> None:
        while self.offset < end:
            before = self.offset
            async with self.bus.answering():
                while self.offset == before:
                    await self.advance()

    async def catch_up(self) -> None:
        await self.read_to(await self.bus.end_offset(self.topic))

    async def follow(self) -> None:
        while True:
            await self.advance()
