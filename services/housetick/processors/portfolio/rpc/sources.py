"""Which entries of the journal a portfolio's figures rest on."""

import hashlib

from housetick.contracts.choices import Feed
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, Source
from housetick.streaming.journal.entries import Book, Definition, Entry, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loan_changes import last_cut_of


async def sources_of(book: Book, journal: Journal, at: int) -> list[Source]:
    """List the book, its last loan changes, every release of prices or geography, and the definitions in force."""
    book_and_releases = []
    last_changes = []
    if last := await last_cut_of(journal, book, after=0, up_to=at):
        last_changes.append(_source(last.version, last.cut, kind="loan changes", name=f"up to offset {last.cut.end}"))
    definitions: dict[tuple[str, str], Source] = {}
    for version, entry in journal.ledger.standing_at(at):
        if entry.id == book.id:
            book_and_releases.append(_source(version, entry, kind="book", name=book.source, sha256=book.sha256))
        elif isinstance(entry, Release) and _moves_prices_or_places(entry):
            origin = entry.origin
            book_and_releases.append(_source(version, entry, kind=entry.feed, name=origin.source, sha256=origin.sha256))
        elif isinstance(entry, Definition) and _may_apply_to(entry, book.name_at(version), book):
            definitions.pop((entry.kind, entry.name), None)
            if entry.body:  # An empty body removes the definition.
                sha256 = hashlib.sha256(entry.body.encode()).hexdigest()
                source = _source(version, entry, kind=entry.kind, name=entry.name, sha256=sha256)
                definitions[entry.kind, entry.name] = source
    return sorted([*book_and_releases, *last_changes, *definitions.values()], key=lambda source: source.version)


def _source(version: int, entry: Entry, *, kind: str, name: str, sha256: str = "") -> Source:
    written_at = entry.written_at.isoformat(timespec="seconds")
    return Source(version=version, kind=kind, name=name, sha256=sha256, written_at=written_at)


def _moves_prices_or_places(release: Release) -> bool:
    return release.feed in (Feed.HPI, Feed.GEOGRAPHY) and release.ticks.count > 0


def _may_apply_to(definition: Definition, name_then: str, book: Book) -> bool:
    if definition.kind == KIND:
        return definition.name in (name_then, book.portfolio)
    return definition.kind in (SCENARIO, LIMIT, CALIBRATION)
