"""Writing any change but a release: it is applied, or else held as a proposal."""

from collections.abc import Sequence
from dataclasses import replace

from housetick.contracts.changes import Receipt
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import Verdict
from housetick.streaming.journal.controls import reasons_to_wait
from housetick.streaming.journal.descriptions import summary_of
from housetick.streaming.journal.entries import Change, Proposal
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro


class OvertakenError(InputError):
    """Another writer has changed what an entry was worked out from."""


async def apply_or_hold(journal: Journal, change: Change, *, doubts: Sequence[str] = (), dry_run: bool) -> Receipt:
    """Apply a change, unless there are doubts or the controls make it wait. One that is accepted never waits."""
    ledger = journal.ledger
    ledger.check(change)
    reasons = () if change.accepts else (*doubts, *reasons_to_wait(ledger, change))
    receipt = Receipt(
        verdict=Verdict.HELD if reasons else Verdict.APPLIED,
        version=ledger.live_version,
        summary=summary_of(ledger, change),
        dry_run=dry_run,
        reasons=reasons,
    )
    if dry_run:
        return receipt
    if reasons:
        proposal = Proposal(change=avro.encode(change), reasons=reasons, signature=change.signature)
        await journal.append(proposal)
        return replace(receipt, version=ledger.versions[proposal.id], id=proposal.id)

    version = await journal.append(change)
    if version is not None:
        return replace(receipt, version=version)
    if change.accepts and not ledger.is_open(change.accepts):
        raise settled_by_someone_else(change.accepts)
    ledger.check(change)
    raise OvertakenError("Someone else has just made a change that bears on this one. Nothing was done. Try again.")


def settled_by_someone_else(hold_id: str) -> NotFoundError:
    return NotFoundError(f"{hold_id} has just been accepted or dropped by someone else.")
