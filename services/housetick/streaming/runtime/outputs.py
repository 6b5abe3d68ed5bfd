"""Writing a processor's results, and reading them back without repeats or half-written versions.

For each version a processor writes the results that have changed, each under its key, and then a `Progress` mark,
which has no key. A reader shows none of them until it has read the mark. A copy of the processor that crashed, or was
frozen and has resumed, may write an old version again, and a reader ignores whatever is not past the last mark.
"""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass

from cachetools import FIFOCache

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import CorruptLogError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Reader, Record

VERSION_HEADER = "housetick-version"
_MEMBER_SEPARATOR = "\t"
"""No name can hold a tab."""
REMOVED = b""
"""The value that says that a result has been removed."""
_RECENT_VALUES_KEPT = 2048
_MOST_READERS_OF_OLD_VALUES = 8


@stored_as("Progress")
@dataclass(frozen=True, slots=True)
class Progress:
    """The mark that follows a version's results. It says that they are all there, and so are the version's events."""

    version: int


def member_key(name: str, member: str) -> str:
    """Return the key of one of several results that share a name, such as the areas of one definition."""
    return f"{name}{_MEMBER_SEPARATOR}{member}"


def name_in(key: str) -> str:
    """Return a key without its member, if it has one."""
    name, _, _member = key.partition(_MEMBER_SEPARATOR)
    return name


def result_messages(version: int, results: dict[str, object]) -> list[Message]:
    """Return the messages for a version's results, and then its mark. A result that is None has been removed."""
    values = {key: avro.encode(result) if result else REMOVED for key, result in results.items()}
    return stored_result_messages(version, values)


def stored_result_messages(version: int, values: Mapping[str, bytes]) -> list[Message]:
    """Return what `result_messages` does, for results that are already encoded."""
    headers = [(VERSION_HEADER, str(version).encode())]
    messages = [Message(value=value, key=key, headers=headers) for key, value in values.items()]
    messages.append(Message(value=avro.encode(Progress(version)), headers=headers))
    return messages


def header_in(record: Record, name: str, topic_name: str) -> str:
    """Return the text of a header that every record of a topic must have."""
    for key, value in record.headers:
        if key == name:
            return value.decode()
    raise CorruptLogError(f"{topic_name}, offset {record.offset}: it has no {name} header, so is not housetick's.")


class OutputLog(Follower):
    """The base of the logs of results and of events. It keeps recent values, and reads older ones from Kafka again."""

    def __init__(self, bus: Bus, topic: topics.Topic) -> None:
        super().__init__(bus, topic)
        self._recent: FIFOCache[int, bytes] = FIFOCache(maxsize=_RECENT_VALUES_KEPT)
        """The recent values, by offset."""
        self._old_reads = asyncio.Semaphore(_MOST_READERS_OF_OLD_VALUES)

    def remember(self, offset: int, value: bytes) -> None:
        """Keep a record's value among the recent ones."""
        self._recent[offset] = value

    async def values(self, offsets: list[int]) -> list[bytes]:
        """Return the values at these offsets, in the same order."""
        by_offset = {offset: self._recent[offset] for offset in offsets if offset in self._recent}
        missing = sorted(set(offsets) - by_offset.keys())
        if missing:
            async with self._old_reads, Reader(self.bus, self.topic) as reader:
                for offset in missing:
                    if record := await reader.record_at(offset):
                        by_offset[offset] = record.value or b""
        return [by_offset[offset] for offset in offsets]
