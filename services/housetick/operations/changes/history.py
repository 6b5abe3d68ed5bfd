"""The journal's entries as people read them: who did what, when and why."""

from collections.abc import AsyncIterator, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from housetick.contracts.changes import HistoryItem
from housetick.contracts.choices import EntryKind, Feed
from housetick.streaming.journal import entries
from housetick.streaming.journal.controls import scope_of
from housetick.streaming.journal.descriptions import entry_behind, file_of, original_of, summary_of
from housetick.streaming.journal.entries import Change, Cut, Drop, Entry
from housetick.streaming.journal.journal import VERSIONS_A_PAGE, Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.permissions import may_see

_KINDS: dict[type[Entry], EntryKind] = {
    entries.Release: EntryKind.RELEASE,
    entries.Book: EntryKind.BOOK,
    entries.OldTape: EntryKind.OLD_TAPE,
    entries.Definition: EntryKind.DEFINITION,
    entries.Undo: EntryKind.UNDO,
    entries.Removal: EntryKind.REMOVAL,
    entries.Rename: EntryKind.RENAME,
    entries.Close: EntryKind.CLOSE,
    entries.Hold: EntryKind.HOLD,
    entries.Proposal: EntryKind.HOLD,
    entries.Drop: EntryKind.DROP,
    entries.Cut: EntryKind.LOAN_CHANGES,
    entries.Day: EntryKind.DAY,
    entries.Prune: EntryKind.PRUNE,
    entries.Thinning: EntryKind.THINNING,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class HistoryFilter:
    """Which entries are wanted. Each of these that is given must match."""

    kinds: tuple[EntryKind, ...] = ()
    portfolio: str = ""
    feed: Feed | None = None
    who: str = ""
    since: datetime | None = None
    until: datetime | None = None


async def history_pages(
    journal: Journal, grant: Grant, wanted: HistoryFilter, versions: range, *, newest_first: bool = False
) -> AsyncIterator[list[HistoryItem]]:
    """Yield the entries of some versions that match, and that a grant covers, a page at a time."""
    ledger = journal.ledger
    wants_cuts = not wanted.feed and (not wanted.kinds or EntryKind.LOAN_CHANGES in wanted.kinds)
    if not wants_cuts:  # Kafka then need not be read.
        non_cuts = ledger.non_cuts_between(versions.start - 1, versions.stop - 1)
        for start in _page_starts(len(non_cuts), newest_first=newest_first):
            yield list(_items(ledger, grant, wanted, non_cuts[start : start + VERSIONS_A_PAGE]))
        return
    for start in _page_starts(len(versions), newest_first=newest_first):
        page = versions[start : start + VERSIONS_A_PAGE]
        yield list(_items(ledger, grant, wanted, zip(page, await journal.entries(page), strict=True)))


def _page_starts(count: int, *, newest_first: bool) -> range:
    starts = range(0, count, VERSIONS_A_PAGE)
    return starts[::-1] if newest_first else starts


async def last_versions(journal: Journal, grant: Grant, wanted: HistoryFilter, versions: range, *, count: int) -> range:
    """Return the end of some versions, from the one that holds the first of the last so many items."""
    latest_items: list[HistoryItem] = []
    async for page in history_pages(journal, grant, wanted, versions, newest_first=True):
        latest_items += reversed(page)
        if len(latest_items) >= count:
            break
    latest_items = latest_items[:count]
    return range(latest_items[-1].version, versions.stop) if latest_items else range(0)


def _items(
    ledger: Ledger, grant: Grant, wanted: HistoryFilter, entries_by_version: Iterable[tuple[int, Entry]]
) -> Iterator[HistoryItem]:
    """A cut gives an item for each of its portfolios, and for each sender of changes to that portfolio."""
    for version, entry in entries_by_version:
        is_in_time = (wanted.since or entry.written_at) <= entry.written_at <= (wanted.until or entry.written_at)
        if not is_in_time or (wanted.kinds and _KINDS[type(entry)] not in wanted.kinds):
            continue
        if isinstance(entry, Cut):
            items = list(_items_of_cut(ledger, entry, version, grant, wanted.portfolio))
        elif may_see(grant, ledger, entry) and _is_about(ledger, entry, wanted):
            items = [_item(ledger, entry, version, signature=entry.signature)]
        else:
            continue
        yield from (item for item in items if not wanted.who or wanted.who in (item.who, item.proposed_by))


def _is_about(ledger: Ledger, entry: Entry, wanted: HistoryFilter) -> bool:
    if not wanted.portfolio and not wanted.feed:
        return True
    scope = scope_of(ledger, entry_behind(ledger, entry) if isinstance(entry, Drop) else entry)
    if wanted.feed and scope.feed is not wanted.feed:
        return False
    return not wanted.portfolio or wanted.portfolio in scope.portfolios


def _items_of_cut(ledger: Ledger, cut: Cut, version: int, grant: Grant, only_portfolio: str) -> Iterator[HistoryItem]:
    if not cut.portfolios and not grant.portfolios and not only_portfolio:
        yield _item(ledger, cut, version, signature=cut.signature)
    for portfolio in cut.portfolios:
        if grant.covers(portfolio) and only_portfolio in ("", portfolio):
            signatures: list[Signature | None] = [
                sender.signature for sender in cut.senders if sender.portfolio == portfolio
            ]
            for signature in signatures or [cut.signature]:
                yield replace(_item(ledger, cut, version, signature=signature), subject=portfolio)


def _item(ledger: Ledger, entry: Entry, version: int, *, signature: Signature | None) -> HistoryItem:
    file = file_of(ledger, entry)
    return HistoryItem(
        version=version,
        written_at=entry.written_at.isoformat(timespec="seconds"),
        who=signature.who if signature else "",
        who_kind=signature.kind if signature else None,
        kind=_KINDS[type(entry)],
        subject=_subject_of(original_of(ledger, entry)),
        summary=summary_of(ledger, entry),
        reason=signature.reason if signature else "",
        source=file.name,
        sha256=file.sha256,
        proposed_by=_proposer_of(ledger, entry),
        undone_at=ledger.undone_at.get(version),
    )


def _subject_of(entry: Entry) -> str:
    match entry:
        case entries.Release() | entries.Hold():
            return str(entry.feed)
        case entries.Book() | entries.Removal() | entries.Rename():
            return entry.portfolio
        case entries.Definition():
            return f"{entry.kind}.{entry.name}"
        case entries.Close():
            return entry.name
    return ""


def _proposer_of(ledger: Ledger, entry: Entry) -> str:
    if not isinstance(entry, Change) or not entry.accepts:
        return ""
    signature = ledger.non_cuts[ledger.versions[entry.accepts]].signature
    return signature.who if signature else ""
