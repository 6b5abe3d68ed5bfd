"""The rules for which journal entries count.

Writers take no lock, so an entry can be out of date by the time that it lands. Every reader applies these same rules
to the same entries in the same order, and so all agree on which are ignored, and on every version number.
"""

from datetime import date, datetime

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import PrunedError
from housetick.streaming.journal.entries import Book, Cut, Day, Definition, Drop, Entry, Hold, Prune, Release


class Ledger:
    """The accepted entries, and what they add up to. It holds no figures or loans: for those, see `Timeline`."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        """The accepted entries. Version N is the state after the first N."""
        self.versions: dict[str, int] = {}
        """The version that each accepted entry made, by the entry's id."""

        self.latest: dict[Feed, Release] = {}
        """Each feed's latest release."""
        self.last_news: dict[Feed, Release] = {}
        """Each feed's latest release that changed anything."""
        self.held: dict[str, Hold] = {}
        """The holds that are still open, by id."""
        self.accepted_files: set[str] = set()
        """The fingerprints of the files that have been released."""
        self.dropped_files: set[str] = set()
        """The fingerprints of the files that an operator has dropped."""
        self.usual_series: dict[str, int] = {}
        """For each layout, the number of series in the last file that was released."""
        self.last_submission: dict[Feed, int] = {}
        """For each feed, the offset of the last submission that was released or held."""

        self.books: dict[str, Book] = {}
        """Each portfolio's current book."""
        self.pruned: set[str] = set()
        """The ids of the books whose loans have been given up."""
        self.next_change_offset = 0
        """The offset of the first loan change that no cut has brought in."""

        self.definitions: dict[tuple[str, str], str] = {}
        """The JSON of each definition that is in force, by kind and name."""
        self.day: date | None = None

    @property
    def version(self) -> int:
        return len(self.entries)

    def take(self, entry: Entry) -> None:
        """Accept the journal's next entry, unless it is a repeat or the rules ignore it."""
        if entry.id not in self.versions and self._counts(entry):
            self._apply(entry)
            self.entries.append(entry)
            self.versions[entry.id] = self.version

    def _counts(self, entry: Entry) -> bool:
        """Say whether an entry counts. Stored logs depend on these rules, so they can never change."""
        match entry:
            case Release():
                follows_the_latest = entry.previous == self._latest_release_id(entry.feed)
                return follows_the_latest and (not entry.accepts or entry.accepts in self.held)
            case Hold():
                return self.hold_of(entry.origin.fingerprint) is None
            case Drop():
                return entry.hold in self.held
            case Book():
                current = self.books.get(entry.portfolio)
                return current is None or current.kind is entry.kind
            case Cut():
                return entry.start == self.next_change_offset and entry.end > entry.start
            case Day():
                return self.day is None or entry.day > self.day
        return True

    def _apply(self, entry: Entry) -> None:
        match entry:
            case Release():
                self._note_submission(entry)
                self._apply_release(entry)
            case Hold():
                self._note_submission(entry)
                self.held[entry.id] = entry
            case Drop():
                hold = self.held.pop(entry.hold)
                if hold.origin.fingerprint:
                    self.dropped_files.add(hold.origin.fingerprint)
            case Book():
                self.books[entry.portfolio] = entry
            case Cut():
                self.next_change_offset = entry.end
            case Definition(body=None):
                self.definitions.pop((entry.kind, entry.name), None)
            case Definition(body=str(body)):
                self.definitions[entry.kind, entry.name] = body
            case Day():
                self.day = entry.day
            case Prune():
                self.pruned.update(entry.books)

    def _apply_release(self, release: Release) -> None:
        self.latest[release.feed] = release
        if release.ticks.count:
            self.last_news[release.feed] = release
        self.held.pop(release.accepts, None)
        if release.origin.fingerprint:
            self.usual_series[release.origin.layout] = release.origin.series
            self.accepted_files.add(release.origin.fingerprint)

    def _note_submission(self, entry: Release | Hold) -> None:
        offset = entry.origin.submission
        if offset is not None:
            # A held submission can be accepted after later ones, and must not move this back.
            self.last_submission[entry.feed] = max(self.last_submission.get(entry.feed, 0), offset)

    def _latest_release_id(self, feed: Feed) -> str:
        return self.latest[feed].id if feed in self.latest else ""

    def version_at(self, time: datetime) -> int:
        """Return the version that was known at a time: the one before the first entry that was written later."""
        for version_before, entry in enumerate(self.entries):
            if entry.written_at > time:
                return version_before
        return self.version

    def portfolios(self, kind: BookKind) -> list[str]:
        """Return the sorted names of the portfolios that have a book of this kind."""
        return sorted(name for name, book in self.books.items() if book.kind is kind)

    def names(self, kind: str) -> list[str]:
        """Return the sorted names of the definitions of this kind."""
        return sorted(name for its_kind, name in self.definitions if its_kind == kind)

    def hold_of(self, fingerprint: str) -> Hold | None:
        """Return the open hold of the file that has this fingerprint, if there is one."""
        if not fingerprint:
            return None
        return next((hold for hold in self.held.values() if hold.origin.fingerprint == fingerprint), None)

    def check_not_pruned(self, book: Book) -> None:
        if book.id in self.pruned:
            raise PrunedError(
                f'That book of "{book.portfolio}" has been pruned. Its totals remain, and its loans do not.'
            )
