"""Every load of a tape, each beside the tape that it replaced."""

from collections.abc import Iterator

from housetick.contracts.changes import ListedLoad
from housetick.streaming.journal.entries import Book, OldTape
from housetick.streaming.journal.inventory import Inventory
from housetick.streaming.journal.ledger import Ledger


def listed_loads(ledger: Ledger, *, up_to: int) -> Iterator[ListedLoad]:
    """Yield the loads as they were known at a version, oldest first. Old tapes replace nothing, and are left out."""
    inventory = Inventory()
    for version, entry in ledger.non_cuts_between(0, up_to):
        if isinstance(entry, Book) and not isinstance(entry, OldTape):
            earlier = inventory.books.get(entry.portfolio)
            undone_at = ledger.undone_at.get(version)
            yield ListedLoad(
                portfolio=ledger.closed.present_name(entry, version),
                kind=entry.kind,
                version=version,
                written_at=entry.written_at.isoformat(timespec="seconds"),
                who=entry.signature.who if entry.signature else "",
                source=entry.source,
                loans=entry.loans,
                balance=_balance_of(entry),
                rejected_rows=entry.rejected_rows,
                earlier_loans=earlier.loans if earlier else None,
                earlier_balance=_balance_of(earlier),
                undone_at=undone_at if undone_at and undone_at <= up_to else None,
            )
        inventory = ledger.inventory_after_undo.get(version) or inventory.after(entry, version)


def _balance_of(book: Book | None) -> float | None:
    return book.summary.balance if book and book.summary else None
