"""Books on Kafka: a topic for each, a partition for each shard, and columns in chunks."""

import asyncio
import io
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from housetick.books.loans import kind_of
from housetick.books.shard import shard_numbers
from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.progress import progress
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.entries import Batch, Book, new_id
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE, Bus
from housetick.streaming.kafka.reader import Reader

_LOANS_A_CHUNK = 32_768


@stored_as("Chunk")
@dataclass(frozen=True, slots=True)
class Chunk:
    """Some loans of one shard, as an Arrow IPC stream."""

    columns: bytes


def pack(frame: pl.DataFrame) -> bytes:
    out = io.BytesIO()
    # The oldest layout stores only these rows' text. The newest would carry the whole frame's along with a slice.
    frame.write_ipc_stream(out, compression="zstd", compat_level=pl.CompatLevel.oldest())
    return out.getvalue()


def unpack(columns: bytes) -> pl.DataFrame:
    return pl.read_ipc_stream(columns)


async def changes_so_far(journal: Journal) -> int:
    """Call this as a load begins: changes made while it runs will apply on top of the new book."""
    await journal.catch_up()
    return max(journal.ledger.cut, await journal.bus.end_offset(topics.LOAN_CHANGES))


async def write_book(
    journal: Journal,
    portfolio: str,
    loans: pl.DataFrame,
    changes_from: int,
    source: str,
    sha256: str = "",
    rejects: pl.DataFrame | None = None,
) -> int:
    """Replace a portfolio's book, and give the version that does it."""
    checked_name(portfolio, "portfolio")
    bus, book_id, kind = journal.bus, new_id(), kind_of(loans)
    check_kind(journal, portfolio, kind)
    topic = topics.chunks(book_id)
    await bus.ensure(topic)

    async def write(rows: pl.DataFrame, shard: int) -> Batch:
        chunks = await asyncio.to_thread(list, _chunks(rows, _LOANS_A_CHUNK))
        return await write_batch(bus, topic, ((portfolio, chunk) for chunk in chunks), shard)

    numbers = await asyncio.to_thread(shard_numbers, loans, bus.partitions(topic))
    shards = []
    with progress(f"Loading {portfolio}", bus.partitions(topic)) as advance:
        for shard in range(bus.partitions(topic)):
            shards.append(await write(loans.filter(numbers == shard), shard))
            advance(1)
    book = Book(
        id=book_id,
        portfolio=portfolio,
        source=source,
        sha256=sha256,
        loans=loans.height,
        shards=tuple(shards),
        changes_from=changes_from,
        kind=kind,
        rejected_rows=0 if rejects is None else rejects.height,
        rejects=await write(rejects, 0) if rejects is not None and rejects.height else None,
    )
    version = await journal.append(book)
    check_kind(journal, portfolio, kind)
    assert version is not None
    return version


def check_kind(journal: Journal, portfolio: str, kind: BookKind) -> None:
    if (book := journal.ledger.books.get(portfolio)) and book.kind is not kind:
        raise InputError(f'"{portfolio}" is a book of {book.kind} loans, and these are {kind}. Use another name.')


def _chunks(loans: pl.DataFrame, size: int) -> Iterator[bytes]:
    """At least one, so that an empty shard still has its columns."""
    for start in range(0, max(loans.height, 1), size):
        part = loans.slice(start, size)
        chunk = avro.encode(Chunk(pack(part)))
        yield from [chunk] if len(chunk) <= LARGEST_MESSAGE else _chunks(part, size // 2)


async def read_shard(bus: Bus, book: Book, shard: int) -> pl.DataFrame:
    return await _read(bus, book, book.shards[shard], shard)


async def read_rejects(bus: Bus, book: Book) -> pl.DataFrame:
    return await _read(bus, book, book.rejects, 0) if book.rejects else pl.DataFrame()


async def _read(bus: Bus, book: Book, batch: Batch, partition: int) -> pl.DataFrame:
    async with Reader(bus, topics.chunks(book.id), partition) as reader:
        values = await read_batch(reader, batch)
    return await asyncio.to_thread(lambda: pl.concat(unpack(avro.decode(value, Chunk).columns) for value in values))
