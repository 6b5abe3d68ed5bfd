"""Which journal entries count. Every reader applies these rules, and so agrees on every version number."""

from datetime import date, datetime

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import PrunedError
from housetick.streaming.journal.entries import Book, Cut, Day, Definition, Drop, Entry, Hold, Prune, Release


class Ledger:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        """The accepted ones: version N is the state after the first N."""
        self.latest: dict[Feed, Release] = {}
        self.held: dict[str, Hold] = {}
        self.accepted_files: set[str] = set()
        self.dropped_files: set[str] = set()
        self.usual_series: dict[str, int] = {}
        """By layout, how many series its last release had."""
        self.last_submission: dict[Feed, int] = {}
        self.books: dict[str, Book] = {}
        self.definitions: dict[tuple[str, str], str] = {}
        self.last_news: dict[Feed, Release] = {}
        """The last that changed anything."""
        self.pruned: set[str] = set()
        self.cut = 0
        self.day: date | None = None
        self.versions: dict[str, int] = {}
        """By entry id."""

    @property
    def version(self) -> int:
        return len(self.entries)

    def version_at(self, time: datetime) -> int:
        """What was known then: everything before the first entry that was written later."""
        return next((at for at, entry in enumerate(self.entries) if entry.written_at > time), self.version)

    def head(self, feed: Feed) -> str:
        return self.latest[feed].id if feed in self.latest else ""

    def portfolios(self, kind: BookKind) -> list[str]:
        return sorted(name for name, book in self.books.items() if book.kind is kind)

    def names(self, kind: str) -> list[str]:
        return sorted(name for of_kind, name in self.definitions if of_kind == kind)

    def take(self, entry: Entry) -> None:
        if entry.id not in self.versions and self._applies(entry):
            self._apply(entry)
            self.entries.append(entry)
            self.versions[entry.id] = self.version

    def _applies(self, entry: Entry) -> bool:
        match entry:
            case Release():
                return entry.previous == self.head(entry.feed) and (not entry.accepts or entry.accepts in self.held)
            case Hold():
                return self.hold_of(entry.origin.fingerprint) is None
            case Drop():
                return entry.hold in self.held
            case Book():
                return self.books.get(entry.portfolio, entry).kind is entry.kind
            case Cut():
                return entry.start == self.cut < entry.end
            case Day():
                return self.day is None or entry.day > self.day
        return True

    def _apply(self, entry: Entry) -> None:
        if isinstance(entry, Release | Hold) and entry.origin.submission is not None:
            self.last_submission[entry.feed] = max(self.last_submission.get(entry.feed, 0), entry.origin.submission)
        match entry:
            case Release():
                self.latest[entry.feed] = entry
                if entry.ticks.count:
                    self.last_news[entry.feed] = entry
                self.held.pop(entry.accepts, None)
                if entry.origin.fingerprint:
                    self.usual_series[entry.origin.layout] = entry.origin.series
                    self.accepted_files.add(entry.origin.fingerprint)
            case Hold():
                self.held[entry.id] = entry
            case Drop():
                if fingerprint := self.held.pop(entry.hold).origin.fingerprint:
                    self.dropped_files.add(fingerprint)
            case Book():
                self.books[entry.portfolio] = entry
            case Cut():
                self.cut = entry.end
            case Definition(body=None):
                self.definitions.pop((entry.kind, entry.name), None)
            case Definition(body=str(body)):
                self.definitions[entry.kind, entry.name] = body
            case Day():
                self.day = entry.day
            case Prune():
                self.pruned.update(entry.books)

    def check_not_pruned(self, book: Book) -> None:
        if book.id in self.pruned:
            raise PrunedError(
                f'That book of "{book.portfolio}" has been pruned. Its totals remain, and its loans do not.'
            )

    def hold_of(self, fingerprint: str) -> Hold | None:
        holds = (hold for hold in self.held.values() if fingerprint and hold.origin.fingerprint == fingerprint)
        return next(holds, None)
