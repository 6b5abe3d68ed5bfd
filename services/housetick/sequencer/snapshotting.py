"""Writing a snapshot of the journal every so often, and folding each book whose loan changes have piled up."""

import asyncio
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from housetick.streaming.journal.entries import Book, Entry
from housetick.streaming.journal.folds import place_of_fold, write_fold
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.loan_changes import LoanChanges
from housetick.streaming.journal.snapshots import FoldPlace, LastCut, Snapshot, write_landmarks
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT
from housetick.streaming.runtime.logs import log

_SECONDS_IN_A_LULL = 3
_MOST_CHANGES_IN_A_LULL = 1000
_MOST_WAITS_FOR_A_LULL = 5
_SNAPSHOTS_BETWEEN_FOLDS = 3
_LOANS_FOR_EACH_SNAPSHOT = 10_000
"""A large book waits for a snapshot for every this many loans, or its folds would dwarf its changes."""


class _Due(NamedTuple):
    """A snapshot that has yet to be written, with the books that were live at its version."""

    snapshot: Snapshot
    books: Mapping[str, Book]


class Snapshotter:
    """Writes the snapshots and folds. It watches every version, so it must be made before the journal is first read.

    Work is counted in steps. Each version is a step, and so is each loan change.
    """

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._steps_between = journal.bus.settings.snapshot_steps
        self._changes = LoanChanges(journal)
        self._due: deque[_Due] = deque()
        self._one_is_due = asyncio.Event()
        self._steps_at_last_due = 0
        self._last_written: Snapshot | None = None
        journal.after_each_version = self._note_version

    def _note_version(self, entry: Entry) -> None:
        journal = self._journal
        ledger = journal.ledger
        if journal.skipped_to:
            self._steps_at_last_due = max(self._steps_at_last_due, _steps_at(journal.skipped_to))
        steps = ledger.version + ledger.next_change_offset
        if steps - self._steps_at_last_due < self._steps_between:
            return
        self._steps_at_last_due = steps
        snapshot = Snapshot(
            version=ledger.version,
            offset=journal.offset_of(ledger.version),
            entry=entry.id,
            next_change_offset=ledger.next_change_offset,
            last_cuts=tuple(LastCut(name, version) for name, version in ledger.cuts.last_of.items()),
            landmarks=len(journal.landmarks),
        )
        self._due.append(_Due(snapshot=snapshot, books=ledger.books))
        self._one_is_due.set()

    async def keep_writing(self) -> None:
        """Write each snapshot that falls due, for ever. Several copies of the service may do so at once."""
        while True:
            await self._one_is_due.wait()
            await _wait_for_a_lull(self._journal.ledger)
            await self.write_those_due()

    async def write_those_due(self) -> None:
        self._one_is_due.clear()
        while self._due:
            due = self._due.popleft()
            known = (snapshot for snapshot in (self._last_written, self._journal.skipped_to) if snapshot)
            last = max(known, key=_steps_at, default=None)
            if last is None or last.version < due.snapshot.version:
                self._last_written = await self._write(due, last)

    async def _write(self, due: _Due, last: Snapshot | None) -> Snapshot:
        """Write the folds and landmarks, and then the snapshot that names them. A crash before that changes nothing."""
        bus = self._journal.bus
        last_folds = {place.book: place for place in last.folds} if last else {}
        folds = []
        for book in due.books.values():
            if place := await self._fold_if_due(book, due.snapshot, last_folds.get(book.id)):
                folds.append(place)
        landmarks_end = last.landmarks_end if last else 0
        if new_landmarks := self._journal.landmarks[last.landmarks if last else 0 : due.snapshot.landmarks]:
            landmarks_end = await write_landmarks(bus, new_landmarks)
        snapshot = replace(due.snapshot, landmarks_end=landmarks_end, folds=tuple(folds))
        await bus.send(topics.SNAPSHOTS, [Message(avro.encode(snapshot))])
        return snapshot

    async def _fold_if_due(self, book: Book, snapshot: Snapshot, earlier: FoldPlace | None) -> FoldPlace | None:
        """Return the place of a book's latest fold, which may be a new one."""
        ledger = self._journal.ledger
        retired_at = ledger.retired_at.get(book.id)
        if earlier is None and retired_at is not None and retired_at < snapshot.version:
            earlier = await place_of_fold(self._journal, book, snapshot.version)  # An undo has brought it back.
        stored_at = earlier.version if earlier else ledger.versions[book.id]
        steps_then = _steps_at(earlier) if earlier else stored_at + book.changes_from
        has_changed = any(last.portfolio in book.names and last.version > stored_at for last in snapshot.last_cuts)
        loans = earlier.loans if earlier else book.loans
        steps_needed = self._steps_between * max(_SNAPSHOTS_BETWEEN_FOLDS, loans // _LOANS_FOR_EACH_SNAPSHOT)
        if not has_changed or _steps_at(snapshot) - steps_then < steps_needed or book.id in ledger.pruned:
            return earlier
        try:
            return await write_fold(self._changes, book, at=snapshot, earlier=earlier)
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            # It may just have been pruned. If not, the workers report it, and other books' changes must still be cut.
            log.warning("a book could not be folded", portfolio=book.portfolio, cause=str(error))
            return earlier


async def _wait_for_a_lull(ledger: Ledger) -> None:
    """Put off folding until a burst of loan changes is over, though not for ever.

    A burst is what makes a fold due, and somebody is waiting for the workers to take it in.
    """
    for _ in range(_MOST_WAITS_FOR_A_LULL):
        changes_before = ledger.next_change_offset
        await asyncio.sleep(_SECONDS_IN_A_LULL)
        if ledger.next_change_offset - changes_before <= _MOST_CHANGES_IN_A_LULL:
            return


def _steps_at(point: Snapshot | FoldPlace) -> int:
    return point.version + point.next_change_offset
