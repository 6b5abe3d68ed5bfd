"""Dropping the loans of books that are no longer live. The journal says so first, and then their topics go."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from housetick import registry
from housetick.contracts.changes import PrunedBook
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.streaming.journal.entries import Book, Prune, now
from housetick.streaming.journal.inventory import Inventory
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.result_log import ResultLog

_ABANDONED_AFTER = timedelta(days=1)


async def prune_books(journal: Journal, *, keep: int, dry_run: bool, signature: Signature) -> list[PrunedBook]:
    """Prune all but each portfolio's live book, the `keep` before it, and any that a close needs.

    This also finishes a pruning that was cut short, and clears away loads that never finished.
    """
    if keep < 0:
        raise InputError(f"keep: {keep} is below zero.")
    books = await _prunable(journal, keep)
    if not dry_run:
        prune = Prune(books=tuple(book.id for book in books), signature=signature)
        if books and await journal.append(prune) is None:
            raise InputError(
                "An undo or a close has just come to need one of the books. Nothing was pruned. Try again."
            )
        await _delete_unwanted_topics(journal)
    versions = journal.ledger.versions
    return [
        PrunedBook(portfolio=book.portfolio, source=book.source, version=versions[book.id], loans=book.loans)
        for book in books
    ]


async def _prunable(journal: Journal, keep: int) -> list[Book]:
    """List the books to prune. One is left alone until its service has reached the version that retired it."""
    version_reached = await _versions_reached(journal)
    ledger = journal.ledger
    needed = ledger.books_needed
    prunable = []
    for retirements in _retirements_by_portfolio(ledger).values():
        # A book that was undone is never kept in place of one that an undo could bring back.
        standing = [book.id for book, _ in retirements if ledger.versions[book.id] not in ledger.undone_at]
        kept = standing[max(len(standing) - keep, 0) :]
        for book, retired_at in retirements:
            is_wanted = book.id in needed or book.id in kept or version_reached[book.kind] < retired_at
            if not is_wanted and book.id not in ledger.pruned:
                prunable.append(book)
    return prunable


class _Retirement(NamedTuple):
    book: Book
    version: int
    """The version at which it was last replaced, removed or undone."""


def _retirements_by_portfolio(ledger: Ledger) -> dict[str, list[_Retirement]]:
    """Return the books that are no longer live, by the name that each last had, oldest first."""
    retirements: dict[str, _Retirement] = {}
    inventory = Inventory()
    for version, entry in ledger.non_cuts.items():
        earlier = inventory
        inventory = ledger.inventory_after_undo.get(version) or earlier.after(entry, version)
        changed = inventory.books_changed_from(earlier)
        for book in (earlier.books[name] for name in changed if name in earlier.books):
            retirements[book.id] = _Retirement(book, version)
        for book in (inventory.books[name] for name in changed if name in inventory.books):
            retirements.pop(book.id, None)
    for version, undone_at in ledger.undone_at.items():
        if old_tape := ledger.old_tape_at(version):
            retirements[old_tape.id] = _Retirement(old_tape, undone_at)
    by_portfolio = defaultdict(list)
    for retirement in sorted(retirements.values(), key=lambda retirement: ledger.versions[retirement.book.id]):
        by_portfolio[retirement.book.portfolio].append(retirement)
    return by_portfolio


async def _versions_reached(journal: Journal) -> dict[BookKind, int]:
    """Return, for each kind of book, the last version that every processor of such books has finished."""
    versions: dict[BookKind, int] = {}
    for processor in registry.declarations():
        for kind in {result.book for result in processor.results if result.book}:
            results = ResultLog(journal.bus, processor.name)
            await results.catch_up()
            await results.close()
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
    is_held = any(proposal.proposed().id == book_id for proposal in journal.ledger.proposals.values())
    if is_held or book_id in journal.ledger.versions:
        return False
    async with Reader(journal.bus, topics.chunks(book_id)) as reader:
        first_chunks = await reader.poll(start=0, end=1)
    if not first_chunks:
        return False
    # Kafka's timestamps are in milliseconds.
    began_at = datetime.fromtimestamp(first_chunks[0].timestamp / 1000, UTC)
    return now() - began_at > _ABANDONED_AFTER
