"""Choosing the version from which a movement or a bridge starts."""

from collections.abc import Awaitable, Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

from housetick.contracts.errors import InputError
from housetick.streaming.journal.entries import Book
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.serving.versions import given_version


class BookClose(NamedTuple):
    """A close of one portfolio. Closes sort by their day, and then by their version."""

    day: date
    version: int
    name: str


async def version_to_compare_with(
    ledger: Ledger,
    request: Any,
    *,
    book: Book,
    version: int,
    is_of_one_version: bool,
    before_last_move: Callable[[], Awaitable[int]],
) -> int:
    """Return the request's `from_version`, or else the last close, or else the version before the book's last move.

    A request that `is_of_one_version`, such as one that compares two months, starts by default where it ends.
    """
    from_version = given_version(request, "from_version")
    if from_version is None and is_of_one_version:
        return version
    if from_version is None:
        closes = closes_of(ledger, book, named_at=version)
        # Every close comes before the present, whichever version it names.
        close = max(closes, default=None) if given_version(request) is None else _close_before(closes, version)
        if close is None and ledger.old_tape_at(version):
            raise InputError("An old tape has no last move. Give the close to compare it with, as --from.")
        from_version = close.version if close else await before_last_move()
    if from_version > ledger.version:
        raise InputError(f"from_version: {from_version} is past the journal's end, {ledger.version}.")
    ledger.check_not_thinned(from_version)
    return ledger.closed.version_for(book.portfolio, from_version)


def closes_of(ledger: Ledger, book: Book, *, named_at: int) -> list[BookClose]:
    """Return the closes at which a portfolio had a book, in order. `book` is the one that it has at some version."""
    closed_books = ledger.closed.of_portfolio(ledger.closed.present_name(book, named_at))
    return [
        BookClose(day=closed.day, version=closed.version, name=closed.close)
        for closed in closed_books
        if closed.book.kind is book.kind
    ]


def close_at(closes: Sequence[BookClose], version: int) -> BookClose | None:
    """Return the close that names a version. Of several, it is the one that reports to the latest day."""
    return max((close for close in closes if close.version == version), default=None)


def _close_before(closes: Sequence[BookClose], version: int) -> BookClose | None:
    if this_close := close_at(closes, version):
        earlier = [close for close in closes if close < this_close and close.version != version]
    else:
        earlier = [close for close in closes if close.version < version]
    return max(earlier, default=None)
