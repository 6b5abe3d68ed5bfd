"""The shards that a worker holds, each brought to whichever version is asked for."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from housetick.books.shard import Shard
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.loans import LoanChange
from housetick.streaming.journal.books import read_shard
from housetick.streaming.journal.entries import Book, Cut
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.reader import Reader

_VERSIONS_KEPT = 3
"""The latest, and room for an export or a look-up to stay at an earlier one while changes go on."""
_CHANGES_KEPT = 100_000


@dataclass(frozen=True, slots=True)
class _Held:
    book: str
    version: int
    shard: Shard


class ShardStore:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._held: defaultdict[tuple[str, int], list[_Held]] = defaultdict(list)
        self._locks: defaultdict[tuple[str, int], asyncio.Lock] = defaultdict(asyncio.Lock)
        self._reader = Reader(journal.bus, topics.LOAN_CHANGES)
        self._reading = asyncio.Lock()
        self._cuts: dict[str, list[tuple[int, LoanChange]]] = {}

    @property
    def loans(self) -> int:
        return sum(len(max(held, key=lambda each: each.version).shard) for held in self._held.values() if held)

    def keep_only(self, is_ours: Callable[[int], bool]) -> None:
        for key in [key for key in self._held if not is_ours(key[1])]:
            del self._held[key]

    async def at(self, book: Book, number: int, version: int) -> Shard:
        key = book.portfolio, number
        async with self._locks[key]:
            held = self._held[key]
            usable = (each for each in held if each.book == book.id and each.version <= version)
            start = max(usable, key=lambda each: each.version, default=None)
            if start is None:
                held[:] = [each for each in held if each.version > version]  # Free a replaced book first.
                await self._journal.catch_up()
                self._journal.ledger.check_not_pruned(book)
                loans = await read_shard(self._journal.bus, book, number)
                start = _Held(book.id, 0, await asyncio.to_thread(Shard.of, loans, number, len(book.shards)))
            shard = start.shard
            if changes := await self._changes(book, start.version, version):
                shard = await asyncio.to_thread(shard.with_changes, changes)
            held[:] = [*(each for each in held if each.version != version), _Held(book.id, version, shard)]
            newest = max(held, key=lambda each: each.version)
            # Versions that share the newest one's columns cost little. Of any others, keep only the one in use.
            held[:] = [each for each in held if each.shard.base is newest.shard.base or each is held[-1]]
            if len(held) > _VERSIONS_KEPT:
                held.remove(next(each for each in held if each is not newest))
            return shard

    async def _changes(self, book: Book, after: int, up_to: int) -> list[LoanChange]:
        last: dict[str, LoanChange] = {}
        for entry in self._journal.ledger.entries[after:up_to]:
            if isinstance(entry, Cut) and book.portfolio in entry.portfolios and entry.end > book.changes_from:
                for offset, change in await self._in_cut(entry):
                    if change.portfolio == book.portfolio and offset >= book.changes_from:
                        last[change.subject] = change
        return list(last.values())

    async def _in_cut(self, cut: Cut) -> list[tuple[int, LoanChange]]:
        """Decoded once for all the shards."""
        async with self._reading:
            if cut.id not in self._cuts:
                while sum(map(len, self._cuts.values())) > _CHANGES_KEPT or len(self._cuts) > 1000:
                    del self._cuts[next(iter(self._cuts))]
                rejected = set(cut.rejected)
                self._cuts[cut.id] = [
                    (record.offset, self._decode(record.offset, record.value))
                    async for records in self._reader.range(cut.start, cut.end)
                    for record in records
                    if record.offset not in rejected
                ]
            return self._cuts[cut.id]

    def _decode(self, offset: int, value: bytes | None) -> LoanChange:
        try:
            return avro.decode_inbound(value, LoanChange)
        except InputError as error:
            raise CorruptLogError(
                f"{self._reader.place(offset)}: an accepted loan change cannot be read. {error}"
            ) from None
