"""Dropping the loans of books that have been replaced. The journal says so first, and then their topics go."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from housetick import registry
from housetick.contracts.choices import BookKind
from housetick.streaming.journal.entries import Book, Prune, now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.outputs import ResultLog

_ABANDONED_AFTER = timedelta(days=1)


@dataclass(frozen=True, slots=True, kw_only=True)
class PrunedBook:
    """A book whose loans have been dropped, or in a dry run would be. `prune --json` prints these fields."""

    portfolio: str
    source: str
    version: int
    """The version at which it was loaded."""
    loans: int


async def prune_books(journal: Journal, *, keep: int, dry_run: bool) -> list[PrunedBook]:
    """Prune all but each portfolio's current book and the `keep` before it.

    This also finishes a pruning that was cut short, and clears away loads that never finished.
    """
    books = await _prunable(journal, keep)
    if not dry_run:
        if books:
            await journal.append(Prune(books=tuple(book.id for book in books)))
        await _delete_unwanted_topics(journal)
    versions = journal.ledger.versions
    return [
        PrunedBook(portfolio=book.portfolio, source=book.source, version=versions[book.id], loans=book.loans)
        for book in books
    ]


async def _prunable(journal: Journal, keep: int) -> list[Book]:
    """List the books to prune. One is left alone until its service has reached the book that replaced it."""
    ledger = journal.ledger
    version_reached = await _versions_reached(journal)
    prunable = []
    for history in _books_by_portfolio(ledger).values():
        replacements = list(pairwise(history))
        count_to_prune = max(len(replacements) - keep, 0)
        for book, replacement in replacements[:count_to_prune]:
            if book.id not in ledger.pruned and version_reached[book.kind] >= ledger.versions[replacement.id]:
                prunable.append(book)
    return prunable


def _books_by_portfolio(ledger: Ledger) -> dict[str, list[Book]]:
    """Return every book that each portfolio has had, oldest first."""
    books = defaultdict(list)
    for entry in ledger.entries:
        if isinstance(entry, Book):
            books[entry.portfolio].append(entry)
    return books


async def _versions_reached(journal: Journal) -> dict[BookKind, int]:
    """Return, for each kind of book, the last version that every processor of such books has finished."""
    versions: dict[BookKind, int] = {}
    for processor in registry.declarations():
        for kind in {result.book for result in processor.results if result.book}:
            results = ResultLog(journal.bus, processor.name)
            await results.catch_up()
            versions[kind] = min(results.version, versions.get(kind, results.version))
    return versions


async def _delete_unwanted_topics(journal: Journal) -> None:
    for name in await journal.bus.topic_names():
        book_id = name.partition(".")[2]
        topic = topics.chunks(book_id)
        is_a_books_topic = name == topic.name
        if is_a_books_topic and (book_id in journal.ledger.pruned or await _is_abandoned(journal, book_id)):
            await journal.bus.delete(topic)


async def _is_abandoned(journal: Journal, book_id: str) -> bool:
    """Return whether a book's load began long ago, and never reached the journal."""
    if book_id in journal.ledger.versions:
        return False
    async with Reader(journal.bus, topics.chunks(book_id)) as reader:
        first_chunks = await reader.poll(start=0, end=1)
    if not first_chunks:
        return False
    # Kafka's timestamps are in milliseconds.
    began_at = datetime.fromtimestamp(first_chunks[0].timestamp / 1000, UTC)
    return now() - began_at > _ABANDONED_AFTER
