"""Reading and writing the journal."""

import asyncio
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from operator import attrgetter

from cachetools import LRUCache

from housetick.contracts.choices import AuthorKind
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.settings import local_user
from housetick.streaming.journal.entries import ENTRY_KINDS, Cut, Entry
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.off_loop import off_loop_if
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.journal.snapshots import Landmark, Snapshot, landmarks_of, snapshot_by
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Reader, Record

VERSIONS_A_PAGE = 500
"""Old cuts are read from Kafka this many versions at a time."""
_PAGES_KEPT = 8
_MOST_DECODED_ON_THE_LOOP = 50


def first_of_page(version: int) -> int:
    """Return the first version of the page that holds a version. Versions count from 1."""
    return version - (version - 1) % VERSIONS_A_PAGE


class Journal(Follower):
    """The journal's topic, and the `ledger` of the entries that have been read from it so far."""

    def __init__(self, bus: Bus, signature: Signature | None = None) -> None:
        """`signature` goes on each entry that is appended without one. By default it is the local user's."""
        super().__init__(bus, topics.JOURNAL)
        self.ledger = Ledger()
        self.landmarks: list[Landmark] = []
        self.skipped_to: Snapshot | None = None
        """The last snapshot that it has used in place of the entries."""
        self.after_each_version: Callable[[Entry], None] = lambda entry: None
        self._signature = signature
        self._old_reader = Reader(bus, topics.JOURNAL)
        self._reading_old = asyncio.Lock()
        self._pages: LRUCache[range, list[Entry]] = LRUCache(maxsize=_PAGES_KEPT)
        """The old entries that were read last, by their versions."""

    def take(self, record: Record) -> None:
        self._take(record.offset, record.value)

    def _take(self, offset: int, value: bytes | None) -> None:
        entry = self._decode(offset, value)
        if not self.ledger.take(entry):
            return
        version = self.ledger.version
        if not isinstance(entry, Cut):
            self.landmarks.append(Landmark(version=version, offset=offset, entry=entry))
        elif not self.landmarks or offset != self.offset_of(version):
            self.landmarks.append(Landmark(version=version, offset=offset, entry=None))
        self.after_each_version(entry)

    def _decode(self, offset: int, value: bytes | None) -> Entry:
        try:
            return avro.decode(value, *ENTRY_KINDS)
        except InputError as error:
            raise CorruptLogError(
                f"{self._reader.place(offset)}: the entry cannot be read, and no result can be trusted without it. "
                f"{error} If a later version of housetick wrote it, upgrade this one."
            ) from None

    async def skip_ahead(self) -> None:
        """Go straight to the last sound snapshot."""
        snapshot = await snapshot_by(self.bus)
        if snapshot is None or snapshot.offset < self.offset:
            return
        landmarks = await landmarks_of(self.bus, snapshot)
        if landmarks is None or snapshot.offset < self.offset:
            return
        self.ledger.skip_to(
            snapshot.version,
            non_cuts={landmark.version: landmark.entry for landmark in landmarks if landmark.entry},
            next_change_offset=snapshot.next_change_offset,
            last_cut_of={last.portfolio: last.version for last in snapshot.last_cuts},
        )
        self.landmarks = landmarks
        self.offset = snapshot.offset + 1
        self.skipped_to = snapshot

    async def include(self, offset: int, value: bytes | None) -> None:
        """Take an entry that has come from Faust or from our own write, after reading any that are missing before it.

        This saves waiting for the reader to fetch it. If the reader has already taken it, nothing happens.
        """
        await self.read_to(offset)
        if self.offset == offset:
            self._take(offset, value)
            self.offset += 1

    async def reach(self, version: int) -> None:
        """Read until the ledger is at a version, however long that takes."""
        self.expect(records=version - self.ledger.version)
        while self.ledger.version < version:
            await self.advance()

    async def append(self, entry: Entry) -> int | None:
        """Write an entry, and return the version that it made, or None if the ledger's rules ignore it.

        An entry is usually ignored because another writer got in first. To find out, this reads up to the offset that
        Kafka acknowledged, which can be trusted where a topic's end offset cannot.
        """
        signature = entry.signature or self._signature or Signature(who=local_user(), kind=AuthorKind.USER)
        value = avro.encode(replace(entry, signature=signature))
        (offset,) = await self.bus.send(topics.JOURNAL, [Message(value)])
        await self.include(offset, value)
        return self._version_made_at(offset) if isinstance(entry, Cut) else self.ledger.versions.get(entry.id)

    def offset_of(self, version: int) -> int:
        """Return the offset of the entry that made a version."""
        landmark = self.landmarks[bisect_right(self.landmarks, version, key=attrgetter("version")) - 1]
        return landmark.offset + version - landmark.version

    def _version_made_at(self, offset: int) -> int | None:
        versions = range(1, self.ledger.version + 1)
        version = bisect_right(versions, offset, key=self.offset_of)
        return version if version and self.offset_of(version) == offset else None

    async def entry_at(self, version: int) -> Entry:
        """Return the entry of a version that has been reached, even if it is an old cut."""
        (entry,) = await self.entries(range(version, version + 1))
        return entry

    async def entries(self, versions: range) -> list[Entry]:
        """Return the entries of some versions, which have been reached and are not many more than a page."""
        in_memory = [self.ledger.in_memory(version) for version in versions]
        entries = []
        page = range(0)
        its_entries: list[Entry] = []
        for version, entry in zip(versions, in_memory, strict=True):
            if entry is None and version not in page:
                page, its_entries = await self._page_with(version)
            entries.append(entry or its_entries[version - page.start])
        return entries

    async def _page_with(self, version: int) -> tuple[range, list[Entry]]:
        first = first_of_page(version)
        page = range(first, min(first + VERSIONS_A_PAGE, self.ledger.version + 1))
        async with self._reading_old:
            if page not in self._pages:
                self._pages[page] = await self._read(page)
            return page, self._pages[page]

    async def _read(self, versions: range) -> list[Entry]:
        offsets = [self.offset_of(version) for version in versions]
        values = {}
        async for records in self._old_reader.range(offsets[0], offsets[-1] + 1):
            values.update({record.offset: record.value for record in records})

        def decoded() -> list[Entry]:
            return [self._decode(offset, values.get(offset)) for offset in offsets]

        return await off_loop_if(len(offsets) > _MOST_DECODED_ON_THE_LOOP, decoded)

    async def version_at(self, time: datetime) -> int:
        """Return the version that was known at a time: the one before the first entry that was written later.

        Writers' clocks may differ. But one service makes the cuts, so a run of them is in order and can be bisected.
        """
        known = self.ledger.version
        low = 0
        high = next((version - 1 for version, entry in self.ledger.non_cuts.items() if entry.written_at > time), known)
        while low < high:
            middle = (low + high + 1) // 2
            if (await self.entry_at(middle)).written_at > time:
                high = middle - 1
            else:
                low = middle
        return low
