"""Data first, then one journal entry: writing the data, and finding it again whole."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress

from housetick.contracts.errors import CorruptLogError
from housetick.streaming.journal.entries import Batch, new_id
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.kafka.topics import Topic

_HEADER = "housetick-batch"


async def write_batch(bus: Bus, topic: Topic, records: Iterable[tuple[str, bytes]], partition: int = 0) -> Batch:
    """`records` are keys and values."""
    batch_id, digest = new_id(), hashlib.sha256()

    def messages() -> Iterator[Message]:
        for key, value in records:
            digest.update(value)
            yield Message(value, key, partition, [(_HEADER, batch_id.encode())])

    offsets = await bus.send(topic, messages())
    return Batch(batch_id, len(offsets), digest.hexdigest(), min(offsets, default=0), max(offsets, default=-1) + 1)


async def read_batch(reader: Reader, batch: Batch) -> list[bytes]:
    with suppress(CorruptLogError):
        return await _between(reader, batch, batch.start, batch.end)
    # Offsets differ once a topic has been copied to another cluster.
    return await _between(reader, batch, 0, await reader.end())


async def _between(reader: Reader, batch: Batch, start: int, end: int) -> list[bytes]:
    mark = (_HEADER, batch.id.encode())
    values = [
        record.value or b""
        async for records in reader.range(start, end)
        for record in records
        if mark in record.headers
    ]
    digest = hashlib.sha256()
    for value in values:
        digest.update(value)
    if len(values) != batch.count or digest.hexdigest() != batch.sha256:
        fault = f"{len(values)} are there" if len(values) != batch.count else "their hash differs"
        raise CorruptLogError(
            f"{reader.place(batch.start)}: the journal names {batch.count} records of batch {batch.id}, and {fault}. "
            "No result can be trusted without them. Restore the topic."
        )
    return values
