"""Reading the loan changes that the journal's cuts bring in."""

import asyncio

from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.loans import LoanChange
from housetick.streaming.journal.entries import Book, Cut
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.reader import Reader, Record

_CHANGES_KEPT = 100_000
_CUTS_KEPT = 1000

_ChangesByOffset = dict[int, LoanChange]


class LoanChanges:
    """Finds the changes to a book between two versions. It keeps recent cuts, since every shard asks for the same."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._reader = Reader(journal.bus, topics.LOAN_CHANGES)
        self._reading = asyncio.Lock()
        self._recent_cuts: dict[str, _ChangesByOffset] = {}
        """The accepted changes in each cut, by the cut's id, with the cut that was read longest ago first."""

    async def of_book(self, book: Book, *, after: int, up_to: int) -> list[LoanChange]:
        """Return the last change to each of a book's loans after one version, up to and including another."""
        last_changes: dict[str, LoanChange] = {}
        for version, entry in enumerate(self._journal.ledger.entries[after:up_to], start=after + 1):
            if not (isinstance(entry, Cut) and may_change(entry, version, book)):
                continue
            changes = await self._in_cut(entry)
            for offset, change in changes.items():
                # A change that was made before the book began to load belongs to the book that it replaced.
                if change.portfolio == book.name_at(version) and offset >= book.changes_from:
                    last_changes[change.subject] = change
        return list(last_changes.values())

    async def _in_cut(self, cut: Cut) -> _ChangesByOffset:
        async with self._reading:
            if cut.id not in self._recent_cuts:
                self._make_room()
                self._recent_cuts[cut.id] = await self._read(cut)
            return self._recent_cuts[cut.id]

    def _make_room(self) -> None:
        cuts = self._recent_cuts
        while sum(map(len, cuts.values())) > _CHANGES_KEPT or len(cuts) > _CUTS_KEPT:
            oldest = next(iter(cuts))
            del cuts[oldest]

    async def _read(self, cut: Cut) -> _ChangesByOffset:
        rejected = set(cut.rejected)
        changes = {}
        async for records in self._reader.range(cut.start, cut.end):
            for record in records:
                if record.offset not in rejected:
                    changes[record.offset] = self._decode(record)
        return changes

    def _decode(self, record: Record) -> LoanChange:
        try:
            return avro.decode_inbound(record.value, LoanChange)
        except InputError as error:
            raise CorruptLogError(
                f"{self._reader.place(record.offset)}: an accepted loan change cannot be read. {error}"
            ) from None


def may_change(cut: Cut, version: int, book: Book) -> bool:
    """Say whether the cut of a version has changes for a book. Those from before its load were for an earlier one."""
    return book.name_at(version) in cut.portfolios and cut.end > book.changes_from
