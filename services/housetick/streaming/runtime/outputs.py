"""Writing a processor's results, and reading them back without repeats or half-written versions.

For each version a processor writes the results that have changed, each under its key, and then a `Progress` mark,
which has no key. A reader shows none of them until it has read the mark. A copy of the processor that crashed, or was
frozen and has resumed, may write an old version again, and a reader ignores whatever is not past the last mark.
"""

import asyncio
from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import CorruptLogError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Reader, Record
from housetick.streaming.runtime.failures import FAILURE_KEY_PREFIX

_VERSION_HEADER = "housetick-version"
_MEMBER_SEPARATOR = "\t"
"""No name can hold a tab."""
_REMOVED = b""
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
    headers = [(_VERSION_HEADER, str(version).encode())]
    messages = []
    for key, result in results.items():
        value = avro.encode(result) if result else _REMOVED
        messages.append(Message(value=value, key=key, headers=headers))
    messages.append(Message(value=avro.encode(Progress(version)), headers=headers))
    return messages


def integer_array() -> "array[int]":
    """Return an empty array of 64-bit integers, which takes a fraction of the memory of a list."""
    return array("q")


class OutputLog(Follower):
    """The base of the logs of results and of events.

    So that memory stays small, they keep only offsets for the whole history. Recent values are kept here, and older
    ones are read from Kafka again when they are wanted.
    """

    def __init__(self, bus: Bus, topic: topics.Topic) -> None:
        super().__init__(bus, topic)
        self._recent: dict[int, bytes] = {}
        """The recent values by offset, oldest first."""
        self._old_reads = asyncio.Semaphore(_MOST_READERS_OF_OLD_VALUES)

    def header(self, record: Record, name: str) -> str:
        """Return the text of a header that every record of this log must have."""
        for key, value in record.headers:
            if key == name:
                return value.decode()
        raise CorruptLogError(f"{self._reader.place(record.offset)}: it has no {name} header, so is not housetick's.")

    def remember(self, record: Record) -> None:
        """Keep a record's value among the recent ones."""
        self._recent[record.offset] = record.value or b""
        if len(self._recent) > _RECENT_VALUES_KEPT:
            oldest = next(iter(self._recent))
            del self._recent[oldest]

    async def values(self, offsets: list[int]) -> list[bytes]:
        """Return the values at these offsets, in the same order."""
        by_offset = {offset: self._recent[offset] for offset in offsets if offset in self._recent}
        missing = sorted(set(offsets) - by_offset.keys())
        if missing:
            async with self._old_reads, Reader(self.bus, self.topic) as reader:
                for offset in missing:
                    async for records in reader.range(offset, offset + 1):
                        by_offset[offset] = records[0].value or b""
        return [by_offset[offset] for offset in offsets]


@dataclass(slots=True)
class _History:
    """Every change to the result under one key: the version of each, and the offset of its value."""

    versions: "array[int]" = field(default_factory=integer_array)
    offsets: "array[int]" = field(default_factory=integer_array)

    def add(self, *, version: int, offset: int) -> None:
        self.versions.append(version)
        self.offsets.append(offset)

    def offset_at(self, version: int) -> int | None:
        """Return the offset of the value that stood at a version, or None if the first came later."""
        changes_by_then = bisect_right(self.versions, version)
        return self.offsets[changes_by_then - 1] if changes_by_then else None

    def is_latest(self, offset: int) -> bool:
        return offset == self.offsets[-1]


class ResultLog(OutputLog):
    """One processor's results, as they stand now and as they stood at any version. They are kept as Avro bytes."""

    def __init__(self, bus: Bus, kind: str) -> None:
        super().__init__(bus, topics.results(kind))
        self.version = 0
        """The version of the last mark. Every result up to it is here."""
        self.latest: dict[str, bytes] = {}
        """The results that stand, by key. A subject that has failed still has its last result here."""
        self.failures: dict[str, bytes] = {}
        """The failures that stand, by key."""
        self._histories: defaultdict[str, _History] = defaultdict(_History)
        self._names_ever_held: set[str] = set()
        self._awaiting_mark: dict[tuple[int, str], Record] = {}
        """The results whose mark has not come, by version and key. A repeat takes the place of the first."""

    def take(self, record: Record) -> None:
        version = int(self.header(record, _VERSION_HEADER))
        if version <= self.version:
            return  # It is a repeat.
        if record.key is None:
            self._take_mark(version)
        else:
            self._awaiting_mark[version, record.key.decode()] = record

    def _take_mark(self, marked_version: int) -> None:
        """Show every result that was waiting for this mark."""
        complete = sorted((version, key) for version, key in self._awaiting_mark if version <= marked_version)
        for version, key in complete:
            record = self._awaiting_mark.pop((version, key))
            self._names_ever_held.add(name_in(key))
            self._histories[key].add(version=version, offset=record.offset)
            if record.value:
                self._standing(key)[key] = record.value
            else:
                self._standing(key).pop(key, None)
            self.remember(record)
        self.version = marked_version

    def _standing(self, key: str) -> dict[str, bytes]:
        """Return whichever of `failures` and `latest` a key belongs in."""
        return self.failures if key.startswith(FAILURE_KEY_PREFIX) else self.latest

    def _history(self, key: str) -> _History:
        """Return a key's history. An unknown key is not added, or any caller could make the log grow."""
        return self._histories.get(key, _History())

    async def reach(self, version: int) -> None:
        """Read until the processor has finished a version, however long that takes."""
        while self.version < version:
            await self.advance()

    def has_held(self, name: str) -> bool:
        """Say whether there has ever been a result under this name, even one that has since been removed."""
        return name in self._names_ever_held

    def versions(self, key: str) -> Sequence[int]:
        """Return the versions at which a result changed."""
        return self._histories[key].versions if key in self._histories else ()

    async def at(self, key: str, version: int) -> bytes | None:
        """Return the result that stood at a version, or None if there was none."""
        history = self._history(key)
        offset = history.offset_at(version)
        if offset is None:
            return None
        if history.is_latest(offset):
            return self._standing(key).get(key)
        (value,) = await self.values([offset])
        return None if value == _REMOVED else value

    async def at_each(self, key: str, versions: Iterable[int]) -> list[bytes]:
        """Return the results that stood at these versions, oldest first. One that stood at several comes once."""
        history = self._history(key)
        offsets = dict.fromkeys(history.offset_at(version) for version in sorted(versions))
        values = await self.values([offset for offset in offsets if offset is not None])
        return [value for value in values if value != _REMOVED]

    async def members_at(self, name: str, version: int) -> dict[str, bytes]:
        """Return the results that stood under a name at a version, by member."""
        key_prefix = member_key(name, "")
        values = {}
        offsets_to_read = {}
        for key, history in self._histories.items():
            if not key.startswith(key_prefix):
                continue
            offset = history.offset_at(version)
            if offset is None:
                continue
            if history.is_latest(offset):
                values[key] = self.latest.get(key, _REMOVED)
            else:
                offsets_to_read[key] = offset
        older_values = await self.values(list(offsets_to_read.values()))
        values.update(zip(offsets_to_read, older_values, strict=True))
        return {key.removeprefix(key_prefix): value for key, value in values.items() if value != _REMOVED}

    async def after(self, key: str, version: int, most: int = 100) -> list[tuple[int, bytes]]:
        """Return the version and value of each of a result's next changes after a version. A removal has no bytes."""
        history = self._history(key)
        first = bisect_right(history.versions, version)
        versions = history.versions[first : first + most]
        values = await self.values(history.offsets[first : first + most].tolist())
        return list(zip(versions, values, strict=True))
