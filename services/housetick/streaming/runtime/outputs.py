"""What processors publish, and reading it back with repeats and half-written versions taken out."""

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

_VERSION = "housetick-version"
_RECENT = 2048


@stored_as("Progress")
@dataclass(frozen=True, slots=True)
class Progress:
    """Follows a version's results: they are all there, and so are its events."""

    version: int


def member_key(name: str, member: str) -> str:
    """The key of one of several results under a name. No name holds a tab."""
    return f"{name}\t{member}"


def name_in(key: str) -> str:
    return key.partition("\t")[0]


def result_messages(version: int, results: dict[str, object]) -> list[Message]:
    """A result that is None has been removed, and is sent as no bytes."""
    headers = [(_VERSION, str(version).encode())]
    messages = [
        Message(avro.encode(result) if result else b"", key, headers=headers) for key, result in results.items()
    ]
    return [*messages, Message(avro.encode(Progress(version)), headers=headers)]


class OutputLog(Follower):
    """Keeps offsets for the whole history and values for the recent part, so memory stays small."""

    def __init__(self, bus: Bus, topic: topics.Topic) -> None:
        super().__init__(bus, topic)
        self._recent: dict[int, bytes] = {}
        self._old_reads = asyncio.Semaphore(8)

    def header(self, record: Record, name: str) -> str:
        for key, value in record.headers:
            if key == name:
                return value.decode()
        raise CorruptLogError(f"{self._reader.place(record.offset)}: it has no {name} header, so is not housetick's.")

    def remember(self, record: Record) -> None:
        self._recent[record.offset] = record.value or b""
        if len(self._recent) > _RECENT:
            del self._recent[next(iter(self._recent))]

    async def values(self, offsets: list[int]) -> list[bytes]:
        found = {offset: self._recent[offset] for offset in offsets if offset in self._recent}
        if missing := sorted(set(offsets) - found.keys()):
            async with self._old_reads, Reader(self.bus, self.topic) as reader:
                for offset in missing:
                    async for records in reader.range(offset, offset + 1):
                        found[offset] = records[0].value or b""
        return [found[offset] for offset in offsets]


@dataclass(slots=True)
class _History:
    versions: "array[int]" = field(default_factory=lambda: array("q"))
    offsets: "array[int]" = field(default_factory=lambda: array("q"))


class ResultLog(OutputLog):
    def __init__(self, bus: Bus, kind: str) -> None:
        super().__init__(bus, topics.results(kind))
        self.version = 0
        """Every result up to this one is here."""
        self.latest: dict[str, bytes] = {}
        """By key. A subject that has failed still has its last result here."""
        self.failures: dict[str, bytes] = {}
        """The failures that stand, by key."""
        self._histories: defaultdict[str, _History] = defaultdict(_History)
        self._names: set[str] = set()
        self._pending: dict[tuple[int, str], Record] = {}

    def take(self, record: Record) -> None:
        version = int(self.header(record, _VERSION))
        if version <= self.version:
            return  # A repeat after a crash, or from a copy that was frozen.
        if record.key is not None:
            self._pending[version, record.key.decode()] = record
            return
        for at, key in sorted(each for each in self._pending if each[0] <= version):
            result = self._pending.pop((at, key))
            self._names.add(name_in(key))
            self._histories[key].versions.append(at)
            self._histories[key].offsets.append(result.offset)
            if result.value:
                self._standing(key)[key] = result.value
            else:
                self._standing(key).pop(key, None)
            self.remember(result)
        self.version = version

    def _standing(self, key: str) -> dict[str, bytes]:
        return self.failures if key.startswith(FAILURE_KEY_PREFIX) else self.latest

    async def reach(self, version: int) -> None:
        while self.version < version:
            await self.advance()

    def has_held(self, name: str) -> bool:
        return name in self._names

    async def at(self, key: str, version: int) -> bytes | None:
        """The result that stood at a version."""
        history = self._histories.get(key, _History())
        count = bisect_right(history.versions, version)
        if count == len(history.versions):
            return self._standing(key).get(key)
        return (await self.values([history.offsets[count - 1]]))[0] or None if count else None

    async def at_each(self, key: str, versions: Iterable[int]) -> list[bytes]:
        """The different results that stood at these versions, oldest first."""
        history = self._histories.get(key, _History())
        counts = sorted({bisect_right(history.versions, version) for version in versions} - {0})
        return list(filter(None, await self.values([history.offsets[count - 1] for count in counts])))

    def versions(self, key: str) -> Sequence[int]:
        """Those at which a result changed."""
        return self._histories[key].versions if key in self._histories else ()

    async def members_at(self, name: str, version: int) -> dict[str, bytes]:
        start, offsets, found = member_key(name, ""), {}, {}
        for key, history in self._histories.items():
            if key.startswith(start) and (count := bisect_right(history.versions, version)):
                if count == len(history.versions):
                    found[key] = self.latest.get(key, b"")
                else:
                    offsets[key] = history.offsets[count - 1]
        found |= zip(offsets, await self.values(list(offsets.values())), strict=True)
        return {key.removeprefix(start): result for key, result in found.items() if result}

    async def after(self, key: str, version: int, most: int = 100) -> list[tuple[int, bytes]]:
        """Later results, with their versions."""
        history = self._histories.get(key, _History())
        some = slice(start := bisect_right(history.versions, version), start + most)
        return list(zip(history.versions[some], await self.values(history.offsets[some].tolist()), strict=True))
