"""The rules for which journal entries count.

Writers take no lock, so an entry can be out of date by the time that it lands. Every reader applies these same rules
to the same entries in the same order, and so all agree on which are ignored, and on every version number.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from datetime import date

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import InputError, NotFoundError, PrunedError
from housetick.streaming.journal.closes import Closes
from housetick.streaming.journal.cuts import Cuts
from housetick.streaming.journal.entries import (
    Book,
    Change,
    Close,
    Cut,
    Day,
    Drop,
    Entry,
    Hold,
    OldTape,
    Proposal,
    Prune,
    Release,
    Removal,
    Rename,
    Thinning,
    Undo,
)
from housetick.streaming.journal.inventory import DefinitionKey, Inventory, InventoryEntry
from housetick.streaming.journal.thinned import ThinnedVersions

_INSTEAD_OF_UNDOING: dict[type[Entry], str] = {
    Undo: "is itself an undo. Publish, load or apply the original again.",
    Cut: "brought in loan changes, which may be many people's. Send the opposite changes, or load the book again.",
    Day: "moved the day on, and the day never goes back.",
    Prune: "pruned books, and their loans are gone. Load the tape again, or restore a backup.",
    Thinning: "thinned old results, and they are gone. Restore a backup to have them again.",
    Hold: "only held a release, and changed no result. Use `housetick releases drop`.",
    Proposal: "only held a change, and changed no result. Use `housetick releases drop`.",
    Drop: "dropped something that was held, and changed no result. Send that again.",
}


class Ledger:
    """What the accepted entries add up to. It holds no figures or loans: for those, see `Timeline`."""

    def __init__(self) -> None:
        self.version = 0
        """The number of accepted entries."""
        self.non_cuts: dict[int, Entry] = {}
        """Every accepted entry that is not a cut, by its version, in order. `Journal.entries` gives cuts too."""
        self._non_cut_versions: list[int] = []
        self.versions: dict[str, int] = {}
        """The version that each of those entries made, by the entry's id."""
        self.cuts = Cuts()
        self.undone_at: dict[int, int] = {}
        """For each version that has been undone, the version of its undo."""

        self.latest: dict[Feed, Release | Undo] = {}
        """The last entry that moved each feed on."""
        self.last_news: dict[Feed, Release] = {}
        """Each feed's latest release that changed anything, and has not been undone."""
        self.held: dict[str, Hold] = {}
        """The holds of releases that are still open, by id."""
        self.proposals: dict[str, Proposal] = {}
        """The holds of other changes that are still open, by id."""
        self.accepted_files: dict[str, int] = {}
        """The version at which each file was released, by its fingerprint."""
        self.dropped_files: set[str] = set()
        """The fingerprints of the files that an operator has dropped or undone."""
        self.usual_series: dict[str, int] = {}
        """For each layout, the number of series in the last file that was released."""
        self.last_submission: dict[Feed, int] = {}
        """For each feed, the offset of the last submission that was released or held."""

        self.inventory = Inventory()
        self.inventory_after_undo: dict[int, Inventory] = {}
        """The books and definitions at the version of each undo that is not of a release, a close or an old tape."""
        self.pruned: set[str] = set()
        """The ids of the books whose loans have been given up."""
        self.retired_at: dict[str, int] = {}
        """The version at which each book last stopped being live, by its id. An undo may have brought it back since."""
        self._names_last_moved_at = 0
        """The last version at which a book lost its name."""

        self.closed = Closes(self.non_cuts)
        self._days: list[tuple[int, date]] = []
        """Each version that set the day, with that day."""
        self.thinned = ThinnedVersions(self.non_cuts)

    @property
    def next_change_offset(self) -> int:
        """The offset of the first loan change that no cut has brought in."""
        return self.cuts.next_offset

    @property
    def closes(self) -> Mapping[str, Close]:
        """Every close, by name, including those that have only old tapes."""
        return self.closed.by_name()

    @property
    def live_version(self) -> int:
        """The version that "the latest" stands for. It is the last one that is not an old tape's."""
        return self.live_version_by(self.version)

    def live_version_by(self, version: int) -> int:
        """Return the last version, up to this one, at which a question is about the live books."""
        while self.old_tape_at(version):
            version -= 1
        return version

    def old_tape_at(self, version: int | None) -> OldTape | None:
        """Return the old tape that made a version, if one did."""
        entry = self.non_cuts.get(version or 0)
        return entry if isinstance(entry, OldTape) else None

    @property
    def books(self) -> Mapping[str, Book]:
        """Each portfolio's current book."""
        return self.inventory.books

    @property
    def definitions(self) -> Mapping[DefinitionKey, str]:
        """The JSON of each definition that is in force, by kind and name."""
        return self.inventory.definitions

    @property
    def books_needed(self) -> set[str]:
        """The ids of the books that are live now, or were at a close. They are never pruned."""
        return {book.id for book in self.books.values()} | {closed.book.id for closed in self.closed.books()}

    def take(self, entry: Entry) -> bool:
        """Accept the journal's next entry, unless it is a repeat or the rules ignore it. Say whether it was accepted.

        A cut's id is not kept. One that is repeated no longer starts where the last ended, and so is ignored anyway.
        """
        if entry.id in self.versions or not self._counts(entry):
            return False
        self._accept(entry, version=self.version + 1)
        return True

    def _accept(self, entry: Entry, *, version: int) -> None:
        if isinstance(entry, Cut):
            self.cuts.add(entry, version)
        else:
            books_before = self.books
            self._apply(entry, version=version)
            self._note_retirements(books_before, version)
            self.non_cuts[version] = entry
            self._non_cut_versions.append(version)
            self.versions[entry.id] = version
        self.version = version

    def skip_to(
        self, version: int, *, non_cuts: Mapping[int, Entry], next_change_offset: int, last_cut_of: Mapping[str, int]
    ) -> None:
        """Go on to a later version, given the accepted entries that are not cuts, and what the cuts had come to."""
        for its_version, entry in non_cuts.items():
            if self.version < its_version <= version:
                self._accept(entry, version=its_version)
        self.cuts.skip_to(version, next_offset=next_change_offset, last_of=last_cut_of)
        self.version = version

    def _counts(self, entry: Entry) -> bool:
        """Say whether an entry counts. Stored logs depend on these rules, so they can never change."""
        if isinstance(entry, Change) and entry.accepts and not self.is_open(entry.accepts):
            return False
        match entry:
            case Release() | Undo() if entry.feed and entry.previous != self.latest_id(entry.feed):
                return False
            case Hold():
                return self.hold_of(entry.origin.fingerprint) is None
            case Drop():
                return self.is_open(entry.hold)
            case Cut():
                is_up_to_date = entry.checked_at is None or entry.checked_at >= self._names_last_moved_at
                return is_up_to_date and entry.start == self.next_change_offset and entry.end > entry.start
            case Day():
                return self.day is None or entry.day > self.day
            case Prune():
                return self.books_needed.isdisjoint(entry.books)
            case Thinning():
                return self.thinned.up_to < entry.up_to <= self.version
        try:
            self.check(entry)
        except InputError:
            return False
        return True

    def check(self, entry: Entry) -> None:
        """Raise an error that says why a book, old tape, removal, rename, close or undo would be ignored."""
        match entry:
            case Removal() | Rename() if entry.portfolio not in self.books:
                raise NotFoundError(f'There is no book "{entry.portfolio}".')
            case OldTape():
                self._check_old_tape(entry)
            case Book() | Rename():
                self.inventory.after(entry, self.version + 1)
            case Close():
                self._check_close(entry)
            case Undo():
                self._check_undo(entry.undone)

    def _check_close(self, close: Close) -> None:
        if earlier := self.closed.made.get(close.name):
            raise InputError(
                f'There is already a close "{close.name}", of version {earlier.closed_version}. '
                f"Use another name, or first run `housetick undo {self.versions[earlier.id]}`."
            )
        if not 0 <= close.closed_version <= self.version:
            raise InputError(f"There is no version {close.closed_version}. The latest is {self.version}.")
        self.check_not_thinned(close.closed_version)
        self.check_is_live(close.closed_version)
        for book in self.inventory_at(close.closed_version).books.values():
            self.check_not_pruned(book)
            self._check_not_in_close(self.closed.present_name(book, close.closed_version), close=close.name)

    def _check_old_tape(self, tape: OldTape) -> None:
        live = self.books.get(tape.portfolio)
        if live is not None and live.kind is not tape.kind:
            raise InputError(f'"{tape.portfolio}" is a book of {live.kind} loans, and these are {tape.kind}.')
        self._check_not_in_close(tape.portfolio, close=tape.close)

    def _check_not_in_close(self, portfolio: str, *, close: str) -> None:
        """A close has one set of figures for a book, and nothing replaces them in silence."""
        for closed in self.closed.of_portfolio(portfolio):
            if closed.close != close:
                continue
            if isinstance(closed.book, OldTape):
                raise InputError(
                    f'The close "{close}" already has an old tape of "{portfolio}", from {closed.book.source}. '
                    f"Use another name, or first run `housetick undo {closed.version}`."
                )
            raise InputError(
                f'The close "{close}" already reports "{portfolio}", at version {closed.version}, and what was '
                "reported is never replaced. Use another name for the close."
            )

    def check_is_live(self, version: int) -> None:
        """Refuse an old tape's version, for something that only the live books have."""
        if tape := self.old_tape_at(version):
            raise InputError(
                f'Version {version} is an old tape for the close "{tape.close}", and has only figures that are worked '
                f"out from that tape. For the system as it was then, use version {self.live_version_by(version)}."
            )

    def in_memory(self, version: int) -> Entry | None:
        """Return the entry of a version that has been reached, or None if it is a cut that has been forgotten."""
        return self.non_cuts.get(version) or self.cuts.recent.get(version)

    @property
    def day(self) -> date | None:
        """The day on the models' clock, if it has been set."""
        return self._days[-1][1] if self._days else None

    def day_at(self, version: int) -> date | None:
        """Return the day on the models' clock at a version, if it had been set by then."""
        position = bisect_right(self._days, version, key=lambda version_and_day: version_and_day[0])
        return self._days[position - 1][1] if position else None

    def non_cuts_between(self, after: int, up_to: int) -> list[tuple[int, Entry]]:
        """Return the entries that are not cuts, with their versions, after one version and up to another."""
        versions = self._non_cut_versions
        wanted = versions[bisect_right(versions, after) : bisect_right(versions, up_to)]
        return [(version, self.non_cuts[version]) for version in wanted]

    def last_non_cut_by(self, version: int) -> int:
        """Return the last version, up to this one, that is not a cut. Only loans have changed since then."""
        position = bisect_right(self._non_cut_versions, version)
        return self._non_cut_versions[position - 1] if position else 0

    def kind_at(self, version: int) -> type[Entry]:
        """Return the class of a version's entry, which is known even for a cut that has been forgotten."""
        if not 1 <= version <= self.version:
            raise NotFoundError(f"There is no version {version}. The latest is {self.version}.")
        return type(self.non_cuts[version]) if version in self.non_cuts else Cut

    def _check_undo(self, undone: int) -> None:
        if advice := _INSTEAD_OF_UNDOING.get(self.kind_at(undone)):
            raise InputError(f"Version {undone} cannot be undone, because it {advice}")
        entry = self.non_cuts[undone]
        if undone in self.undone_at:
            raise InputError(f"Version {undone} has already been undone, at version {self.undone_at[undone]}.")
        if isinstance(entry, Removal | Rename):
            names = [entry.portfolio, entry.new_name] if isinstance(entry, Rename) else [entry.portfolio]
            for name in names:
                if self.cuts.last_of.get(name, 0) > undone:
                    raise InputError(
                        f'Version {undone} cannot be undone. Loans of "{name}" have been changed since, and it is not '
                        "clear which book those changes would then be for. Rename the book, or load it again."
                    )
        for name, book in self.inventory_without(undone).books.items():
            if book.id in self.pruned:
                raise InputError(
                    f'Version {undone} cannot be undone. It would bring back the book of "{name}" from version '
                    f"{self.versions[book.id]}, which has been pruned. Load that tape again."
                )

    def inventory_at(self, version: int) -> Inventory:
        """Return the books and definitions as they stood at a version."""
        inventory = Inventory()
        for its_version, entry in self.standing_at(version):
            inventory = inventory.after(entry, its_version)
        return inventory

    def inventory_without(self, undone: int) -> Inventory:
        """Return the books and definitions as they would be now if one version had never been."""
        if not isinstance(self.non_cuts[undone], InventoryEntry):
            return self.inventory
        inventory = Inventory()
        for version, entry in self.standing_at(self.version):
            if version == undone or not isinstance(entry, InventoryEntry):
                continue
            try:
                inventory = inventory.after(entry, version)
            except InputError as error:
                raise InputError(
                    f"Version {undone} cannot be undone, because version {version} rests on it. Without it: {error} "
                    f"Undo version {version} first."
                ) from None
        return inventory

    def standing_at(self, version: int) -> Iterator[tuple[int, Entry]]:
        """Yield each entry up to a version, with its own, unless it is a cut or had been undone by then."""
        for its_version, entry in self.non_cuts_between(0, version):
            if not self.was_undone(its_version, by_version=version):
                yield its_version, entry

    def was_undone(self, version: int, *, by_version: int) -> bool:
        return version in self.undone_at and self.undone_at[version] <= by_version

    def _apply(self, entry: Entry, *, version: int) -> None:
        if isinstance(entry, Change):
            self.held.pop(entry.accepts, None)
            self.proposals.pop(entry.accepts, None)
        self.inventory = self.inventory.after(entry, version)
        self.closed.take(entry, version)
        match entry:
            case Release():
                self._note_submission(entry)
                self.latest[entry.feed] = entry
                self._note_release(entry, version)
            case Hold():
                self._note_submission(entry)
                self.held[entry.id] = entry
            case Proposal():
                self.proposals[entry.id] = entry
            case Drop():
                self.proposals.pop(entry.hold, None)
                hold = self.held.pop(entry.hold, None)
                if hold and hold.origin.fingerprint:
                    self.dropped_files.add(hold.origin.fingerprint)
            case Removal() | Rename():
                self._names_last_moved_at = version
            case Undo():
                self._apply_undo(entry, version)
            case Day():
                self._days.append((version, entry.day))
            case Prune():
                self.pruned.update(entry.books)
            case Thinning():
                self.thinned.add(entry, closed_versions=[close.closed_version for close in self.closes.values()])
            case Close():
                self.closed.add(entry, self.inventory_at(entry.closed_version))

    def _note_retirements(self, books_before: Mapping[str, Book], version: int) -> None:
        if self.books is not books_before:
            retired = {book.id for book in books_before.values()} - {book.id for book in self.books.values()}
            self.retired_at.update(dict.fromkeys(retired, version))

    def _apply_undo(self, undo: Undo, version: int) -> None:
        undone = self.non_cuts[undo.undone]
        if isinstance(undone, Release):
            self.latest[undone.feed] = undo
            self._forget_release(undone, undo.undone)
        elif not isinstance(undone, Close | OldTape):
            self.inventory = self.inventory_without(undo.undone)
            self.inventory_after_undo[version] = self.inventory
            self._names_last_moved_at = version
        self.undone_at[undo.undone] = version

    def _note_release(self, release: Release, version: int) -> None:
        if release.ticks.count:
            self.last_news[release.feed] = release
        if release.origin.fingerprint:
            self.usual_series[release.origin.layout] = release.origin.series
            self.accepted_files[release.origin.fingerprint] = version

    def _forget_release(self, release: Release, its_version: int) -> None:
        """Let a person publish the file again. A watcher, which finds it again at each restart, must not."""
        if release.origin.fingerprint:
            self.dropped_files.add(release.origin.fingerprint)
        self.last_news = {}
        self.usual_series = {}
        self.accepted_files = {}
        for version, entry in self.standing_at(self.version):
            if isinstance(entry, Release) and version != its_version:
                self._note_release(entry, version)

    def _note_submission(self, entry: Release | Hold) -> None:
        offset = entry.origin.submission
        if offset is not None:
            # A held submission can be accepted after later ones, and must not move this back.
            self.last_submission[entry.feed] = max(self.last_submission.get(entry.feed, 0), offset)

    def latest_id(self, feed: Feed) -> str:
        return self.latest[feed].id if feed in self.latest else ""

    def is_open(self, hold_id: str) -> bool:
        return hold_id in self.held or hold_id in self.proposals

    def version_of_close(self, name: str, portfolio: str = "") -> int:
        """Return a close's version or, if it has an old tape of the portfolio, that tape's."""
        closes = self.closes
        if name not in closes:
            raise NotFoundError.among("version or close", name, closes)
        return self.closed.version_of_old_tape(name, portfolio) or closes[name].closed_version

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

    def check_not_thinned(self, version: int) -> None:
        self.thinned.check_not_among(version)
