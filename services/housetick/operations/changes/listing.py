"""Every release that has been made, everything that has been held and what became of it, and every close."""

from collections.abc import Iterator

from housetick.contracts.changes import ListedClose, ListedOldTape, ListedRelease, ReleaseHistory, ReleaseState
from housetick.streaming.journal.descriptions import file_of, summary_of
from housetick.streaming.journal.entries import Drop, Hold, Proposal, Release
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.permissions import may_see


def release_history(ledger: Ledger, grant: Grant, *, only_held: bool) -> ReleaseHistory:
    """List every release and hold that a grant covers, or only those that wait for an operator."""
    releases = [release for release in _listed(ledger, grant) if release.state is ReleaseState.HELD or not only_held]
    return ReleaseHistory(version=ledger.live_version, releases=tuple(releases))


def listed_closes(ledger: Ledger, grant: Grant) -> list[ListedClose]:
    """List the closes in order of day and then version, each with the old tapes that a grant covers."""
    listed = []
    for close in sorted(ledger.closes.values(), key=lambda close: (close.day, close.closed_version)):
        old_tapes = tuple(
            ListedOldTape(portfolio=tape.portfolio, version=version, day=tape.day, source=tape.source)
            for version, tape in ledger.closed.old_tapes.items()
            if tape.close == close.name and grant.covers(tape.portfolio)
        )
        if old_tapes or close.name in ledger.closed.made:
            listed.append(
                ListedClose(name=close.name, version=close.closed_version, day=close.day, old_tapes=old_tapes)
            )
    return listed


def _listed(ledger: Ledger, grant: Grant) -> Iterator[ListedRelease]:
    dropped_ids = {entry.hold for entry in ledger.non_cuts.values() if isinstance(entry, Drop)}

    def state_of(entry: Release | Hold | Proposal, version: int) -> ReleaseState:
        if isinstance(entry, Release):
            return ReleaseState.UNDONE if version in ledger.undone_at else ReleaseState.RELEASED
        if ledger.is_open(entry.id):
            return ReleaseState.HELD
        return ReleaseState.DROPPED if entry.id in dropped_ids else ReleaseState.ACCEPTED

    for version, entry in ledger.non_cuts.items():
        if isinstance(entry, Release | Hold | Proposal) and may_see(grant, ledger, entry):
            file = file_of(ledger, entry)
            yield ListedRelease(
                id=entry.id,
                version=version,
                state=state_of(entry, version),
                feed=None if isinstance(entry, Proposal) else entry.feed,
                source=file.name,
                sha256=file.sha256,
                written_at=entry.written_at.isoformat(timespec="seconds"),
                notes=entry.notes if isinstance(entry, Release) else (),
                reasons=() if isinstance(entry, Release) else entry.reasons,
                summary=summary_of(ledger, entry),
                who=entry.signature.who if entry.signature else "",
            )
