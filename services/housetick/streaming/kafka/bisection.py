"""Finding a record by bisection, in a topic of short cuts whose records rise with their offsets."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from housetick.contracts.errors import InputError
from housetick.streaming.kafka import avro
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.kafka.topics import Topic

T = TypeVar("T")


async def last_where(bus: Bus, topic: Topic, kind: type[T], is_early_enough: Callable[[T], bool]) -> T | None:
    """Return the last record that is early enough, or None if there is none or the topic does not exist.

    A record that is out of order or unreadable can make this return an earlier one, but never one that is too late.
    """
    if not await bus.exists(topic):
        return None
    last = None
    async with Reader(bus, topic) as reader:
        low = 0
        high = await reader.end()
        offset = high - 1  # The very last record is the one that is usually wanted.
        while low < high:
            record = await _decoded_at(reader, offset, kind)
            if record is not None and is_early_enough(record):
                last = record
                low = offset + 1
            else:
                high = offset
            offset = (low + high) // 2
    return last


async def _decoded_at(reader: Reader, offset: int, kind: type[T]) -> T | None:
    with suppress(InputError):
        if record := await reader.record_at(offset):
            return avro.decode(record.value, kind)
    return None
