"""Publishing: compare an offer with what is known, then release it or hold it. Any number of writers may race."""

import asyncio
from collections.abc import Iterable
from dataclasses import replace

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import Outcome, Verdict
from housetick.market.areas import Lookup
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import Comparison, Offer, compare
from housetick.market.series import News
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.entries import Batch, Drop, Hold, Origin, Release
from housetick.streaming.journal.ticks import decode_changes, encode_changes
from housetick.streaming.journal.timeline import Timeline, off_loop_if
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader

_QUICK_OBSERVATIONS = 1000


class Releaser:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._journal, self._bus = timeline, timeline.journal, timeline.journal.bus
        self._ledger = timeline.journal.ledger
        self._turn = asyncio.Lock()

    async def publish(
        self, offer: Offer, *, dry_run: bool = False, unattended: bool = False, submission: int | None = None
    ) -> Outcome:
        """An `unattended` file will be met again after a restart. So it is recorded even when it changes nothing,
        lest it later undo a revision, and once dropped it stays dropped."""
        async with self._turn:
            if offer.sha256 or submission is not None:  # It may have been met before, by another writer.
                await self._journal.catch_up()
            return await self._publish(offer, _origin(offer, submission), None, dry_run, unattended)

    async def hold_unreadable(self, feed: Feed, source: str, sha256: str, reason: str) -> Outcome:
        """Tell the operator, once, of a file that gave no figures."""
        async with self._turn:
            await self._journal.catch_up()
            ledger, origin = self._ledger, Origin(source, "", 0, sha256, fingerprint=sha256)
            if earlier := self._met_before(Offer(feed, source, ""), origin, unattended=True):
                return earlier
            # An error page can differ at every fetch, and is still one problem.
            same = (hold for hold in ledger.held.values() if hold.origin.source == source and not hold.contents.count)
            if (hold := next(same, None)) is None:
                nothing = await write_batch(self._bus, topics.HELD, [])
                await self._journal.append(
                    hold := Hold(feed=feed, origin=origin, contents=nothing, reasons=(reason[:4000],))
                )
            return Outcome(Verdict.HELD, ledger.version, feed, source, hold.id, reasons=hold.reasons)

    async def held_offer(self, hold_id: str) -> Offer:
        hold = await self._held(hold_id)
        if not hold.contents.count:
            raise InputError(f"Nothing could be read from {hold.origin.source}, so it can only be dropped.")
        async with Reader(self._bus, topics.HELD) as reader:
            values = await read_batch(reader, hold.contents)
        return await asyncio.to_thread(_offer_in, hold, values)

    async def accept(self, hold_id: str, dry_run: bool = False) -> Outcome:
        """Compare a held release again, with what is known now, and release it."""
        hold, offer = await self._held(hold_id), await self.held_offer(hold_id)
        async with self._turn:
            return await self._publish(offer, hold.origin, hold.id, dry_run, False)

    async def drop(self, hold_id: str) -> Outcome:
        hold = await self._held(hold_id)
        if (version := await self._journal.append(Drop(hold=hold.id))) is None:
            raise NotFoundError(f"Release {hold.id} has just been accepted or dropped by someone else.")
        return Outcome(Verdict.DROPPED, version, hold.feed, hold.origin.source, hold.id)

    async def _held(self, hold_id: str) -> Hold:
        await self._journal.catch_up()
        if hold_id not in self._ledger.held:
            raise NotFoundError.among("held release", hold_id, self._ledger.held)
        return self._ledger.held[hold_id]

    async def _publish(
        self, offered: Offer, origin: Origin, accepts: str | None, dry_run: bool, unattended: bool
    ) -> Outcome:
        ledger = self._ledger
        heavy = bool(offered.lookup) or sum(len(series.periods) for series in offered.series) > _QUICK_OBSERVATIONS
        while True:
            if accepts and accepts not in ledger.held:
                raise NotFoundError(f"Release {accepts} has just been accepted or dropped by someone else.")
            heads, version = dict(ledger.latest), ledger.version
            if not accepts and (earlier := self._met_before(offered, origin, unattended)):
                return earlier
            market = (await self._timeline.at(version)).market
            offer = offered.settled(market)
            comparison = await off_loop_if(heavy, compare, market, offer)
            usual = ledger.usual_series.get(offer.layout, 0)
            doubts = [] if accepts else await off_loop_if(heavy, doubts_about, market, offer, comparison, usual)
            outcome = _outcome(offer, comparison, doubts, version)
            if dry_run or outcome.verdict is not Verdict.RELEASED:
                # A release is checked by the journal itself. Anything else needs our view to be the latest.
                await self._journal.catch_up()
                if ledger.latest != heads:
                    continue
            if dry_run or (outcome.verdict is Verdict.UNCHANGED and not (accepts or unattended)):
                return replace(outcome, version=ledger.version)
            if doubts:
                contents = [offer.lookup] if offer.lookup else [News(series) for series in offer.series]
                batch = await self._write(topics.HELD, contents, heavy)
                entry: Hold | Release = Hold(
                    feed=offer.feed,
                    origin=origin,
                    contents=batch,
                    reasons=outcome.reasons,
                    linking=offer.linking,
                )
            else:
                entry = Release(
                    feed=offer.feed,
                    previous=heads[offer.feed].id if offer.feed in heads else "",
                    origin=origin,
                    ticks=await self._write(topics.ticks(offer.feed), comparison.changes, heavy),
                    new_observations=comparison.new_observations,
                    revised_observations=comparison.revised_observations,
                    notes=outcome.notes,
                    accepts=accepts or "",
                )
            if (made := await self._journal.append(entry)) is not None:
                return replace(outcome, version=made, id=entry.id)

    def _met_before(self, offer: Offer, origin: Origin, unattended: bool) -> Outcome | None:
        ledger = self._ledger
        same = Outcome(Verdict.UNCHANGED, ledger.version, offer.feed, offer.source)
        repeated = origin.submission is not None and origin.submission <= ledger.last_submission.get(offer.feed, -1)
        if repeated or origin.fingerprint in ledger.accepted_files:
            return replace(same, notes=("It has been published before.",))
        if hold := ledger.hold_of(origin.fingerprint):
            return replace(same, verdict=Verdict.HELD, id=hold.id, reasons=hold.reasons)
        if unattended and origin.fingerprint in ledger.dropped_files:
            return replace(same, verdict=Verdict.DROPPED)
        return None

    async def _write(self, topic: topics.Topic, changes: Iterable[News | Lookup], heavy: bool) -> Batch:
        return await write_batch(self._bus, topic, await off_loop_if(heavy, encode_changes, changes))


def _origin(offer: Offer, submission: int | None) -> Origin:
    return Origin(offer.source, offer.layout, len(offer.series), offer.sha256, offer.fingerprint, submission)


def _outcome(offer: Offer, comparison: Comparison, doubts: list[str], version: int) -> Outcome:
    return Outcome(
        Verdict.HELD if doubts else Verdict.RELEASED if comparison.changes else Verdict.UNCHANGED,
        version,
        offer.feed,
        offer.source,
        changed_series=sum(isinstance(change, News) for change in comparison.changes),
        new_observations=comparison.new_observations,
        revised_observations=comparison.revised_observations,
        linked_series=len(comparison.links),
        notes=(*offer.notes, *comparison.notes)[:100],
        reasons=tuple(doubts),
    )


def _offer_in(hold: Hold, values: list[bytes]) -> Offer:
    alone = Market().with_release(decode_changes(hold.feed, values))
    sectors = tuple(share for shares in alone.geography.sectors.values() for share in shares)
    lookup = Lookup(tuple(alone.geography.areas.values()), sectors) if hold.feed is Feed.GEOGRAPHY else None
    origin = hold.origin
    return Offer(
        hold.feed,
        origin.source,
        origin.layout,
        tuple(alone.series.values()),
        lookup,
        origin.sha256,
        hold.linking,
    )
