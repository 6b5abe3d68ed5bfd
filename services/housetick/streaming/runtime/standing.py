"""Which results stand at some point in a topic of results, and the index that records this every so often.

An index is only a short cut. One that is not sound is passed over, and the results are read from an earlier point.
"""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import CorruptLogError
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.bisection import last_where
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader, Record
from housetick.streaming.runtime.outputs import VERSION_HEADER, header_in

RECORDS_BETWEEN_INDEXES = 3000


class Place(NamedTuple):
    """The version at which a result changed, and the offset of its new value."""

    version: int
    offset: int


class ResultChange(NamedTuple):
    key: str
    place: Place
    value: bytes
    """It is empty if the result was removed."""


@stored_as("ResultIndex")
@dataclass(frozen=True, slots=True)
class ResultIndex:
    """Where each result's last change lay at a version, whose mark is just before `offset`."""

    version: int
    offset: int
    places: bytes
    """The `Place` of every key that there has ever been, as JSON, compressed with zlib."""


@dataclass(slots=True, kw_only=True)
class Standing:
    """The results that stand after the records before `offset`. It is moved on by giving it each record in turn."""

    topic_name: str
    version: int = 0
    """The version of the last mark."""
    offset: int = 0
    places: dict[str, Place] = field(default_factory=dict)
    _awaiting_mark: dict[tuple[int, str], Record] = field(default_factory=dict)
    """The results whose mark has not come, by version and key. A repeat takes the place of the first."""

    @classmethod
    def of(cls, index: ResultIndex, topic_name: str) -> "Standing":
        places = {key: Place(*place) for key, place in json.loads(zlib.decompress(index.places)).items()}
        return cls(topic_name=topic_name, version=index.version, offset=index.offset, places=places)

    def as_index(self) -> ResultIndex:
        """Return this as an index. The last record must have been a mark."""
        places = zlib.compress(json.dumps(self.places).encode())
        return ResultIndex(version=self.version, offset=self.offset, places=places)

    def version_in(self, record: Record) -> int:
        return int(header_in(record, VERSION_HEADER, self.topic_name))

    def take(self, record: Record) -> list[ResultChange] | None:
        """Take the next record. If it is a new mark, return the changes that were waiting for it."""
        self.offset = record.offset + 1
        version = self.version_in(record)
        if version <= self.version:
            return None  # It is a repeat.
        if record.key is not None:
            self._awaiting_mark[version, record.key.decode()] = record
            return None
        changes = []
        for its_version, key in sorted(waiting for waiting in self._awaiting_mark if waiting[0] <= version):
            result = self._awaiting_mark.pop((its_version, key))
            self.places[key] = Place(version=its_version, offset=result.offset)
            changes.append(ResultChange(key=key, place=self.places[key], value=result.value or b""))
        self.version = version
        return changes


async def last_indexed(bus: Bus, topic: topics.Topic, is_early_enough: Callable[[Standing], bool]) -> Standing | None:
    """Return how a topic's results stood at the last index that is early enough, if that index is sound."""
    name = bus.name(topic)
    with suppress(CorruptLogError, ValueError, zlib.error):
        index = await last_where(
            bus, topics.index_of(topic), ResultIndex, lambda index: is_early_enough(Standing.of(index, name))
        )
        if index is not None:
            standing = Standing.of(index, name)
            async with Reader(bus, topic) as reader:
                mark = await reader.record_at(index.offset - 1)
            if mark is not None and mark.key is None and standing.version_in(mark) == index.version:
                return standing
    return None
