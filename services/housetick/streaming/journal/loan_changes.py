"""Reading the loan changes that the journal's cuts bring in."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from typing import NamedTuple

from cachetools import FIFOCache

from housetick.books.changes import NetChanges
from housetick.books.own_changes import ChangeRun, put_before, runs_of
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.loans import LoanChange
from housetick.streaming.journal.entries import Book, Cut
from housetick.streaming.journal.journal import Journal, first_of_page
from housetick.streaming.journal.off_loop import off_loop_if
from housetick.streaming.journal.rate_dates import default_rate_date, with_rate_dated
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.reader import Reader, Record

_SPANS_KEPT = 4
_MOST_DECODED_ON_THE_LOOP = 100


class NumberedCut(NamedTuple):
    version: int
    cut: Cut


async def cuts_of(journal: Journal, book: Book, *, after: int, up_to: int) -> AsyncIterator[list[NumberedCut]]:
    """Yield the cuts that have changes for a book, a page at a time, last page first. Each page is in order."""
    cuts = journal.ledger.cuts
    while (last := cuts.last_for(book.names, up_to=up_to)) > after:
        up_to = max(after, first_of_page(last) - 1)
        if last > cuts.forgotten_to:
            up_to = max(up_to, cuts.forgotten_to)  # Kafka may not need to be asked at all.
        versions = range(up_to + 1, last + 1)
        entries = zip(versions, await journal.entries(versions), strict=True)
        page = [NumberedCut(version, entry) for version, entry in entries if isinstance(entry, Cut)]
        if for_the_book := [numbered for numbered in page if _may_change(numbered, book)]:
            yield for_the_book
        if page and page[0].cut.start <= book.changes_from:
            return


async def last_cut_of(journal: Journal, book: Book, *, after: int, up_to: int) -> NumberedCut | None:
    async for page in cuts_of(journal, book, after=after, up_to=up_to):
        return page[-1]
    return None


def _may_change(numbered: NumberedCut, book: Book) -> bool:
    """Say whether a cut has changes for a book. Those from before its load were for an earlier one."""
    return book.name_at(numbered.version) in numbered.cut.portfolios and numbered.cut.end > book.changes_from


class LoanChanges:
    """Finds the changes to a book between two versions. It keeps the last few, since every shard asks for the same."""

    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self._reader = Reader(journal.bus, topics.LOAN_CHANGES)
        self._reading = asyncio.Lock()
        self._recent_spans: FIFOCache[tuple[Book, int, int], NetChanges] = FIFOCache(maxsize=_SPANS_KEPT)
        """What was found for a book between two versions."""

    async def aclose(self) -> None:
        await self._reader.close()

    async def of_book(self, book: Book, *, after: int, up_to: int) -> NetChanges:
        """Return what the changes to a book come to, after one version and up to and including another."""
        if self.journal.ledger.cuts.last_for(book.names, up_to=up_to) <= after:
            return NetChanges.NONE
        span = (book, after, up_to)
        async with self._reading:
            if span not in self._recent_spans:
                self._recent_spans[span] = await self._read(book, after=after, up_to=up_to)
            return self._recent_spans[span]

    async def _read(self, book: Book, *, after: int, up_to: int) -> NetChanges:
        runs: dict[str, ChangeRun] = {}
        async for page in cuts_of(self.journal, book, after=after, up_to=up_to):
            records = [await self._accepted_records(numbered.cut, book) for numbered in page]
            heavy = sum(map(len, records)) > _MOST_DECODED_ON_THE_LOOP
            runs_in_page = await off_loop_if(heavy, self._runs_in, book, page, records)
            put_before(runs, runs_in_page)  # Later pages have come first.
        return await off_loop_if(len(runs) > _MOST_DECODED_ON_THE_LOOP, NetChanges.of_runs, runs)

    async def _accepted_records(self, cut: Cut, book: Book) -> list[Record]:
        rejected = set(cut.rejected)
        accepted = []
        # A change that was made before the book began to load belongs to the book that it replaced.
        async for records in self._reader.range(max(cut.start, book.changes_from), cut.end):
            accepted += [record for record in records if record.offset not in rejected]
        return accepted

    def _runs_in(
        self, book: Book, cuts: Sequence[NumberedCut], records_by_cut: Sequence[list[Record]]
    ) -> dict[str, ChangeRun]:
        """Return what the changes to each of a book's loans come to."""
        changes: list[LoanChange] = []
        for (version, cut), records in zip(cuts, records_by_cut, strict=True):
            name = book.name_at(version)
            rate_date = default_rate_date(self.journal.ledger, cut, version=version)
            decoded = map(self._decode, records)
            changes += (with_rate_dated(change, rate_date) for change in decoded if change.portfolio == name)
        return runs_of(changes)

    def _decode(self, record: Record) -> LoanChange:
        try:
            return avro.decode_inbound(record.value, LoanChange)
        except InputError as error:
            raise CorruptLogError(
                f"{self._reader.place(record.offset)}: an accepted loan change cannot be read. {error}"
            ) from None
