"""The sales index on Kafka.

A refit moves nearly every figure, and a deleted sale can take a series away. So each release holds the whole index:
a tick for each series, and then the postcodes as chunks. The index at a version is simply its last release.
"""

import asyncio
import re
from typing import TypeGuard

from cachetools import LRUCache

from housetick.contracts.choices import Feed
from housetick.market.sales_index import SalesIndex
from housetick.market.series import News
from housetick.streaming.journal.batches import read_ticks
from housetick.streaming.journal.books import Chunk, encoded_chunks, rows_in
from housetick.streaming.journal.entries import Definition, Entry, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.ticks import decode_changes, encode_changes
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.reader import Reader

_INDEXES_KEPT = 2
_NOT_YET_BUILT = SalesIndex()
_USES_THE_INDEX = re.compile(r'"(local|arac)/|"method":"(local|arac)|"local_index":true|"home_corrections":')
"""This matches the JSON of a definition that names one of its series, or has a setting that reads it."""


def uses_sales_index(entry: Entry) -> bool:
    """Tell whether an entry is a definition that needs the index. Until there has been one, no processor reads it."""
    return isinstance(entry, Definition) and names_sales_index(entry.body or "")


def names_sales_index(definition_body: str) -> bool:
    return bool(_USES_THE_INDEX.search(definition_body))


def is_an_index_release(entry: Entry) -> TypeGuard[Release]:
    return isinstance(entry, Release) and entry.feed is Feed.SALES_INDEX


def index_release_at(ledger: Ledger, version: int) -> Release | None:
    """Return the last release of the index by a version. None is ever undone."""
    for _version, entry in reversed(ledger.non_cuts_between(0, version)):
        if is_an_index_release(entry):
            return entry
    return None


def encode_index(sales_index: SalesIndex) -> list[tuple[str, bytes]]:
    """Return the key and value of each record. There is at least one chunk, so even an empty index has a record."""
    ticks = encode_changes(News(series) for series in sales_index.series.values())
    return [*ticks, *(("postcodes", chunk) for chunk in encoded_chunks(sales_index.postcodes))]


def ticks_among(values: list[bytes]) -> list[bytes]:
    return [value for value in values if not avro.is_a(Chunk, value)]


def _decode_index(values: list[bytes]) -> SalesIndex:
    ticks = ticks_among(values)
    all_series = [news.series for news in decode_changes(Feed.SALES_INDEX, ticks) if isinstance(news, News)]
    return SalesIndex(series={series.name: series for series in all_series}, postcodes=rows_in(values[len(ticks) :]))


class SalesIndexes:
    """Reads the index of any version, and keeps the last few."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._reading = asyncio.Lock()
        self._by_hash: LRUCache[str, SalesIndex] = LRUCache(maxsize=_INDEXES_KEPT)

    async def at(self, version: int) -> SalesIndex:
        release = index_release_at(self._journal.ledger, version)
        if release is None:
            return _NOT_YET_BUILT
        async with self._reading:
            if release.ticks.sha256 not in self._by_hash:
                async with Reader(self._journal.bus, topics.ticks(Feed.SALES_INDEX)) as reader:
                    values = await read_ticks(reader, release)
                self._by_hash[release.ticks.sha256] = await asyncio.to_thread(_decode_index, values)
            return self._by_hash[release.ticks.sha256]
