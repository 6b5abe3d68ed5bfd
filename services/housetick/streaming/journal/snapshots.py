"""A snapshot says how the journal stood at a version, so that a process that starts need not read every cut.

Nearly all of an old journal is cuts. Every other entry is copied, once, to a topic of landmarks, and a snapshot adds
what the cuts have come to. It is only a short cut: it is not in the journal, and one that is not sound is passed over.
"""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.streaming.journal.entries import ENTRY_KINDS, Entry
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.bisection import last_where
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Reader, Record


class Landmark(NamedTuple):
    """A version whose entry is not a cut, or whose entry follows one that was ignored.

    From one landmark to the next, versions and offsets rise together.
    """

    version: int
    offset: int
    entry: Entry | None
    """It is None for a cut."""


@stored_as("LastCut")
@dataclass(frozen=True, slots=True)
class LastCut:
    """The version of the last cut that had changes for a portfolio."""

    portfolio: str
    version: int


@stored_as("FoldPlace")
@dataclass(frozen=True, slots=True, kw_only=True)
class FoldPlace:
    """Says where to find the book with the id `book`, with its loan changes up to a version folded in."""

    book: str
    version: int
    next_change_offset: int
    offset: int
    """The offset of the `Fold`, in the book's own topic."""
    loans: int


@stored_as("Snapshot")
@dataclass(frozen=True, slots=True, kw_only=True)
class Snapshot:
    """The journal at a version, whose entry has the id `entry` and lies at `offset`."""

    version: int
    offset: int
    entry: str
    next_change_offset: int
    last_cuts: tuple[LastCut, ...]
    landmarks: int
    """The number of landmarks up to this version."""
    landmarks_end: int = 0
    """They all lie before this offset of their topic."""
    folds: tuple[FoldPlace, ...] = ()
    """The latest fold of each live book that has one."""


async def snapshot_by(bus: Bus, version: int | None = None) -> Snapshot | None:
    """Return the last snapshot up to a version, or the very last."""
    return await last_where(
        bus, topics.SNAPSHOTS, Snapshot, lambda snapshot: version is None or snapshot.version <= version
    )


async def write_landmarks(bus: Bus, landmarks: Iterable[Landmark]) -> int:
    """Write landmarks, and return the offset after the last. Writing one twice does no harm."""
    messages = (
        Message(value=avro.encode(entry) if entry else b"", key=f"{version} {offset}")
        for version, offset, entry in landmarks
    )
    offsets = await bus.send(topics.LANDMARKS, messages, copying=True)
    return offsets[-1] + 1


async def landmarks_of(bus: Bus, snapshot: Snapshot) -> list[Landmark] | None:
    """Return a snapshot's landmarks in order, or None if they are not all there or it is not of this journal."""
    try:
        async with Reader(bus, topics.JOURNAL) as reader:
            record = await reader.record_at(snapshot.offset)
        if record is None or avro.decode(record.value, *ENTRY_KINDS).id != snapshot.entry:
            return None
        start = await bus.start_offset(topics.LANDMARKS)
        async with Reader(bus, topics.LANDMARKS) as reader:
            stored = [record async for records in reader.range(start, snapshot.landmarks_end) for record in records]
        by_version = await asyncio.to_thread(_decoded, stored)
    except (CorruptLogError, InputError, ValueError):
        return None
    landmarks = [by_version[version] for version in sorted(by_version) if version <= snapshot.version]
    return landmarks if len(landmarks) == snapshot.landmarks else None


def _decoded(records: list[Record]) -> dict[int, Landmark]:
    by_version = {}
    for record in records:
        version, offset = map(int, (record.key or b"").split())
        entry = avro.decode(record.value, *ENTRY_KINDS) if record.value else None
        by_version[version] = Landmark(version=version, offset=offset, entry=entry)
    return by_version
