"""What a processor is given for one version, and what it gives back."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from housetick.books.sums import Sums
from housetick.contracts.choices import LAG, BookKind, Cause, Feed
from housetick.streaming.journal.entries import Book, Cut, Day, Definition, Entry, Release
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.outputs import member_key
from housetick.streaming.runtime.tickets import Ticket


@dataclass(frozen=True, slots=True)
class Step:
    entry: Entry
    earlier: State
    state: State
    """With `entry`."""
    results: Mapping[str, Any]
    """The last that were published, and any failures. They are the record, even after an upgrade."""
    total: Callable[[Ticket, Book], Awaitable[Sums]]
    """The workers' answers for every shard, added up."""

    @property
    def cause(self) -> Cause:
        if isinstance(self.entry, Release):
            return Cause.NEW_FIGURE if self.entry.new_observations else Cause.REVISION
        if isinstance(self.entry, Book | Cut):
            return Cause.LOAN_CHANGE
        return Cause.TIME if isinstance(self.entry, Day) else Cause.POLICY_CHANGE

    def releases(self, *feeds: Feed) -> bool:
        return isinstance(self.entry, Release) and self.entry.feed in feeds and self.entry.ticks.count > 0

    def defines(self, *kinds: str) -> bool:
        return isinstance(self.entry, Definition) and self.entry.kind in kinds

    @property
    def ages_the_figures(self) -> bool:
        """Whether a figure may have become stale or fresh. Every subject is then worked out, failed ones included."""
        return isinstance(self.entry, Day) or self.defines(LAG)

    def has_failed(self, subject: Subject) -> bool:
        """Whether it failed when it was last worked out, so that its last result is older than the earlier state."""
        return subject.failure_key in self.results

    def definitions_moved(self, kind: str, all_moved: bool) -> list[Subject]:
        """The definitions to work out again: all of them, or the one that has just been applied or removed."""
        if isinstance(self.entry, Definition) and self.entry.kind == kind:
            return [Subject(kind=kind, name=self.entry.name)]
        if all_moved or self.ages_the_figures:
            return [Subject(kind=kind, name=name) for name in sorted(self.state.names(kind))]
        return []

    def members(self, name: str) -> dict[str, Any]:
        """The last results under a name that has several."""
        start = member_key(name, "")
        return {key.removeprefix(start): result for key, result in self.results.items() if key.startswith(start)}

    def books(self, kind: BookKind, all_moved: bool) -> list[str]:
        """The books to work out again: all of them, or those whose loans have changed."""
        entry = self.entry
        changed = entry.portfolios if isinstance(entry, Cut) else [entry.portfolio] if isinstance(entry, Book) else []
        return [name for name in self.state.portfolios(kind) if all_moved or self.ages_the_figures or name in changed]

    def changes_in(self, results: Mapping[str, Any]) -> dict[str, Any]:
        """Those of these results that differ from the last, in more than their version."""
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
    results: dict[str, Any] = field(default_factory=dict)
    """By name: a dataclass with a `version`, or None to remove one. Only those that differ are published."""
    events: list[Event] = field(default_factory=list)
