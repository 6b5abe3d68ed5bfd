"""Writing the bulk data that a journal entry names, and finding it again whole.

Writers may interleave on a topic, or die half-way. So each record carries its batch's id in a header, and the entry
holds the batch's count and hash. Records that no entry names are never seen.
"""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress

from housetick.contracts.errors import CorruptLogError
from housetick.streaming.journal.entries import Batch, new_id
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.kafka.topics import Topic

_BATCH_ID_HEADER = "housetick-batch"


async def write_batch(bus: Bus, topic: Topic, records: Iterable[tuple[str, bytes]], partition: int = 0) -> Batch:
    """Write pairs of key and value, and return the `Batch` that names them once Kafka has them all."""
    batch_id = new_id()
    headers = [_header_of(batch_id)]
    digest = hashlib.sha256()

    def messages() -> Iterator[Message]:
        for key, value in records:
            digest.update(value)
            yield Message(value=value, key=key, partition=partition, headers=headers)

    offsets = await bus.send(topic, messages())
    return Batch(
        id=batch_id,
        count=len(offsets),
        sha256=digest.hexdigest(),
        start=min(offsets) if offsets else 0,
        end=max(offsets) + 1 if offsets else 0,
    )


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
