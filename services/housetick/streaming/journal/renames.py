"""Following a portfolio from one version to another, through any change of its name."""

from housetick.streaming.journal.entries import Rename, Undo
from housetick.streaming.journal.ledger import Ledger


def name_at(ledger: Ledger, version: int, *, name: str, named_at: int) -> str | None:
    """Return what the portfolio that has a name at one version is called at another, which may be earlier or later.

    Return None if it is not there to be named, because its name then belongs to a book that was renamed in between.
    """
    changes = []
    for _version, entry in ledger.non_cuts_between(min(version, named_at), max(version, named_at)):
        if isinstance(entry, Rename):
            changes.append((entry.portfolio, entry.new_name))
        elif isinstance(entry, Undo) and isinstance(undone := ledger.non_cuts.get(entry.undone), Rename):
            changes.append((undone.new_name, undone.portfolio))
    if version < named_at:
        changes = [(after, before) for before, after in reversed(changes)]
    for before, after in changes:
        if name == before:
            name = after
        elif name == after:
            return None
    return name
