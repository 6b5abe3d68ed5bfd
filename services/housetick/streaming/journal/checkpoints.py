"""Each feed's series as they stood after some release, so that a start need not go through every tick.

A checkpoint is only a short cut. It is not in the journal, and one that cannot be read is passed over.
"""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.market import Link, Measure
from housetick.contracts.periods import Frequency
from housetick.market.series import OBSERVED, Series
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.books import pack, unpack
from housetick.streaming.journal.entries import Batch, Release
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Reader, Record

_ROWS_A_RECORD = 30_000
WORTH_A_CHECKPOINT = 2000
"""In ticks to be read."""


@stored_as("Checkpoint")
@dataclass(frozen=True, slots=True)
class Checkpoint:
    """Names the series of a feed as they stood after a release."""

    feed: Feed
    release: str
    contents: Batch


@stored_as("StoredSeries")
@dataclass(frozen=True, slots=True)
class StoredSeries:
    name: str
    title: str
    frequency: Frequency
    measure: Measure
    links: tuple[Link, ...]
    rows: int


@stored_as("CheckpointPart")
@dataclass(frozen=True, slots=True)
class CheckpointPart:
    """Some series, and the next of all their observations, as an Arrow IPC stream."""

    series: tuple[StoredSeries, ...]
    columns: bytes


def cost_of(release: Release) -> int:
    """Of reading it, in ticks."""
    return 3 + release.ticks.count + (release.new_observations + release.revised_observations) // 10


class Checkpoints(Follower):
    def __init__(self, bus: Bus) -> None:
        super().__init__(bus, topics.CHECKPOINTS)
        self.by_release: dict[str, Checkpoint] = {}

    def take(self, record: Record) -> None:
        with suppress(InputError):
            checkpoint = avro.decode(record.value, Checkpoint)
            self.by_release[checkpoint.release] = checkpoint

    async def write(self, release: Release, series: Sequence[Series]) -> None:
        parts = await asyncio.to_thread(list, _parts(series))
        contents = await write_batch(self.bus, topics.CHECKPOINT_DATA, ((release.feed, part) for part in parts))
        checkpoint = self.by_release[release.id] = Checkpoint(release.feed, release.id, contents)
        await self.bus.send(self.topic, [Message(avro.encode(checkpoint), release.feed)])

    async def read(self, release: str) -> dict[str, Series] | None:
        checkpoint = self.by_release[release]
        try:
            async with Reader(self.bus, topics.CHECKPOINT_DATA) as reader:
                values = await read_batch(reader, checkpoint.contents)
            return await asyncio.to_thread(_series_in, values, checkpoint.feed)
        except (CorruptLogError, InputError):
            del self.by_release[release]
            return None


def _parts(series: Sequence[Series]) -> Iterator[bytes]:
    stored = [
        StoredSeries(each.name, each.title, each.frequency, each.measure, each.links, len(each.periods))
        for each in series
    ]
    rows = pl.DataFrame({name: np.concatenate([getattr(each, name) for each in series]) for name in OBSERVED})
    for start in range(0, len(stored), 500):
        yield avro.encode(CheckpointPart(tuple(stored[start : start + 500]), b""))
    for some in rows.iter_slices(_ROWS_A_RECORD):
        yield avro.encode(CheckpointPart((), pack(some)))


def _series_in(values: list[bytes], feed: Feed) -> dict[str, Series]:
    parts = [avro.decode(value, CheckpointPart) for value in values]
    stored, rows = (
        [each for part in parts for each in part.series],
        pl.concat(unpack(part.columns) for part in parts if part.columns),
    )
    ends = np.cumsum([each.rows for each in stored])[:-1]
    columns = (np.split(rows[name].to_numpy(), ends) for name in OBSERVED)
    return {
        each.name: Series(
            each.name, each.title, feed, each.frequency, each.measure, periods, values, volumes, statuses, each.links
        )
        for each, periods, values, volumes, statuses in zip(stored, *columns, strict=True)
    }
