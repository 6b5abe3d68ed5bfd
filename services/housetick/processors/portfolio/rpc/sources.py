"""Which entries of the journal a portfolio's figures rest on."""

import hashlib
from collections.abc import Sequence
from functools import partial

from housetick.contracts.choices import Feed
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, Source
from housetick.streaming.journal.entries import Book, Cut, Definition, Entry, Release


def sources_of(book: Book, entries: Sequence[Entry]) -> list[Source]:
    """Its book, the last of its loan changes, every release of prices or geography, and the definitions in force."""
    found: dict[object, Source] = {}
    for version, entry in enumerate(entries, start=1):
        source = partial(Source, version, written_at=entry.written_at.isoformat(timespec="seconds"))
        if entry.id == book.id:
            found[entry.id] = source("book", book.source, book.sha256)
        elif isinstance(entry, Cut) and book.portfolio in entry.portfolios and entry.end > book.changes_from:
            found[Cut] = source("loan changes", f"up to offset {entry.end}")
        elif isinstance(entry, Release) and entry.feed in (Feed.HPI, Feed.GEOGRAPHY) and entry.ticks.count:
            found[entry.id] = source(entry.feed, entry.origin.source, entry.origin.sha256)
        elif isinstance(entry, Definition) and (
            entry.kind in (SCENARIO, LIMIT, CALIBRATION) or (entry.kind, entry.name) == (KIND, book.portfolio)
        ):
            found.pop((entry.kind, entry.name), None)
            if entry.body:
                found[entry.kind, entry.name] = source(
                    entry.kind, entry.name, hashlib.sha256(entry.body.encode()).hexdigest()
                )
    return sorted(found.values(), key=lambda each: each.version)
