"""Every release that has been made or held, and what became of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from housetick.contracts.choices import Feed
from housetick.streaming.journal.entries import Drop, Hold, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.session import with_journal


class ReleaseState(StrEnum):
    """What became of a release. A hold that is accepted is listed twice: as accepted, and then as released."""

    RELEASED = "released"
    HELD = "held"
    ACCEPTED = "accepted"
    DROPPED = "dropped"


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedRelease:
    """One release, or one hold, in the journal."""

    id: str
    version: int
    state: ReleaseState
    feed: Feed
    source: str
    sha256: str
    written_at: str
    notes: tuple[str, ...]
    reasons: tuple[str, ...]
    """Why it was held, if it was."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReleaseHistory:
    """The releases up to a version, oldest first. `releases list --json` prints these fields."""

    version: int
    releases: tuple[ListedRelease, ...]


def release_history(*, only_held: bool) -> ReleaseHistory:
    """List every release, or only those that wait for an operator."""

    async def read_history(journal: Journal) -> ReleaseHistory:
        releases = [
            release for release in _releases_in(journal.ledger) if release.state is ReleaseState.HELD or not only_held
        ]
        return ReleaseHistory(version=journal.ledger.version, releases=tuple(releases))

    return with_journal(read_history)


def _releases_in(ledger: Ledger) -> Iterator[ListedRelease]:
    dropped_ids = {entry.hold for entry in ledger.entries if isinstance(entry, Drop)}

    def state_of(entry: Release | Hold) -> ReleaseState:
        if isinstance(entry, Release):
            return ReleaseState.RELEASED
        if entry.id in ledger.held:
            return ReleaseState.HELD
        return ReleaseState.DROPPED if entry.id in dropped_ids else ReleaseState.ACCEPTED

    for version, entry in enumerate(ledger.entries, start=1):
        if isinstance(entry, Release | Hold):
            yield ListedRelease(
                id=entry.id,
                version=version,
                state=state_of(entry),
                feed=entry.feed,
                source=entry.origin.source,
                sha256=entry.origin.sha256,
                written_at=entry.written_at.isoformat(timespec="seconds"),
                notes=entry.notes if isinstance(entry, Release) else (),
                reasons=entry.reasons if isinstance(entry, Hold) else (),
            )
