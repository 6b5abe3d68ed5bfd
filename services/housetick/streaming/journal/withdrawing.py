"""Working out a feed's figures as they would be if one of its releases had never been made.

A release's ticks hold only what was news, and what was news depended on the release that is withdrawn. So each later
offer is compared again, whole, with the market as it would then have been.
"""

import asyncio
from dataclasses import replace

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.market.areas import Lookup
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import Offer, compare
from housetick.market.series import OBSERVED, News, Series
from housetick.streaming.journal.batches import read_ticks
from housetick.streaming.journal.contents import Contents, read_contents
from housetick.streaming.journal.entries import Release
from housetick.streaming.journal.holds import contents_of, lookup_of
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.ticks import decode_changes
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader


async def figures_without(timeline: Timeline, undone: int, *, at: int) -> Contents:
    """Return what must be corrected at the version `at` to withdraw the release of the version `undone`.

    Raise InputError if it is not clear what would have happened without that release.
    """
    ledger = timeline.journal.ledger
    release = ledger.non_cuts[undone]
    assert isinstance(release, Release)
    start = _first_version_in_doubt(ledger, release.feed, undone)
    market = (await timeline.at(start - 1)).market
    now = (await timeline.at(at)).market
    async with Reader(timeline.journal.bus, topics.ticks(release.feed)) as tick_reader:
        replay = _Replay(timeline, tick_reader, release)
        await replay.read_withdrawn()
        for version, entry in ledger.non_cuts_between(start - 1, at):
            stands = version != undone and not ledger.was_undone(version, by_version=at)
            if isinstance(entry, Release) and entry.feed is release.feed and stands:
                market = await replay.after(replace(market, day=now.day), entry)
    return await asyncio.to_thread(_difference, release.feed, now=now, wanted=market)


def _first_version_in_doubt(ledger: Ledger, feed: Feed, undone: int) -> int:
    """Go back until the state before holds no release that has been undone since."""
    start = undone
    for earlier, undone_at in sorted(ledger.undone_at.items(), reverse=True):
        entry = ledger.non_cuts[earlier]
        if isinstance(entry, Release) and entry.feed is feed and earlier < start < undone_at:
            start = earlier
    return start


class _Replay:
    """Applies a feed's releases again, to a market that lacks one of them."""

    def __init__(self, timeline: Timeline, tick_reader: Reader, withdrawn: Release) -> None:
        self._timeline = timeline
        self._versions = timeline.journal.ledger.versions
        self._tick_reader = tick_reader
        self._withdrawn = withdrawn
        self._withdrawn_series: set[str] = set()

    async def read_withdrawn(self) -> None:
        self._withdrawn_series = _series_names(await self._ticks_of(self._withdrawn))

    async def after(self, market: Market, release: Release) -> Market:
        if release.linking is None:
            ticks = await self._ticks_of(release)
            self._check_stands_alone(release, ticks)
            return await asyncio.to_thread(market.with_release, ticks)

        offer = await self._offer_of(release)
        try:
            comparison = await asyncio.to_thread(compare, market, offer)
        except InputError as error:
            raise self._unclear(release, f"would have been refused without it: {error}") from None
        if self._is_later(release) and not release.accepts:
            doubts = await asyncio.to_thread(doubts_about, market, offer, comparison)
            if doubts:
                raise self._unclear(release, f"would have been held without it: {' '.join(doubts)}")
        return await asyncio.to_thread(market.with_release, comparison.changes)

    def _check_stands_alone(self, release: Release, ticks: list[News | Lookup]) -> None:
        """housetick 0.1 kept only a release's ticks. They will do if it shares nothing with the withdrawn one."""
        if not self._is_later(release) or not self._withdrawn.ticks.count:
            return
        layout = release.origin.layout
        may_have_repeated_it = release.feed is Feed.GEOGRAPHY or (layout and layout == self._withdrawn.origin.layout)
        if may_have_repeated_it or _series_names(ticks) & self._withdrawn_series:
            raise self._unclear(
                release, "may have repeated some of its figures, and housetick 0.1 kept no record of that."
            )

    def _is_later(self, release: Release) -> bool:
        return self._versions[release.id] > self._versions[self._withdrawn.id]

    def _unclear(self, later: Release, cause: str) -> InputError:
        version = self._versions[later.id]
        return InputError(
            f"Version {self._versions[self._withdrawn.id]} cannot be undone. Version {version}, from "
            f"{later.origin.source}, {cause} Undo version {version} first, and publish it again if it is right."
        )

    async def _ticks_of(self, release: Release) -> list[News | Lookup]:
        values = await read_ticks(self._tick_reader, release)
        return await asyncio.to_thread(decode_changes, release.feed, values)

    async def _offer_of(self, release: Release) -> Offer:
        assert release.linking is not None
        if release.offer:
            contents = await read_contents(self._timeline.journal.bus, release.offer, release.feed)
        else:
            contents = await asyncio.to_thread(contents_of, release.feed, await self._ticks_of(release))
        return Offer(
            feed=release.feed,
            source=release.origin.source,
            layout=release.origin.layout,
            series=contents.series,
            lookup=contents.lookup,
            sha256=release.origin.sha256,
            linking=release.linking,
        )


def _series_names(ticks: list[News | Lookup]) -> set[str]:
    return {tick.series.name for tick in ticks if isinstance(tick, News)}


def _difference(feed: Feed, *, now: Market, wanted: Market) -> Contents:
    """Return what `corrected_market` needs to turn one market into the other."""
    if feed is Feed.GEOGRAPHY:
        return Contents(lookup=lookup_of(wanted.geography))
    corrected = []
    for name, series in wanted.series.items():
        if series.feed is feed and not _are_the_same(series, now.series.get(name)):
            corrected.append(series)
    for name, series in now.series.items():
        if series.feed is feed and name not in wanted.series:
            corrected.append(series.take(slice(0)))
    return Contents(series=tuple(corrected))


def _are_the_same(series: Series, other: Series | None) -> bool:
    if other is None or (series.title, series.links) != (other.title, other.links):
        return False
    return all(np.array_equal(getattr(series, column), getattr(other, column), equal_nan=True) for column in OBSERVED)
