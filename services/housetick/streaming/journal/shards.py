"""The shards that a worker holds, each brought to whichever version is asked for.

A shard at a version is its stored loans, with the loan changes since they were stored on top. Reading the loans is
slow and applying changes is quick, so a few versions of each shard are kept to start from. A shard of the past is
built apart from the live one, so that asking for it never delays a release.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from housetick.books.shard import Shard
from housetick.streaming.journal.entries import Book
from housetick.streaming.journal.folds import place_of_fold, stored_loans
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loan_changes import LoanChanges

WHOLE_BOOK = -1
"""The number of the shard that is all of a small book."""

_LIVE_VERSIONS_KEPT = 3
"""That is the latest, and room for an export or a look-up to stay at an earlier one while changes go on."""
_PAST_VERSIONS_KEPT = 1
_SECONDS_THE_PAST_IS_KEPT = 120
_FAR_BEHIND = 5000
"""A shard that is more versions than this behind may be quicker to read again, from a fold."""


class ShardKey(NamedTuple):
    portfolio: str
    number: int


@dataclass(frozen=True, slots=True, eq=False)
class _Held:
    """One shard of one book, with the loan changes up to a version applied."""

    book: Book
    version: int
    shard: Shard


class _Shelf:
    """The shards of the present, or those of the past, with what is needed to build them."""

    def __init__(self, journal: Journal, versions_kept: int) -> None:
        self.changes = LoanChanges(journal)
        self.held: dict[ShardKey, list[_Held]] = {}
        """For each key, the one that was put here longest ago is first."""
        self.locks: defaultdict[ShardKey, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._versions_kept = versions_kept

    def put(self, key: ShardKey, added: _Held) -> None:
        """Keep a shard. Earlier ones stay only if they share its columns, and so cost little."""
        others = [
            held
            for held in self.held.get(key, ())
            if held.version != added.version and held.shard.base is added.shard.base
        ]
        self.held[key] = [*others, added][-self._versions_kept :]

    def keep_only(self, is_wanted: Callable[[ShardKey], bool]) -> None:
        self.held = {key: held for key, held in self.held.items() if is_wanted(key)}


class ShardStore:
    """Gives any shard of any book at any version, and reads from Kafka only what it does not already hold."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._live = _Shelf(journal, _LIVE_VERSIONS_KEPT)
        self._past = _Shelf(journal, _PAST_VERSIONS_KEPT)
        self._freeing_the_past: asyncio.TimerHandle | None = None
        self._books_seen = journal.ledger.books

    @property
    def loans(self) -> int:
        """The number of loans that are held, counting each shard once, at its newest version."""
        return sum(len(held[-1].shard) for held in (self._past.held | self._live.held).values())

    def keep_only(self, is_ours: Callable[[ShardKey], bool]) -> None:
        """Forget every shard that `is_ours` refuses, as when a rebalance has given it to another worker."""
        self._live.keep_only(is_ours)
        self._past.keep_only(is_ours)

    async def at(self, book: Book, number: int, version: int, *, for_the_processor: bool = False) -> Shard:
        """Return one shard of a book as it stood at a version, which the journal must already have reached.

        Only the processor moves the live shard on, so that it always finds the one that it needs next.
        """
        self._free_what_is_unused()
        key = ShardKey(book.portfolio, number)
        nearest = self._nearest(key, book, version)
        last_change_by = self._journal.ledger.cuts.last_for(book.names, up_to=version)
        if nearest and last_change_by <= nearest.version and nearest in self._live.held.get(key, ()):
            return nearest.shard
        del nearest  # It may be about to be freed.
        shelf = self._live
        if not for_the_processor and not self._is_the_first_of_the_present(key, book, version):
            shelf = self._past
        async with shelf.locks[key]:
            start = await self._start_for(key, book, version, shelf)
            changes = await shelf.changes.of_book(book, after=start.version, up_to=version)
            shard = await asyncio.to_thread(start.shard.with_changes, changes) if changes else start.shard
            shelf.put(key, _Held(book=book, version=version, shard=shard))
            if shelf is self._past:
                self._free_the_past_later()
            return shard

    def _is_the_first_of_the_present(self, key: ShardKey, book: Book, version: int) -> bool:
        """Say whether a shard is not yet held, and is wanted as it is now. The processor will then want it too."""
        ledger = self._journal.ledger
        is_held = any(held.book == book for held in self._live.held.get(key, ()))
        is_up_to_date = version >= ledger.cuts.last_for(book.names, up_to=ledger.version)
        return not is_held and is_up_to_date and ledger.books.get(book.portfolio) == book

    async def _start_for(self, key: ShardKey, book: Book, version: int, shelf: _Shelf) -> _Held:
        """Return the latest form of a shard from which a version can be reached. Changes cannot be taken back."""
        nearest = self._nearest(key, book, version)
        cuts = self._journal.ledger.cuts
        last_old_cut = cuts.last_for(book.names, up_to=min(version, cuts.forgotten_to))
        if nearest and last_old_cut - nearest.version <= _FAR_BEHIND:
            return nearest
        has_changed = cuts.last_for(book.names, up_to=version) > 0
        place = await place_of_fold(self._journal, book, version) if has_changed else None
        if nearest and (place is None or place.version <= nearest.version):
            return nearest
        # What the shelf holds is now of no use. Free it before loading more.
        del nearest
        shelf.held.pop(key, None)
        # A prune is in the journal before the book's topic is deleted, so catching up tells it from lost data.
        await self._journal.catch_up()
        self._journal.ledger.check_not_pruned(book)
        if key.number == WHOLE_BOOK:
            stored_at, loans = await stored_loans(self._journal.bus, book, range(len(book.shards)), place)
            shard = await asyncio.to_thread(Shard.of, loans)
        else:
            stored_at, loans = await stored_loans(self._journal.bus, book, [key.number], place)
            shard = await asyncio.to_thread(Shard.of, loans, number=key.number, shards=len(book.shards))
        return _Held(book=book, version=stored_at, shard=shard)

    def _nearest(self, key: ShardKey, book: Book, version: int) -> _Held | None:
        every_form = (*self._past.held.get(key, ()), *self._live.held.get(key, ()))
        usable = (held for held in every_form if held.book == book and held.version <= version)
        return max(usable, key=lambda held: held.version, default=None)

    def _free_the_past_later(self) -> None:
        """Free the past once nobody has asked about it for a while, even if no other ticket comes."""
        if self._freeing_the_past:
            self._freeing_the_past.cancel()
        self._freeing_the_past = asyncio.get_running_loop().call_later(
            _SECONDS_THE_PAST_IS_KEPT, self._past.keep_only, lambda _key: False
        )

    def _free_what_is_unused(self) -> None:
        """Free the loans of books that have been removed or renamed."""
        books = self._journal.ledger.books
        if books is not self._books_seen:
            self._books_seen = books
            self._live.keep_only(lambda key: key.portfolio in books)
