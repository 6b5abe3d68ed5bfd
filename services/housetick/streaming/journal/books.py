"""Writing a book's loans to Kafka, and reading them back.

Each book has its own topic, with a partition for each shard. The loans travel as chunks of Arrow columns, because
decoding them one by one would be hundreds of times slower.
"""

import asyncio
import io
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from housetick.books.changes import shard_numbers
from housetick.books.loans import kind_of
from housetick.books.own_columns import own_columns_of
from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.entries import Batch, Book
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE, Bus
from housetick.streaming.kafka.reader import Reader

_LOANS_A_CHUNK = 32_768
_REJECTS_PARTITION = 0
"""The rows of a tape that were left out are a batch of their own, beside the first shard."""


@stored_as("Chunk")
@dataclass(frozen=True, slots=True)
class Chunk:
    """Some loans of one shard, as an Arrow IPC stream."""

    columns: bytes


def pack(frame: pl.DataFrame) -> bytes:
    """Return a frame as a compressed Arrow IPC stream."""
    buffer = io.BytesIO()
    # The oldest layout stores only these rows' text. The newest would carry the whole frame's along with a slice.
    frame.write_ipc_stream(buffer, compression="zstd", compat_level=pl.CompatLevel.oldest())
    return buffer.getvalue()


def unpack(columns: bytes) -> pl.DataFrame:
    """Return the frame that `pack` was given."""
    return pl.read_ipc_stream(columns)


async def changes_so_far(journal: Journal) -> int:
    """Return the offset that the next loan change will have.

    Call this as a load begins, and put it in the book's entry. Changes that are made while the load runs then apply
    on top of the new book.
    """
    await journal.catch_up()
    return max(journal.ledger.next_change_offset, await journal.bus.end_offset(topics.LOAN_CHANGES))


async def write_book(journal: Journal, portfolio: str, loans: pl.DataFrame, changes_from: int, source: str) -> int:
    """Replace a portfolio's book with made-up loans, which no guard looks at. Return the version that does it."""
    book = Book(
        portfolio=portfolio,
        source=source,
        sha256="",
        loans=loans.height,
        shards=(),
        changes_from=changes_from,
        kind=kind_of(loans),
        own_columns=own_columns_of(loans),
    )
    version = await journal.append(await with_loans_written(journal.bus, book, loans=loans, rejects=None))
    check_kind(journal, portfolio, book.kind)
    assert version is not None
    return version


async def with_loans_written(bus: Bus, book: Book, *, loans: pl.DataFrame, rejects: pl.DataFrame | None) -> Book:
    """Write a book's loans and its tape's rejected rows. Return its entry, which is not yet in the journal."""
    topic = topics.chunks(book.id)
    await bus.ensure(topic)
    shard_count = bus.partitions(topic)
    shard_of_each_loan = await asyncio.to_thread(shard_numbers, loans, shard_count)
    shard_batches = []
    for shard in range(shard_count):
        shard_batches.append(await write_rows(bus, book, loans.filter(shard_of_each_loan == shard), partition=shard))
    rejects_batch = None
    if rejects is not None and rejects.height:
        rejects_batch = await write_rows(bus, book, rejects, partition=_REJECTS_PARTITION)
    return replace(book, shards=tuple(shard_batches), rejects=rejects_batch)


async def write_rows(bus: Bus, book: Book, rows: pl.DataFrame, *, partition: int) -> Batch:
    # The generator does its work only when `list` runs it, which is in the thread.
    chunks = await asyncio.to_thread(list, encoded_chunks(rows))
    records = ((book.portfolio, chunk) for chunk in chunks)
    return await write_batch(bus, topics.chunks(book.id), records, partition=partition)


def check_kind(journal: Journal, portfolio: str, kind: BookKind) -> None:
    """Refuse loans of one kind for a portfolio that already has a book of another."""
    book = journal.ledger.books.get(portfolio)
    if book is not None and book.kind is not kind:
        raise InputError(f'"{portfolio}" is a book of {book.kind} loans, and these are {kind}. Use another name.')


def encoded_chunks(loans: pl.DataFrame, loans_a_chunk: int = _LOANS_A_CHUNK) -> Iterator[bytes]:
    """Yield the loans as chunks that Kafka will take. There is at least one, so an empty shard keeps its columns."""
    for start in range(0, max(loans.height, 1), loans_a_chunk):
        part = loans.slice(start, loans_a_chunk)
        chunk = avro.encode(Chunk(pack(part)))
        if len(chunk) <= LARGEST_MESSAGE:
            yield chunk
        else:
            yield from encoded_chunks(part, loans_a_chunk // 2)


async def read_rejects(bus: Bus, book: Book) -> pl.DataFrame:
    """Return the rows of a book's tape that were left out."""
    if book.rejects is None:
        return pl.DataFrame()
    return await read_rows(bus, book, book.rejects, partition=_REJECTS_PARTITION)


async def read_rows(bus: Bus, book: Book, batch: Batch, *, partition: int) -> pl.DataFrame:
    async with Reader(bus, topics.chunks(book.id), partition) as reader:
        values = await read_batch(reader, batch)
    return await asyncio.to_thread(rows_in, values)


def rows_in(values: list[bytes]) -> pl.DataFrame:
    """Return the rows that `encoded_chunks` was given."""
    chunks = (avro.decode(value, Chunk) for value in values)
    return pl.concat(unpack(chunk.columns) for chunk in chunks)
