"""Writing the bulk data that a journal entry names, and finding it again whole.

Writers may interleave on a topic, or die half-way. So each record carries its batch's id in a header, and the entry
holds the batch's count and hash. Records that no entry names are never seen.
"""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from housetick.contracts.errors import CorruptLogError
from housetick.streaming.journal.entries import Batch, Release, new_id
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.kafka.topics import Topic

_BATCH_ID_HEADER = "housetick-batch"


async def write_batch(bus: Bus, topic: Topic, records: Iterable[tuple[str, bytes]], partition: int = 0) -> Batch:
    """Write pairs of key and value, and return the `Batch` that names them once Kafka has them all."""
    batch, messages = unwritten_batch(records, partition)
    offsets = await bus.send(topic, messages)
    return replace(batch, start=offsets[0], end=offsets[-1] + 1) if offsets else batch


def unwritten_batch(records: Iterable[tuple[str, bytes]], partition: int = 0) -> tuple[Batch, list[Message]]:
    """Return the messages for some records, and a `Batch` that names them but cannot yet say where they lie."""
    batch_id = new_id()
    headers = [_header_of(batch_id)]
    digest = hashlib.sha256()
    messages = []
    for key, value in records:
        digest.update(value)
        messages.append(Message(value=value, key=key, partition=partition, headers=headers))
    return Batch(id=batch_id, count=len(messages), sha256=digest.hexdigest(), start=0, end=0), messages


async def read_ticks(reader: Reader, release: Release) -> list[bytes]:
    """Return the values of a release's ticks, from its own entry if it carries them."""
    return list(release.small_ticks) or await read_batch(reader, release.ticks)


async def read_batch(reader: Reader, batch: Batch) -> list[bytes]:
    """Return the values of a batch's records, and raise CorruptLogError unless they are exactly what was written."""
    with suppress(CorruptLogError):
        return await _read_between(reader, batch, start=batch.start, end=batch.end)
    # Offsets differ once a topic has been copied to another cluster, so the whole partition is searched.
    return await _read_between(reader, batch, start=0, end=await reader.end())


def _header_of(batch_id: str) -> tuple[str, bytes]:
    return _BATCH_ID_HEADER, batch_id.encode()


async def _read_between(reader: Reader, batch: Batch, *, start: int, end: int) -> list[bytes]:
    header = _header_of(batch.id)
    values = []
    async for records in reader.range(start, end):
        values += [record.value or b"" for record in records if header in record.headers]
    if fault := _fault_in(values, batch):
        raise CorruptLogError(
            f"{reader.place(batch.start)}: the journal names {batch.count} records of batch {batch.id}, and {fault}. "
            "No result can be trusted without them. Restore the topic."
        )
    return values


def _fault_in(values: list[bytes], batch: Batch) -> str | None:
    """Say how these values differ from the batch that was written, or return None if they do not."""
    if len(values) != batch.count:
        return f"{len(values)} are there"
    digest = hashlib.sha256()
    for value in values:
        digest.update(value)
    if digest.hexdigest() != batch.sha256:
        return "their hash differs"
    return None
