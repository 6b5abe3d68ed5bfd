"""The shards that a worker holds, each brought to whichever version is asked for.

A shard at a version is its loans as they were loaded, with the loan changes up to that version on top. Reading the
loans is slow and applying changes is quick, so a few versions of each shard are kept to start from.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from housetick.books.shard import Shard
from housetick.streaming.journal.books import read_shard
from housetick.streaming.journal.entries import Book
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loan_changes import LoanChanges

_VERSIONS_KEPT = 3
"""That is the latest, and room for an export or a look-up to stay at an earlier one while changes go on."""
_BEFORE_ANY_CHANGE = 0
"""The version that is given to a shard as it was loaded."""


class _ShardKey(NamedTuple):
    portfolio: str
    number: int


@dataclass(frozen=True, slots=True)
class _Snapshot:
    """One shard of one book, with the loan changes up to a version applied."""

    book: Book
    version: int
    shard: Shard


class _Snapshots:
    """The few snapshots that are kept of one shard of a portfolio."""

    def __init__(self) -> None:
        self.kept: list[_Snapshot] = []
        """The snapshot that was asked for longest ago is first."""

    def nearest(self, book: Book, version: int) -> _Snapshot | None:
        """Return the latest snapshot of this book from which a version can be reached. Changes cannot be undone."""
        return _newest(snapshot for snapshot in self.kept if snapshot.book == book and snapshot.version <= version)

    def forget_up_to(self, version: int) -> None:
        self.kept = [snapshot for snapshot in self.kept if snapshot.version > version]

    def add(self, added: _Snapshot) -> None:
        """Keep a snapshot, and forget any that cost too much memory. The newest always stays."""
        snapshots = [snapshot for snapshot in self.kept if snapshot.version != added.version]
        snapshots.append(added)
        newest = max(snapshots, key=lambda snapshot: snapshot.version)
        # Snapshots that share the newest one's columns cost little. Of any others, keep only the one in use.
        self.kept = [
            snapshot for snapshot in snapshots if snapshot.shard.base is newest.shard.base or snapshot is added
        ]
        if len(self.kept) > _VERSIONS_KEPT:
            least_used = next(snapshot for snapshot in self.kept if snapshot is not newest)
            self.kept.remove(least_used)


def _newest(snapshots: Iterable[_Snapshot]) -> _Snapshot | None:
    return max(snapshots, key=lambda snapshot: snapshot.version, default=None)


class ShardStore:
    """Gives any shard of any book at any version, and reads from Kafka only what it does not already hold."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._changes = LoanChanges(journal)
        self._snapshots: defaultdict[_ShardKey, _Snapshots] = defaultdict(_Snapshots)
        self._locks: defaultdict[_ShardKey, asyncio.Lock] = defaultdict(asyncio.Lock)

    @property
    def loans(self) -> int:
        """The number of loans that are held, counting each shard once, at its newest version."""
        newest_of_each = (_newest(snapshots.kept) for snapshots in self._snapshots.values())
        return sum(len(snapshot.shard) for snapshot in newest_of_each if snapshot is not None)

    def keep_only(self, is_ours: Callable[[int], bool]) -> None:
        """Forget every shard whose number `is_ours` refuses, as when a rebalance has given it to another worker."""
        for key in list(self._snapshots):
            if not is_ours(key.number):
                del self._snapshots[key]

    async def at(self, book: Book, number: int, version: int) -> Shard:
        """Return one shard of a book as it stood at a version, which the journal must already have reached."""
        self._forget_portfolios_gone(but_for=book.portfolio)
        key = _ShardKey(book.portfolio, number)
        async with self._locks[key]:
            snapshots = self._snapshots[key]
            start = snapshots.nearest(book, version)
            if start is None:
                # Any earlier snapshots are of a book that has been replaced. Free them before loading another.
                snapshots.forget_up_to(version)
                start = await self._as_loaded(book, number)
            shard = start.shard
            changes = await self._changes.of_book(book, after=start.version, up_to=version)
            if changes:
                shard = await asyncio.to_thread(shard.with_changes, changes)
            snapshots.add(_Snapshot(book=book, version=version, shard=shard))
            return shard

    def _forget_portfolios_gone(self, *, but_for: str) -> None:
        """Free the loans of books that have been removed or renamed."""
        books = self._journal.ledger.books
        for key in list(self._snapshots):
            if key.portfolio not in books and key.portfolio != but_for:
                del self._snapshots[key]

    async def _as_loaded(self, book: Book, number: int) -> _Snapshot:
        # A prune is in the journal before the book's topic is deleted, so catching up tells it from lost data.
        await self._journal.catch_up()
        self._journal.ledger.check_not_pruned(book)
        loans = await read_shard(self._journal.bus, book, number)
        shard = await asyncio.to_thread(Shard.of, loans, number=number, shards=len(book.shards))
        return _Snapshot(book=book, version=_BEFORE_ANY_CHANGE, shard=shard)
