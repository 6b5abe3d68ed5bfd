"""Sales on Kafka.

A release of sales keeps all of its file's rows, in shards, and the sales that stand are those that the releases come to
in order. So undoing one needs nothing worked out: it is only left out from then on.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass

import polars as pl

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.periods import today
from housetick.sales.guard import SalesComparison, SalesGuard
from housetick.sales.rows import ROW_COLUMNS, SHARDS, RowStatus, shard_numbers, standing_sales
from housetick.streaming.journal.batches import read_batch, read_ticks, write_batch
from housetick.streaming.journal.books import encoded_chunks, rows_in
from housetick.streaming.journal.entries import Batch, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader


@stored_as("StoredSales")
@dataclass(frozen=True, slots=True, kw_only=True)
class StoredSales:
    """Says where the rows of one file of sales are. It is the one record of a release, or of a hold, of sales."""

    shards: tuple[Batch, ...]
    replaced_ids: Batch
    """The file's ids that an earlier file has too. The earlier row may be in any shard, if a postcode has changed."""


async def write_sales(bus: Bus, rows: pl.DataFrame, *, replaced_ids: pl.Series) -> list[tuple[str, bytes]]:
    """Write a file's rows, and return the key and value of the record that names them."""
    shard_of_each_row = await asyncio.to_thread(shard_numbers, rows)
    shards = []
    for shard in range(SHARDS):
        its_rows = await asyncio.to_thread(_in_order_of_homes, rows, shard_of_each_row == shard)
        shards.append(await write_frame(bus, topics.SALES, its_rows))
    replaced = await write_frame(bus, topics.SALES, replaced_ids.to_frame("id"))
    return [(Feed.SALES, avro.encode(StoredSales(shards=tuple(shards), replaced_ids=replaced)))]


def _in_order_of_homes(rows: pl.DataFrame, is_wanted: pl.Series) -> pl.DataFrame:
    """In this order the rows take a fifth less room, and every later build has less sorting to do."""
    return rows.filter(is_wanted).sort("home", "day")


async def write_frame(bus: Bus, topic: topics.Topic, frame: pl.DataFrame) -> Batch:
    chunks = await asyncio.to_thread(list, encoded_chunks(frame))
    return await write_batch(bus, topic, (("rows", chunk) for chunk in chunks))


async def read_frame(reader: Reader, batch: Batch) -> pl.DataFrame:
    return await asyncio.to_thread(rows_in, await read_batch(reader, batch))


async def rows_named_by(bus: Bus, record: bytes) -> pl.DataFrame:
    """Return all the rows of one file, given its `StoredSales`."""
    parts = [part async for part in _rows_of(bus, [avro.decode(record, StoredSales)])]
    return pl.concat(parts, rechunk=False)


def sales_releases(ledger: Ledger, version: int) -> dict[int, Release]:
    """Return the releases of sales that stand at a version, by their own versions."""
    return {
        its_version: entry
        for its_version, entry in ledger.standing_at(version)
        if isinstance(entry, Release) and entry.feed is Feed.SALES
    }


class SalesShard:
    """Reads the sales of one shard. It keeps their chunks as they are on Kafka, so an update reads only its own."""

    def __init__(self, journal: Journal, number: int) -> None:
        self._journal = journal
        self._number = number
        self._chunks_by_batch: dict[Batch, list[bytes]] = {}

    async def at(self, version: int) -> pl.DataFrame:
        """Return the sales that stand at a version."""
        batches = []
        for position, stored in enumerate(await _files_at(self._journal, version)):
            if position:  # What the first file replaced has since been undone.
                batches.append(stored.replaced_ids)
            batches.append(stored.shards[self._number])
        async with Reader(self._journal.bus, topics.SALES) as reader:
            chunks = {batch: self._chunks_by_batch.get(batch) or await read_batch(reader, batch) for batch in batches}
        self._chunks_by_batch = chunks
        return await asyncio.to_thread(_standing_sales_in, list(chunks.values()))


def _standing_sales_in(chunks_by_batch: list[list[bytes]]) -> pl.DataFrame:
    """A batch that has only ids stands for their deletion. The rows that replace them follow, in some shard."""
    deleted = pl.lit(RowStatus.DELETED.value, pl.UInt8)
    files = []
    for rows in map(rows_in, chunks_by_batch):
        if rows.columns == ["id"]:
            rows = pl.concat([pl.DataFrame(schema=ROW_COLUMNS), rows.with_columns(status=deleted)], how="diagonal")
        files.append(rows)
    return standing_sales(files)


async def compared_with_known(journal: Journal, rows: pl.DataFrame, *, version: int) -> SalesComparison:
    """Compare a file's rows with the sales at a version. Those are read a shard at a time, and are not kept."""
    guard = await asyncio.to_thread(SalesGuard, rows)
    async for known in _rows_of(journal.bus, await _files_at(journal, version)):
        await asyncio.to_thread(guard.see, known)
    return await asyncio.to_thread(guard.comparison, today())


async def _files_at(journal: Journal, version: int) -> list[StoredSales]:
    files = []
    async with Reader(journal.bus, topics.ticks(Feed.SALES)) as reader:
        for release in sales_releases(journal.ledger, version).values():
            (record,) = await read_ticks(reader, release)
            files.append(avro.decode(record, StoredSales))
    return files


async def _rows_of(bus: Bus, files: Iterable[StoredSales]) -> AsyncIterator[pl.DataFrame]:
    async with Reader(bus, topics.SALES) as reader:
        for stored in files:
            for batch in stored.shards:
                yield await read_frame(reader, batch)
