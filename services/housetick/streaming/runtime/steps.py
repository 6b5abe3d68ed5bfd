"""A processor is given a `Step` for each version, and gives back an `Output` for each subject."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from housetick.books.sums import Sums
from housetick.contracts.choices import LAG, BookKind, Cause, Feed
from housetick.streaming.journal.entries import Book, Cut, Day, Definition, Entry, OldTape, Release, Undo
from housetick.streaming.journal.inventory import DefinitionKey
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.mistakes import Mistake
from housetick.streaming.runtime.outputs import member_key
from housetick.streaming.runtime.tickets import Ticket


@dataclass(frozen=True, slots=True)
class Step:
    """One journal entry, with everything that a processor may use to work out what it changes."""

    entry: Entry
    earlier: State
    """The state before the entry."""
    state: State
    """The state after the entry."""
    results: Mapping[str, Any]
    """The results and failures that stood before the entry, by key.

    They are what was published, and are not worked out again, even after an upgrade has changed the model.
    """
    total: Callable[[Ticket, Book], Awaitable[Sums]]
    """The function that asks the workers a question about every shard of a book, and adds up their answers."""
    mistake: Mistake | None = None
    """If the entry is an undo, what it withdraws."""

    @property
    def cause(self) -> Cause:
        """The cause to give in any event that this entry brings about."""
        if self.mistake:
            return Cause.CORRECTION
        if isinstance(self.entry, Release):
            return Cause.NEW_FIGURE if self.entry.new_observations else Cause.REVISION
        if isinstance(self.entry, Book | Cut):
            return Cause.LOAN_CHANGE
        if isinstance(self.entry, Day):
            return Cause.TIME
        return Cause.POLICY_CHANGE

    def is_release_of(self, *feeds: Feed) -> bool:
        """Say whether the entry changes something in one of these feeds, as a release or by undoing one."""
        if isinstance(self.entry, Undo):
            return self.entry.feed in feeds
        return isinstance(self.entry, Release) and self.entry.feed in feeds and self.entry.ticks.count > 0

    def defines(self, *kinds: str) -> bool:
        """Say whether the entry adds, changes or removes a definition of one of these kinds."""
        return any(kind in kinds for kind, _name in self._definitions_touched())

    def _definitions_touched(self) -> set[DefinitionKey]:
        touched = self.state.inventory.definitions_changed_from(self.earlier.inventory)
        entry = self.mistake.entry if self.mistake else self.entry
        if isinstance(entry, Definition):
            touched.add((entry.kind, entry.name))
        return touched

    @property
    def ages_the_figures(self) -> bool:
        """Whether a figure may have become stale or fresh. Every subject is then worked out, failed ones included."""
        return isinstance(self.entry, Day) or self.defines(LAG)

    def has_failed(self, subject: Subject) -> bool:
        """Say whether a subject failed when last worked out. Its last result is then older than the earlier state."""
        return subject.failure_key in self.results

    def definitions_moved(self, kind: str, all_moved: bool) -> list[Subject]:
        """Return the definitions to work out again: all of them, or the one that has just been applied or removed."""
        names = {name for its_kind, name in self._definitions_touched() if its_kind == kind}
        if all_moved or self.ages_the_figures:
            names.update(self.state.names(kind))
        return [Subject(kind=kind, name=name) for name in sorted(names)]

    def members(self, name: str) -> dict[str, Any]:
        """Return the last results under a name that has several, by member."""
        prefix = member_key(name, "")
        return {key.removeprefix(prefix): result for key, result in self.results.items() if key.startswith(prefix)}

    def portfolios_moved(self, kind: BookKind, all_moved: bool) -> list[str]:
        """Return the portfolios to work out again: all of this kind, or those whose loans have changed.

        One that has just lost its book is included, so that its results are removed.
        """
        portfolios = {*self.state.portfolios(kind), *self.earlier.portfolios(kind)}
        if not all_moved and not self.ages_the_figures:
            portfolios &= self._portfolios_with_changed_loans()
        return sorted(portfolios)

    def _portfolios_with_changed_loans(self) -> set[str]:
        if isinstance(self.entry, Cut):
            return set(self.entry.portfolios)
        changed = self.state.inventory.books_changed_from(self.earlier.inventory)
        if self.mistake and isinstance(self.mistake.entry, Book) and not isinstance(self.mistake.entry, OldTape):
            # A book that has since been replaced may still have left a limit in breach.
            changed.add(self.mistake.entry.portfolio)
        return changed

    def changes_in(self, results: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of these results that differ from the last, in more than their version."""
        changes = {}
        for key, result in results.items():
            before = self.results.get(key)
            if before and result:
                before = replace(before, version=result.version)
            if result != before:
                changes[key] = result
        return changes


@dataclass(frozen=True, slots=True)
class Output:
    """The results and events of one subject, or of a whole version."""

    results: dict[str, Any] = field(default_factory=dict)
    """Each result by key: a dataclass with a `version`, or None to remove one. Only changes are published."""
    events: list[Event] = field(default_factory=list)
