"""Reading one partition by offset.

This uses plain aiokafka, which is forty times as fast as reading through Faust. A `Reader` fetches any range of
offsets. A `Follower` reads a topic once, from start to end, and builds something from it.
"""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Sequence
from typing import Any, Protocol, Self

from aiokafka import TopicPartition
from aiokafka.errors import OffsetOutOfRangeError, TopicAuthorizationFailedError

from housetick.contracts.errors import CorruptLogError, KafkaRefusedError, UnavailableError
from housetick.streaming.kafka.connection import PATIENCE, Bus
from housetick.streaming.kafka.topics import Topic

_LONGEST_GAP_READ_THROUGH = 1000
"""A seek throws away what has been fetched, so over a gap of up to this many offsets it is quicker to read on."""
_FEWEST_RECORDS_UNPACKED = 100
_MOST_RECORDS_UNPACKED = 10_000
_POLL_SECONDS = 1
_SECONDS_A_POLL_FOR_EVER = 10
_FAR_BEHIND = 10_000
"""A follower with more records than this to read looks for a short cut."""

FILLER = ("housetick-filler", b"")
"""The header of a record that only keeps a place, where a restored topic had a gap in its offsets."""


class Record(Protocol):
    """A message that has been read from Kafka, as aiokafka gives it."""

    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    headers: Sequence[tuple[str, bytes]]


class Reader:
    """Reads the committed records of one partition, from any offset. Only one task may use it at a time."""

    def __init__(self, bus: Bus, topic: Topic, partition: int = 0, *, follows: bool = False) -> None:
        """A reader that `follows` waits at the topic's end. Any other asks Kafka for nothing between its calls."""
        self.topic = topic
        self._follows = follows
        self._bus = bus
        self._partition = TopicPartition(bus.name(topic), partition)
        self._consumer: Any = None
        """It is opened by the first poll, so a reader that is never used costs no connection."""
        self._fetched: deque[Record] = deque()
        """The records that have come from Kafka and have not been handed out yet."""
        self._position: int | None = None
        """The offset from which it can read on without a seek, if there is one."""
        self._aborted = range(0)
        """The last run of offsets that was found to hold no committed message."""

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        if self._consumer is not None:
            await self._bus.close_consumer(self._consumer)

    def place(self, offset: int) -> str:
        """Name the topic and an offset, for the start of an error message."""
        return f"{self._partition.topic}, offset {offset}"

    async def end(self) -> int:
        """Return the offset after the last message. It is only a hint, for the reason that `Bus.end_offset` gives."""
        return await self._bus.end_offset(self.topic, self._partition.partition)

    async def poll(self, start: int, end: int | None = None, *, seconds: int = _POLL_SECONDS) -> list[Record]:
        """Return the next records from `start` and before `end`, or none if nothing comes for some seconds."""
        if self._consumer is None:
            self._consumer = await self._bus.open_consumer(self.topic, self._partition.partition, follows=self._follows)
        self._move_to(start)
        self._discard_before(start)
        while not self._fetched:
            if not await self._fetch(start, end, seconds=seconds):
                return []
            self._discard_before(start)
        records = []
        while self._fetched and (end is None or self._fetched[0].offset < end):
            records.append(self._fetched.popleft())
        if records:
            self._position = records[-1].offset + 1
        return records

    def _move_to(self, offset: int) -> None:
        can_read_on = self._position is not None and 0 <= offset - self._position <= _LONGEST_GAP_READ_THROUGH
        if not can_read_on:
            self._consumer.seek(self._partition, offset)
            self._fetched.clear()
        self._position = offset

    def _discard_before(self, offset: int) -> None:
        while self._fetched and self._fetched[0].offset < offset:
            self._fetched.popleft()

    async def _fetch(self, wanted_offset: int, end: int | None, *, seconds: int) -> bool:
        """Add Kafka's next records to those fetched, leaving out any fillers, and say whether anything came."""
        records_wanted = _MOST_RECORDS_UNPACKED if end is None else end - wanted_offset
        most_records = min(max(records_wanted, _FEWEST_RECORDS_UNPACKED), _MOST_RECORDS_UNPACKED)
        self._consumer.resume(self._partition)
        try:
            batches = await self._consumer.getmany(timeout_ms=seconds * 1000, max_records=most_records)
        except OffsetOutOfRangeError:
            self._position = None
            raise CorruptLogError(f"{self.place(wanted_offset)}: Kafka does not have it. Restore the topic.") from None
        except TopicAuthorizationFailedError:
            raise KafkaRefusedError(
                f"Kafka refuses this user the Read permission on {self._partition.topic}. Grant it on every topic "
                "that starts with HOUSETICK_PREFIX."
            ) from None
        finally:
            if not self._follows:
                self._consumer.pause(self._partition)
        if not batches:
            return False
        self._fetched.extend(
            record for record in batches[self._partition] if record.value is not None or FILLER not in record.headers
        )
        return True

    async def range(self, start: int, end: int) -> AsyncIterator[list[Record]]:
        """Yield, in lists, the records from `start` and before `end`, which are known to have been written.

        Some offsets hold no record: another program's transactions leave markers and aborted messages. So when a
        poll gives nothing, this has to tell such a gap from a topic that is too short, or a broker that is silent.
        """
        clock = asyncio.get_running_loop().time
        last_heard = clock()
        while start < end:
            if records := await self.poll(start, end):
                start = records[-1].offset + 1
                yield records
                last_heard = clock()
            elif self._fetched:
                return  # The next record is past the range, so the rest of the range is a gap.
            elif await self.end() <= start:
                raise CorruptLogError(f"{self.place(start)}: the topic ends too soon. Restore it.")
            elif await self._consumer.position(self._partition) >= end:
                return  # The consumer has passed over a gap, and no record follows it yet.
            elif clock() - last_heard > PATIENCE:
                raise UnavailableError(f"{self.place(start)}: Kafka is not sending it.")

    async def record_at(self, offset: int) -> Record | None:
        """Return the record at an offset that has been written, or None if it holds none."""
        async for records in self.range(offset, offset + 1):
            return records[0]
        return None

    async def is_committed(self, offset: int) -> bool:
        """Say whether a message counts. It waits while its transaction is open, and gives False if that is aborted."""
        while offset not in self._aborted:
            if await self.poll(offset, offset + 1):
                return True
            # The consumer passes over aborted messages, and stops at those of an open transaction. So the range
            # below is empty, and the loop goes on, for as long as the transaction is open.
            if self._fetched:
                next_offset = self._fetched[0].offset
            else:
                next_offset = await self._consumer.position(self._partition)
            self._aborted = range(offset, next_offset)
        return False


class Follower:
    """Reads a topic of one partition once, in order, on behalf of any number of waiting tasks.

    A subclass says in `take` what to do with each record. Nothing is read unless some task is waiting for it.
    """

    def __init__(self, bus: Bus, topic: Topic) -> None:
        self.bus = bus
        self.topic = topic
        self.offset = 0
        """The offset of the next record to take."""
        self._reader = Reader(bus, topic, follows=True)
        self._polling: asyncio.Task[None] | None = None
        self._should_skip_ahead = True
        self._seconds_a_poll = _POLL_SECONDS

    def take(self, record: Record) -> None:
        """Deal with the next record."""
        raise NotImplementedError

    async def skip_ahead(self) -> None:
        """Take any short cut that there is. This is called before the first record, and whenever it is far behind."""

    async def advance(self) -> None:
        """Wait until something more has been read, or a few seconds have passed."""
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
            self._polling.add_done_callback(_mark_failure_as_seen)
        # Every waiting task shares the one poll, so a task that is cancelled must not cancel it.
        await asyncio.shield(self._polling)

    async def _poll(self) -> None:
        if self._should_skip_ahead:
            offset_before = self.offset
            await self.skip_ahead()
            self._should_skip_ahead = False
            if self.offset > offset_before:
                return
        for record in await self._reader.poll(self.offset, seconds=self._seconds_a_poll):
            # A subclass may have moved the offset on while the poll was waiting.
            if record.offset >= self.offset:
                self.take(record)
                self.offset = record.offset + 1

    def expect(self, *, records: int) -> None:
        """Note how many records are about to be read. If they are very many, a short cut is looked for first."""
        if records > _FAR_BEHIND:
            self._should_skip_ahead = True

    async def read_to(self, end: int) -> None:
        """Take every record before `end`. The time limit starts again whenever there is progress."""
        self.expect(records=end - self.offset)
        while self.offset < end:
            offset_before = self.offset
            async with self.bus.answering():
                while self.offset == offset_before:
                    await self.advance()

    async def catch_up(self) -> None:
        """Take every record that the topic has now."""
        await self.read_to(await self.bus.end_offset(self.topic))

    async def close(self) -> None:
        """Give up its connection. Only a follower that ends before its process does needs this."""
        await self._reader.close()

    async def follow(self) -> None:
        """Take each record as it comes, for ever."""
        self._seconds_a_poll = _SECONDS_A_POLL_FOR_EVER
        while True:
            await self.advance()


def _mark_failure_as_seen(poll: asyncio.Task[None]) -> None:
    """Stop asyncio from complaining that nobody retrieved a poll's exception.

    The failure goes to whoever is waiting. If nobody is, the next poll meets the same failure.
    """
    if not poll.cancelled():
        poll.exception()
