"""Each entry of the journal in a few words, for receipts and for the history."""

from housetick.contracts.changes import SourceFile
from housetick.streaming.journal.entries import (
    Book,
    Close,
    Cut,
    Day,
    Definition,
    Drop,
    Entry,
    Hold,
    OldTape,
    Proposal,
    Prune,
    Release,
    Removal,
    Rename,
    Thinning,
    Undo,
)
from housetick.streaming.journal.ledger import Ledger


def summary_of(ledger: Ledger, entry: Entry) -> str:
    """Return a phrase that names what an entry does. It fits after "applied" or "held"."""
    match entry:
        case Release() | Hold():
            return f"the {entry.feed} release from {entry.origin.source}"
        case OldTape():
            close = f'the close "{entry.close}"'
            return f'the old tape of "{entry.portfolio}" on {entry.day}, for {close}, from {entry.source}'
        case Book():
            return f'the {entry.kind} book "{entry.portfolio}" from {entry.source}'
        case Removal():
            return f'the removal of the book "{entry.portfolio}"'
        case Rename():
            return f'the renaming of the book "{entry.portfolio}" to "{entry.new_name}"'
        case Definition(body=None):
            return f'the removal of the {entry.kind} "{entry.name}"'
        case Definition():
            return f'the {entry.kind} "{entry.name}"'
        case Undo():
            return f"the undoing of version {entry.undone}, {summary_of(ledger, ledger.non_cuts[entry.undone])}"
        case Close():
            return f'the close "{entry.name}" of version {entry.closed_version}, on {entry.day}'
        case Proposal() | Drop():
            return summary_of(ledger, entry_behind(ledger, entry))
        case Cut():
            return f"loan changes up to offset {entry.end}"
        case Day():
            return f"the day {entry.day}"
        case Prune():
            return f"the pruning of books: {len(entry.books):,}"
        case Thinning():
            return f"the thinning of loan changes' results before version {entry.up_to}"
    raise TypeError(f"{type(entry).__name__} has no summary.")


def entry_behind(ledger: Ledger, entry: Entry) -> Entry:
    """Follow holds, drops and undos back to the entry that they are about."""
    match entry:
        case Proposal():
            return entry.proposed()
        case Drop():
            return ledger.non_cuts[ledger.versions[entry.hold]]
        case Undo():
            return ledger.non_cuts[entry.undone]
    return entry


def original_of(ledger: Ledger, entry: Entry) -> Entry:
    """Follow `entry_behind` as far as it goes."""
    while isinstance(entry, Proposal | Drop | Undo):
        entry = entry_behind(ledger, entry)
    return entry


def file_of(ledger: Ledger, entry: Entry) -> SourceFile:
    """Return the file that an entry brings in, holds, drops or undoes."""
    original = original_of(ledger, entry)
    match original:
        case Release() | Hold():
            return SourceFile(name=original.origin.source, sha256=original.origin.sha256)
        case Book() | Definition():
            return SourceFile(name=original.source, sha256=original.sha256)
    return SourceFile()
