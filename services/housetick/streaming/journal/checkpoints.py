"""A checkpoint holds a feed's series as they stood after some release, so that a start need not read every tick.

A checkpoint is only a short cut. It is not in the journal, and one that cannot be read is passed over.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.market.series import Series
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.contents import Contents, decode_contents, encode_contents
from housetick.streaming.journal.entries import Batch, Release
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Reader, Record

WORTH_A_CHECKPOINT = 2000
"""A checkpoint saves no time unless reading the releases would cost at least this much, as `cost_of` counts it."""

_FIXED_COST_OF_A_RELEASE = 3
_OBSERVATIONS_THAT_COST_A_TICK = 10


@stored_as("Checkpoint")
@dataclass(frozen=True, slots=True)
class Checkpoint:
    """Says where to find a feed's series as they stood after the release that has the id `release`."""

    feed: Feed
    release: str
    contents: Batch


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
        parts = await asyncio.to_thread(list, encode_contents(Contents(series=tuple(series))))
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
            contents = await asyncio.to_thread(decode_contents, values, checkpoint.feed)
        except (CorruptLogError, InputError):
            del self.by_release[release_id]
            return None
        return {series.name: series for series in contents.series}
