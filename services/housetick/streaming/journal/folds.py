"""A fold is a book with its loan changes up to some version folded in, stored beside the book as it was loaded.

It is only a short cut: it is not in the journal, and one that cannot be read is passed over.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.streaming.journal.books import read_rows, write_rows
from housetick.streaming.journal.entries import Batch, Book
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loan_changes import LoanChanges
from housetick.streaming.journal.snapshots import FoldPlace, Snapshot, snapshot_by
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Reader

AS_LOADED = 0
"""The version that is given to a book's loans before any change."""


@stored_as("Fold")
@dataclass(frozen=True, slots=True)
class Fold:
    """Names each shard of the book with the id `book`, as it stood at a version."""

    book: str
    version: int
    shards: tuple[Batch, ...]


async def place_of_fold(journal: Journal, book: Book, version: int) -> FoldPlace | None:
    """Find a book's last fold up to a version."""
    versions_to_try = [version]
    retired_at = journal.ledger.retired_at.get(book.id)
    if retired_at is not None and retired_at <= version:
        # A snapshot lists only live books, so one that an undo has just brought back is looked for where it last was.
        versions_to_try.append(retired_at - 1)
    for latest in versions_to_try:
        snapshot = await snapshot_by(journal.bus, latest)
        for place in snapshot.folds if snapshot else ():
            if place.book == book.id:
                return place
    return None


async def stored_loans(
    bus: Bus, book: Book, numbers: Sequence[int], place: FoldPlace | None
) -> tuple[int, pl.DataFrame]:
    """Return the loans of some shards, from a fold or else as they were loaded, and the version that they are at."""
    if place:
        with suppress(CorruptLogError, InputError):
            async with Reader(bus, topics.chunks(book.id)) as reader:
                record = await reader.record_at(place.offset)
            fold = avro.decode(record.value if record else None, Fold)
            if (fold.book, fold.version) == (book.id, place.version):
                return fold.version, await _loans_in(bus, book, fold.shards, numbers)
    return AS_LOADED, await _loans_in(bus, book, book.shards, numbers)


async def _loans_in(bus: Bus, book: Book, shards: Sequence[Batch], numbers: Sequence[int]) -> pl.DataFrame:
    parts = await asyncio.gather(*(read_rows(bus, book, shards[number], partition=number) for number in numbers))
    return pl.concat(parts, how="diagonal")


async def shard_loans_at(
    changes: LoanChanges, book: Book, number: int, *, version: int, place: FoldPlace | None
) -> pl.DataFrame:
    """Return one shard's loans at a version, starting from the fold at `place` if there is one."""
    stored_at, loans = await stored_loans(changes.journal.bus, book, [number], place)
    net_changes = await changes.of_book(book, after=stored_at, up_to=version)
    return await asyncio.to_thread(net_changes.applied_to, loans, number=number, shards=len(book.shards))


async def write_fold(changes: LoanChanges, book: Book, *, at: Snapshot, earlier: FoldPlace | None) -> FoldPlace:
    """Store a book as it stood at a snapshot's version, one shard at a time, and return where it is."""
    bus = changes.journal.bus
    shards = []
    loan_count = 0
    for number in range(len(book.shards)):
        loans = await shard_loans_at(changes, book, number, version=at.version, place=earlier)
        shards.append(await write_rows(bus, book, loans, partition=number))
        loan_count += loans.height
    fold = Fold(book=book.id, version=at.version, shards=tuple(shards))
    (offset,) = await bus.send(topics.chunks(book.id), [Message(avro.encode(fold), key=book.portfolio)])
    return FoldPlace(
        book=book.id, version=at.version, next_change_offset=at.next_change_offset, offset=offset, loans=loan_count
    )
