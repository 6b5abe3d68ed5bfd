"""A checkpoint holds a feed's series as they stood after some release, so that a start need not read every tick.

A checkpoint is only a short cut. It is not in the journal, and one that cannot be read is passed over.
"""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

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

WORTH_A_CHECKPOINT = 2000
"""A checkpoint saves no time unless reading the releases would cost at least this much, as `cost_of` counts it."""

_FIXED_COST_OF_A_RELEASE = 3
_OBSERVATIONS_THAT_COST_A_TICK = 10
_SERIES_A_PART = 500
_OBSERVATIONS_A_PART = 30_000


@stored_as("Checkpoint")
@dataclass(frozen=True, slots=True)
class Checkpoint:
    """Says where to find a feed's series as they stood after the release that has the id `release`."""

    feed: Feed
    release: str
    contents: Batch


@stored_as("StoredSeries")
@dataclass(frozen=True, slots=True)
class StoredSeries:
    """The description of one series in a checkpoint. `rows` is the number of its observations."""

    name: str
    title: str
    frequency: Frequency
    measure: Measure
    links: tuple[Link, ...]
    rows: int


@stored_as("CheckpointPart")
@dataclass(frozen=True, slots=True)
class CheckpointPart:
    """One record of a checkpoint's contents.

    The first parts describe the `series`. The rest hold the observations of all those series, end to end and in the
    same order, as Arrow IPC streams in `columns`.
    """

    series: tuple[StoredSeries, ...]
    columns: bytes


def cost_of(release: Release) -> int:
    """Return the cost of reading a release, counted in ticks."""
    observations = release.new_observations + release.revised_observations
    return _FIXED_COST_OF_A_RELEASE + release.ticks.count + observations // _OBSERVATIONS_THAT_COST_A_TICK


class Checkpoints(Follower):
    """Knows which releases have a checkpoint, and writes and reads their contents."""

    def __init__(self, bus: Bus) -> None:
        super().__init__(bus, topics.CHECKPOINTS)
        self.by_release: dict[str, Checkpoint] = {}
        """Each checkpoint, by the id of the last release that it includes."""

    def take(self, record: Record) -> None:
        with suppress(InputError):
            checkpoint = avro.decode(record.value, Checkpoint)
            self.by_release[checkpoint.release] = checkpoint

    async def write(self, release: Release, series: Sequence[Series]) -> None:
        """Store a feed's series as they stood after a release: first the contents, then the record that names them."""
        parts = await asyncio.to_thread(list, _encoded_parts(series))
        contents = await write_batch(self.bus, topics.CHECKPOINT_DATA, ((release.feed, part) for part in parts))
        checkpoint = Checkpoint(feed=release.feed, release=release.id, contents=contents)
        self.by_release[release.id] = checkpoint
        await self.bus.send(self.topic, [Message(avro.encode(checkpoint), key=release.feed)])

    async def read(self, release_id: str) -> dict[str, Series] | None:
        """Return a checkpoint's series by name. If it cannot be read, forget the checkpoint and return None."""
        checkpoint = self.by_release[release_id]
        try:
            async with Reader(self.bus, topics.CHECKPOINT_DATA) as reader:
                values = await read_batch(reader, checkpoint.contents)
            return await asyncio.to_thread(_series_in, values, checkpoint.feed)
        except (CorruptLogError, InputError):
            del self.by_release[release_id]
            return None


def _encoded_parts(all_series: Sequence[Series]) -> Iterator[bytes]:
    descriptions = [_description_of(series) for series in all_series]
    observations = pl.DataFrame({column: _end_to_end(all_series, column) for column in OBSERVED})
    for start in range(0, len(descriptions), _SERIES_A_PART):
        part = CheckpointPart(series=tuple(descriptions[start : start + _SERIES_A_PART]), columns=b"")
        yield avro.encode(part)
    for rows in observations.iter_slices(_OBSERVATIONS_A_PART):
        yield avro.encode(CheckpointPart(series=(), columns=pack(rows)))


def _description_of(series: Series) -> StoredSeries:
    return StoredSeries(
        name=series.name,
        title=series.title,
        frequency=series.frequency,
        measure=series.measure,
        links=series.links,
        rows=len(series.periods),
    )


def _end_to_end(all_series: Sequence[Series], column: str) -> NDArray[Any]:
    return np.concatenate([getattr(series, column) for series in all_series])


def _series_in(values: list[bytes], feed: Feed) -> dict[str, Series]:
    """Rebuild the series that `_encoded_parts` was given, by name."""
    parts = [avro.decode(value, CheckpointPart) for value in values]
    descriptions = chain.from_iterable(part.series for part in parts)
    observations = pl.concat(unpack(part.columns) for part in parts if part.columns)
    columns = {column: observations[column].to_numpy() for column in OBSERVED}
    by_name = {}
    start = 0
    for stored in descriptions:
        own_rows = slice(start, start + stored.rows)
        by_name[stored.name] = Series(
            name=stored.name,
            title=stored.title,
            feed=feed,
            frequency=stored.frequency,
            measure=stored.measure,
            periods=columns["periods"][own_rows],
            values=columns["values"][own_rows],
            volumes=columns["volumes"][own_rows],
            statuses=columns["statuses"][own_rows],
            links=stored.links,
        )
        start = own_rows.stop
    return by_name
