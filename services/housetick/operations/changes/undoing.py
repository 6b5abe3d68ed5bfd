"""Undoing a version."""

from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import replace

from housetick.contracts.changes import Receipt
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Verdict
from housetick.operations.changes.occasion import Occasion
from housetick.operations.changes.publishing import note_on_sales
from housetick.streaming.journal.contents import write_contents
from housetick.streaming.journal.controls import reasons_to_wait
from housetick.streaming.journal.entries import Book, Close, Definition, OldTape, Release, Removal, Undo
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loan_changes import last_cut_of
from housetick.streaming.journal.proposing import OvertakenError, apply_or_hold
from housetick.streaming.journal.sales_indexes import is_an_index_release
from housetick.streaming.journal.withdrawing import figures_without
from housetick.streaming.serving.permissions import check_may_change
from housetick.streaming.serving.previews import Supposition


async def undo(occasion: Occasion, version: int, *, accepts: str = "") -> Receipt:
    """Withdraw a version, or hold that for a second person. `accepts` is the id of such a hold, as it is accepted."""
    while True:
        with suppress(OvertakenError):  # A release has come meanwhile, so the figures are worked out again.
            return await _attempt(occasion, Undo(undone=version, accepts=accepts, signature=occasion.signature))


async def _attempt(occasion: Occasion, entry: Undo) -> Receipt:
    ledger = occasion.ledger
    check_may_change(ledger, entry)
    ledger.check(entry)
    undone = ledger.non_cuts[entry.undone]
    notes = tuple([note async for note in _notes_on(occasion.journal, entry.undone)])
    corrected = None
    if is_an_index_release(undone):
        raise InputError(
            f"Version {entry.undone} cannot be undone, because the index service would only build it again. "
            "Undo the sales or the prices that it was made from."
        )
    if isinstance(undone, Release) and undone.feed is Feed.SALES:
        entry = replace(entry, feed=Feed.SALES, previous=ledger.latest_id(Feed.SALES))
        notes = (*notes, note_on_sales(dry_run=occasion.dry_run))
    elif isinstance(undone, Release):
        feed = undone.feed
        entry = replace(entry, feed=feed, previous=ledger.latest_id(feed))
        corrected = await figures_without(occasion.timeline_for([feed]), entry.undone, at=ledger.version)
        # An undo that is held is worked out again when it is accepted.
        will_be_held = not entry.accepts and bool(reasons_to_wait(ledger, entry))
        if not occasion.dry_run and not will_be_held:
            entry = replace(entry, corrected=await write_contents(occasion.journal.bus, corrected, feed))
    receipt = await apply_or_hold(occasion.journal, entry, dry_run=occasion.dry_run)
    if receipt.verdict is Verdict.APPLIED or occasion.dry_run:
        receipt = replace(receipt, notes=notes)
    return await occasion.with_effects(receipt, [Supposition(change=entry, corrected=corrected)])


async def _notes_on(journal: Journal, version: int) -> AsyncIterator[str]:
    """Yield what someone who undoes a version might not expect."""
    ledger = journal.ledger
    undone = ledger.non_cuts[version]
    if isinstance(undone, Close | OldTape):
        return
    without = ledger.inventory_without(version)
    changed_portfolios = sorted(without.books_changed_from(ledger.inventory))
    changes_nothing = not changed_portfolios and not without.definitions_changed_from(ledger.inventory)
    if isinstance(undone, Book | Definition | Removal) and changes_nothing:
        yield "A later version has already taken its place, and stays."
    for portfolio in changed_portfolios:
        if book := without.books.get(portfolio):
            yield await _restored(journal, book, since=version)
        else:
            yield f'"{portfolio}" is left with no book.'
    if isinstance(undone, Removal) and changed_portfolios:
        yield "Any loan changes that were sent while it was removed are dead letters, and can be replayed."
    # An old tape rests on the prices and definitions of its version, and on no live book.
    closes = ledger.closes if isinstance(undone, Release | Definition) else ledger.closed.made
    for close in list(closes.values()):
        if close.closed_version >= version:
            yield f'The close "{close.name}" includes version {version}, and does not change.'


async def _restored(journal: Journal, book: Book, *, since: int) -> str:
    ledger = journal.ledger
    note = f'"{book.portfolio}" goes back to the book from {book.source}, of version {ledger.versions[book.id]}.'
    if await last_cut_of(journal, book, after=since, up_to=ledger.version):
        return f"{note} The loan changes since then apply to it."
    return note
