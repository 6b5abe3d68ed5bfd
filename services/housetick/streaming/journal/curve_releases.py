"""Finding the releases that gave a yield curve or another rate, among the many of a feed that has one every day."""

import asyncio
import json
from collections.abc import Collection, Sequence
from datetime import date

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.nneg import DEFINITION as BASIS
from housetick.market.series import News, Series
from housetick.streaming.journal.batches import read_ticks
from housetick.streaming.journal.contents import read_contents
from housetick.streaming.journal.entries import Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.state import State
from housetick.streaming.journal.ticks import decode_changes
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader


def curve_named_by(basis: str, state: State) -> str | None:
    """Return the name of a basis's yield curve, if it has one. The gateway holds no model, so it reads the one key."""
    name: str | None = json.loads(state.definitions[BASIS, basis]).get("curve")
    return name


async def releases_of(names: Collection[str], day: date, journal: Journal, *, at: int) -> dict[int, Release]:
    """Return, by version, the releases that gave some series' rates for a day, as those stood at a version."""
    standing = {
        version: entry
        for version, entry in journal.ledger.standing_at(at)
        if isinstance(entry, Release) and entry.feed is Feed.RATES
    }
    wanted = set(names)
    found = {}
    async with Reader(journal.bus, topics.ticks(Feed.RATES)) as reader:
        for version, release in reversed(standing.items()):
            changes = await asyncio.to_thread(decode_changes, Feed.RATES, await read_ticks(reader, release))
            given = _names_given(day, [change.series for change in changes if isinstance(change, News)])
            if release.offer and _follows_an_undone_release(journal, version, at=at):
                offer = await read_contents(journal.bus, release.offer, Feed.RATES)
                given |= _names_given(day, offer.series)
            if given & wanted:
                found[version] = release
                wanted -= given
            if not wanted:
                break
    return found


def _follows_an_undone_release(journal: Journal, version: int, *, at: int) -> bool:
    """A release has no tick for a rate that was already known. If that was from one that is undone, its offer tells."""
    ledger = journal.ledger
    return any(
        undone < version < undone_at <= at and getattr(ledger.non_cuts.get(undone), "feed", None) is Feed.RATES
        for undone, undone_at in ledger.undone_at.items()
    )


def _names_given(day: date, all_series: Sequence[Series]) -> set[str]:
    """Return the names of those series that have a rate for a day."""
    return {series.name for series in all_series if np.any(series.priced().periods == series.frequency.ordinal(day))}
