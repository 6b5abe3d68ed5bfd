"""Dropping the loans of books that have been replaced. The journal says so first, and then their topics go."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from housetick.contracts.choices import BookKind
from housetick.streaming.journal.entries import Book, Prune, now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.outputs import ResultLog

_ABANDONED_AFTER = timedelta(days=1)
_PROCESSOR_OF = {BookKind.MORTGAGE: "portfolio", BookKind.EQUITY_RELEASE: "nneg"}


async def prunable(journal: Journal, keep: int) -> list[Book]:
    """All but each portfolio's current book and the `keep` before it, once its service has moved past them."""
    ledger, books, done = journal.ledger, defaultdict[str, list[Book]](list), {}
    for book in (entry for entry in ledger.entries if isinstance(entry, Book)):
        books[book.portfolio].append(book)
    for kind, name in _PROCESSOR_OF.items():
        await (results := ResultLog(journal.bus, name)).catch_up()
        done[kind] = results.version
    return [
        old
        for history in books.values()
        for old, new in pairwise(history[: max(len(history) - keep, 0)])
        if old.id not in ledger.pruned and done[old.kind] >= ledger.versions[new.id]
    ]


async def prune(journal: Journal, books: Sequence[Book]) -> None:
    """It also finishes a pruning that was cut short, and clears away loads that never finished."""
    if books:
        await journal.append(Prune(books=tuple(book.id for book in books)))
    for kind, _, book in (name.partition(".") for name in await journal.bus.topic_names()):
        if kind == "book" and (book in journal.ledger.pruned or await _is_abandoned(journal, book)):
            await journal.bus.delete(topics.chunks(book))


async def _is_abandoned(journal: Journal, book: str) -> bool:
    if book in journal.ledger.versions:
        return False
    async with Reader(journal.bus, topics.chunks(book)) as reader:
        first = await reader.poll(0, 1)
    return bool(first) and now() - datetime.fromtimestamp(first[0].timestamp / 1000, UTC) > _ABANDONED_AFTER
