"""The closes that stand, and which book each of them reports for a portfolio.

A close is made by naming a version, or by loading an old tape for it, or both.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from housetick.streaming.journal.entries import Book, Close, Entry, OldTape, Rename, Undo
from housetick.streaming.journal.inventory import Inventory


@dataclass(frozen=True, slots=True, kw_only=True)
class ClosedBook:
    """A book as one close has it. Its figures are those of `version`, at which it has the name `book.portfolio`."""

    close: str
    day: date
    version: int
    book: Book


class Closes:
    """What the accepted closes and old tapes have come to."""

    def __init__(self, non_cuts: Mapping[int, Entry]) -> None:
        """`non_cuts` is the ledger's own, which goes on growing."""
        self.made: dict[str, Close] = {}
        """The closes that name a version of the live books, by name."""
        self.inventories: dict[str, Inventory] = {}
        """The books and definitions of each of those."""
        self.old_tapes: dict[int, OldTape] = {}
        """The old tapes that have not been undone, by version, in order."""
        self._non_cuts = non_cuts
        self._changes_of_name: list[tuple[int, str, str]] = []
        """The version, the old name and the new name of each rename, and of each undoing of one."""

    def take(self, entry: Entry, version: int) -> None:
        """Note an accepted entry. A close is noted by `add`, since it needs more than its entry."""
        match entry:
            case OldTape():
                self.old_tapes[version] = entry
            case Rename():
                self._changes_of_name.append((version, entry.portfolio, entry.new_name))
            case Undo():
                self._take_undo(entry, version)

    def add(self, close: Close, inventory: Inventory) -> None:
        self.made[close.name] = close
        self.inventories[close.name] = inventory

    def _take_undo(self, undo: Undo, version: int) -> None:
        match undone := self._non_cuts[undo.undone]:
            case OldTape():
                del self.old_tapes[undo.undone]
            case Close():
                del self.made[undone.name]
                del self.inventories[undone.name]
            case Rename():
                self._changes_of_name.append((version, undone.new_name, undone.portfolio))

    def by_name(self) -> dict[str, Close]:
        """Return every close. One that has only old tapes has the day of its first, and the version of its last."""
        of_old_tapes: dict[str, Close] = {}
        for version, tape in self.old_tapes.items():
            first = Close(id=tape.id, written_at=tape.written_at, name=tape.close, closed_version=version, day=tape.day)
            of_old_tapes[tape.close] = replace(of_old_tapes.get(tape.close, first), closed_version=version)
        return of_old_tapes | self.made

    def books(self) -> Iterator[ClosedBook]:
        """Yield every book of every close."""
        for name, close in self.made.items():
            for book in self.inventories[name].books.values():
                yield ClosedBook(close=name, day=close.day, version=close.closed_version, book=book)
        for version, tape in self.old_tapes.items():
            yield ClosedBook(close=tape.close, day=tape.day, version=version, book=tape)

    def of_portfolio(self, portfolio: str) -> list[ClosedBook]:
        """Return a portfolio's book at each close, whatever it was called then, in order of day and then version."""
        by_close: dict[str, ClosedBook] = {}
        for closed in self.books():
            name, was_taken_over = self._followed(closed.book, closed.version)
            # A close may have both a book that was later removed, and the one that was then given its name.
            if name == portfolio and not (was_taken_over and closed.close in by_close):
                by_close[closed.close] = closed
        return sorted(by_close.values(), key=lambda closed: (closed.day, closed.version, closed.close))

    def present_name(self, book: Book, version: int) -> str:
        """Return what a book of some version is called now, or was called last."""
        name, _was_taken_over = self._followed(book, version)
        return name

    def _followed(self, book: Book, version: int) -> tuple[str, bool]:
        """Return a book's last name, and whether another book has since been renamed to that."""
        name = book.portfolio
        for changed_at, old_name, new_name in self._changes_of_name:
            if changed_at > version and name == new_name:
                return name, True
            if changed_at > version and name == old_name:
                name = new_name
        return name, False

    def version_for(self, portfolio: str, version: int) -> int:
        """Return the version at which a portfolio's figures are to be had, given one that was asked for.

        They differ only at an old tape of another book. If this portfolio has one for that close too, it is meant.
        """
        asked_for = self._non_cuts.get(version)
        if not isinstance(asked_for, OldTape) or asked_for.portfolio == portfolio:
            return version
        return self.version_of_old_tape(asked_for.close, portfolio) or version

    def version_of_old_tape(self, close: str, portfolio: str) -> int | None:
        """Return the version of the old tape that was loaded for a close under a portfolio's name, if there is one."""
        for version, tape in reversed(self.old_tapes.items()):
            if (tape.close, tape.portfolio) == (close, portfolio):
                return version
        return None
