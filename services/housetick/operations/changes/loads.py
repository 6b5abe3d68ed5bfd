"""Every load of a tape, each beside the tape that it replaced."""

from housetick.contracts.changes import ListedLoad
from housetick.streaming.journal.entries import Book, OldTape
from housetick.streaming.journal.inventory import Inventory
from housetick.streaming.journal.ledger import Ledger


def listed_loads(ledger: Ledger, *, up_to: int) -> dict[str, ListedLoad]:
    """Return the loads of live books as they were known at a version, oldest first, by the id of each one's book."""
    loads = {}
    inventory = Inventory()
    for version, entry in ledger.non_cuts_between(0, up_to):
        if isinstance(entry, Book) and not isinstance(entry, OldTape):
            loads[entry.id] = listed_load(ledger, entry, earlier=inventory.books.get(entry.portfolio), known_at=up_to)
        inventory = ledger.inventory_after_undo.get(version) or inventory.after(entry, version)
    return loads


def listed_load(ledger: Ledger, book: Book, *, earlier: Book | None, known_at: int) -> ListedLoad:
    version = ledger.versions[book.id]
    undone_at = ledger.undone_at.get(version)
    return ListedLoad(
        portfolio=ledger.closed.present_name(book, version),
        kind=book.kind,
        version=version,
        written_at=book.written_at.isoformat(timespec="seconds"),
        who=book.signature.who if book.signature else "",
        source=book.source,
        loans=book.loans,
        balance=_balance_of(book),
        rejected_rows=book.rejected_rows,
        earlier_loans=earlier.loans if earlier else None,
        earlier_balance=_balance_of(earlier),
        earlier_version=ledger.live_version_by(version - 1) if earlier else None,
        undone_at=undone_at if undone_at and undone_at <= known_at else None,
    )


def _balance_of(book: Book | None) -> float | None:
    return book.summary.balance if book and book.summary else None
