"""Finding the bulk data that an entry names."""

from dataclasses import replace

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.errors import CorruptLogError
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Reader

TICKS = topics.ticks(Feed.HPI)


async def test_a_batch_is_found_when_its_offsets_are_wrong_and_refused_when_it_is_not_whole(bus):
    await bus.send(TICKS, [Message(b"another's")])
    batch = await write_batch(bus, TICKS, [("k", b"one"), ("k", b"two")])
    async with Reader(bus, TICKS) as reader:
        assert await read_batch(reader, replace(batch, start=50, end=52)) == [b"one", b"two"]
        with pytest.raises(CorruptLogError, match="names 3 records"):
            await read_batch(reader, replace(batch, count=3))
        with pytest.raises(CorruptLogError, match="hash differs"):
            await read_batch(reader, replace(batch, sha256="0"))
