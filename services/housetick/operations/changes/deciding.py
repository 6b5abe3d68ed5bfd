"""Accepting or dropping something that is held."""

from dataclasses import replace

from housetick.contracts.changes import Receipt
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import Verdict
from housetick.operations.changes.occasion import Occasion
from housetick.operations.changes.publishing import receipt_for
from housetick.operations.changes.undoing import undo
from housetick.streaming.journal.controls import check_may_accept
from housetick.streaming.journal.descriptions import summary_of
from housetick.streaming.journal.entries import (
    Book,
    Change,
    Definition,
    Drop,
    Entry,
    Hold,
    OldTape,
    Proposal,
    Removal,
    Rename,
    Undo,
    now,
)
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.loading import live_summary
from housetick.streaming.journal.proposing import apply_or_hold, settled_by_someone_else
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.kafka import topics
from housetick.streaming.serving.permissions import check_may_change, may_see
from housetick.streaming.serving.previews import Supposition


async def accept_held(occasion: Occasion, hold_id: str) -> Receipt:
    """Apply what is held. Anyone who may see it applied may try that as a dry run, even whoever sent it."""
    hold = _open_hold(occasion, hold_id)
    if not occasion.dry_run:
        check_may_accept(occasion.ledger, hold, occasion.signature)
    if isinstance(hold, Hold):
        return await _accept_release(occasion, hold)
    change = hold.proposed()
    if isinstance(change, Undo):
        return await undo(occasion, change.undone, accepts=hold.id)

    _check_not_overtaken(occasion.ledger, hold, change)
    live_book = None
    if isinstance(change, Book) and not isinstance(change, OldTape):
        live_book = await live_summary(occasion.journal, change.portfolio)
    change = replace(change, accepts=hold.id, signature=occasion.signature, written_at=now())
    receipt = await apply_or_hold(occasion.journal, change, dry_run=occasion.dry_run)
    if isinstance(change, Book):
        receipt = replace(receipt, book=change.summary, live_book=live_book)
    return await occasion.with_effects(receipt, [Supposition(change=change)])


async def drop_held(occasion: Occasion, hold_id: str) -> Receipt:
    """Refuse what is held. A held book's loans are deleted."""
    hold = _open_hold(occasion, hold_id)
    if isinstance(hold, Hold):
        outcome = await Releaser(occasion.timeline_for(())).drop(hold.id, occasion.signature)
        return receipt_for([outcome], dry_run=False)
    version = await occasion.journal.append(Drop(hold=hold.id, signature=occasion.signature))
    if version is None:
        raise settled_by_someone_else(hold.id)
    change = hold.proposed()
    if isinstance(change, Book):
        await occasion.journal.bus.delete(topics.chunks(change.id))
    return Receipt(verdict=Verdict.DROPPED, version=version, summary=summary_of(occasion.ledger, hold), id=hold.id)


def _open_hold(occasion: Occasion, hold_id: str) -> Hold | Proposal:
    ledger = occasion.ledger
    holds: dict[str, Hold | Proposal] = {**ledger.held, **ledger.proposals}
    if hold_id not in holds:
        visible_ids = [hold.id for hold in holds.values() if may_see(occasion.grant, ledger, hold)]
        raise NotFoundError.among("held release or change", hold_id, visible_ids)
    check_may_change(ledger, holds[hold_id])
    return holds[hold_id]


async def _accept_release(occasion: Occasion, hold: Hold) -> Receipt:
    """Compare a held release again with what is known now, and release it."""
    releaser = Releaser(occasion.timeline_for([hold.feed]))
    suppositions = [Supposition(offer=await releaser.held_offer(hold.id))] if occasion.dry_run else []
    outcome = await releaser.accept(hold.id, dry_run=occasion.dry_run, signature=occasion.signature)
    return await occasion.with_effects(receipt_for([outcome], dry_run=occasion.dry_run), suppositions)


def _check_not_overtaken(ledger: Ledger, hold: Proposal, change: Change) -> None:
    """Refuse a change whose book or definition has been changed since it was held. It would undo that in silence."""
    held_at = ledger.versions[hold.id]
    for version, later in ledger.standing_at(ledger.version):
        if version > held_at and _overtakes(later, change):
            raise InputError(
                f"{hold.id} cannot be accepted. It was held at version {held_at}, and version {version} is "
                f"{summary_of(ledger, later)}. Drop it, and send it again if it is still wanted."
            )


def _overtakes(later: Entry, change: Change) -> bool:
    """An old tape replaces nothing, and nothing replaces it. But after a rename, its name may be another book's."""
    if isinstance(later, OldTape) or (isinstance(change, OldTape) and not isinstance(later, Rename)):
        return False
    return bool(_subjects_of(later) & _subjects_of(change))


def _subjects_of(entry: object) -> set[tuple[str, ...]]:
    match entry:
        case Book() | Removal():
            return {(entry.portfolio,)}
        case Rename():
            return {(entry.portfolio,), (entry.new_name,)}
        case Definition():
            return {(entry.kind, entry.name)}
    return set()
