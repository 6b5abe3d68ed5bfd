"""Publishing an offer: compare it with what is known, then release it, hold it, or find that it changes nothing.

Any number of writers may race, and none takes a lock on the journal. A release names the one that it was compared
with, and the ledger ignores it if another has come between. Its writer then compares again.
"""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import Outcome, Verdict
from housetick.market.areas import Lookup
from housetick.market.guard import Judgement, judgement_on
from housetick.market.market import Market
from housetick.market.releases import Comparison, Offer, compare
from housetick.market.series import News, Series
from housetick.streaming.journal.batches import read_batch, unwritten_batch, write_batch
from housetick.streaming.journal.contents import Contents, write_contents
from housetick.streaming.journal.controls import Scope, controls_over, waits_for_everything
from housetick.streaming.journal.entries import Batch, Drop, Hold, Origin, Release
from housetick.streaming.journal.holds import contents_to_hold, offer_held_in
from housetick.streaming.journal.off_loop import off_loop_if
from housetick.streaming.journal.proposing import settled_by_someone_else
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.journal.stored_sales import compared_with_known, rows_named_by, write_sales
from housetick.streaming.journal.ticks import encode_changes
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Reader

_MOST_OBSERVATIONS_ON_THE_LOOP = 1000
_MOST_BYTES_IN_AN_ENTRY = 500
"""Ticks that are no larger than this in all ride inside their entry, which every process keeps in memory."""
_LONGEST_REASON = 4000
_MOST_NOTES = 100
_PUBLISHED_BEFORE = "It has been published before."


@dataclass(frozen=True, slots=True, kw_only=True)
class _Request:
    """An offer, and how it is to be published."""

    offer: Offer
    origin: Origin
    dry_run: bool
    signature: Signature | None
    unattended: bool = False
    accepts: str = ""
    """The id of the hold that an operator is accepting, if any. The guard's doubts are then not asked for."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _Assessment:
    """What an offer would do to the market at one version."""

    offer: Offer
    """The offer as that market has settled it, which may have changed its feed."""
    comparison: Comparison
    outcome: Outcome
    replaced_ids: pl.Series | None = None
    """For an offer of sales, the ids that are known already. Its `comparison` then has no changes."""


class Releaser:
    """Publishes offers, and accepts or drops those that are held."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._journal = timeline.journal
        self._ledger = timeline.journal.ledger
        self._bus = timeline.journal.bus
        self._turn = asyncio.Lock()
        """The tasks that share a releaser take turns, since racing each other would only waste work."""

    async def publish(
        self,
        offer: Offer,
        *,
        dry_run: bool = False,
        unattended: bool = False,
        submission: int | None = None,
        signature: Signature | None = None,
    ) -> Outcome:
        """Release or hold an offer, and say what became of it.

        An `unattended` file is one that a watcher found, and will find again after a restart. So it is recorded even
        when it changes nothing, or it could later undo a revision; and once it is dropped, it stays dropped.

        `submission` is the offer's offset on its feed's topic of submissions, by which a repeat is known.
        """
        async with self._turn:
            if offer.sha256 or submission is not None:  # It may have been met before, by another writer.
                await self._journal.catch_up()
            origin = _origin_of(offer, submission)
            request = _Request(offer=offer, origin=origin, dry_run=dry_run, signature=signature, unattended=unattended)
            return await self._publish(request)

    async def outcome_of_file(self, *, feed: Feed, source: str, sha256: str) -> Outcome | None:
        """Say what became of a watcher's file that has no series, if it has been met before. It need not be read."""
        await self._journal.catch_up()
        unread = Offer(feed=feed, source=source, layout="", sha256=sha256)
        return self._earlier_outcome(feed, _origin_of(unread, submission=None), unattended=True)

    async def hold_unreadable(self, *, feed: Feed, source: str, sha256: str, reason: str) -> Outcome:
        """Tell the operator, once, of a file that gave no figures, by writing a hold with no contents."""
        async with self._turn:
            await self._journal.catch_up()
            origin = Origin(source=source, layout="", series=0, sha256=sha256, fingerprint=sha256)
            if earlier := self._earlier_outcome(feed, origin, unattended=True):
                return earlier
            hold = self._empty_hold_from(source)
            if hold is None:
                no_contents = await write_batch(self._bus, topics.HELD, records=[])
                hold = Hold(feed=feed, origin=origin, contents=no_contents, reasons=(reason[:_LONGEST_REASON],))
                await self._journal.append(hold)
            return Outcome(
                verdict=Verdict.HELD,
                version=self._ledger.live_version,
                feed=feed,
                source=source,
                id=hold.id,
                reasons=hold.reasons,
            )

    async def held_offer(self, hold_id: str) -> Offer:
        """Return the offer that an open hold has kept."""
        hold = await self._open_hold(hold_id)
        if not hold.contents.count:
            raise InputError(f"Nothing could be read from {hold.origin.source}, so it can only be dropped.")
        async with Reader(self._bus, topics.HELD) as reader:
            values = await read_batch(reader, hold.contents)
        if hold.feed is Feed.SALES:
            return replace(offer_held_in(hold, values=[]), sales=await rows_named_by(self._bus, values[0]))
        return await asyncio.to_thread(offer_held_in, hold, values)

    async def accept(self, hold_id: str, dry_run: bool = False, signature: Signature | None = None) -> Outcome:
        """Compare a held release again, with what is known now, and release it."""
        hold = await self._open_hold(hold_id)
        offer = await self.held_offer(hold_id)
        async with self._turn:
            request = _Request(offer=offer, origin=hold.origin, dry_run=dry_run, signature=signature, accepts=hold.id)
            return await self._publish(request)

    async def drop(self, hold_id: str, signature: Signature | None = None) -> Outcome:
        """Close a hold without releasing it."""
        hold = await self._open_hold(hold_id)
        version = await self._journal.append(Drop(hold=hold.id, signature=signature))
        if version is None:
            raise settled_by_someone_else(hold.id)
        return Outcome(verdict=Verdict.DROPPED, version=version, feed=hold.feed, source=hold.origin.source, id=hold.id)

    async def _open_hold(self, hold_id: str) -> Hold:
        await self._journal.catch_up()
        if hold_id not in self._ledger.held:
            raise NotFoundError.among("held release", hold_id, self._ledger.held)
        return self._ledger.held[hold_id]

    def _empty_hold_from(self, source: str) -> Hold | None:
        """Find an unreadable file's hold by its source: an error page can differ at every fetch, and is one problem."""
        for hold in self._ledger.held.values():
            if hold.origin.source == source and not hold.contents.count:
                return hold
        return None

    async def _publish(self, request: _Request) -> Outcome:
        heavy = _is_heavy(request.offer)
        while True:
            if outcome := await self._attempt(request, heavy=heavy):
                return outcome

    async def _attempt(self, request: _Request, *, heavy: bool) -> Outcome | None:
        """Try to publish against the version that we know. Return None if another writer has got in first."""
        ledger = self._ledger
        if request.accepts:
            if request.accepts not in ledger.held:
                raise settled_by_someone_else(request.accepts)
        elif earlier := self._earlier_outcome(request.offer.feed, request.origin, unattended=request.unattended):
            return earlier

        # The ledger can move on at any await, so this is a copy of how it stood at the version that is assessed.
        feeds_compared = Feed if request.offer.sales is None else [Feed.SALES]
        compared_with = {feed: ledger.latest_id(feed) for feed in feeds_compared}
        assessment = await self._assess(request, ledger.live_version, heavy=heavy)
        outcome = assessment.outcome

        # The ledger itself ignores a release that is out of date. For anything else, we have to check.
        if request.dry_run or outcome.verdict is not Verdict.RELEASED:
            await self._journal.catch_up()
            if any(ledger.latest_id(feed) != latest_id for feed, latest_id in compared_with.items()):
                return None
        # An offer that changes nothing still needs an entry if it closes a hold, or is to be known when met again.
        needs_an_entry = outcome.verdict is not Verdict.UNCHANGED or bool(request.accepts) or request.unattended
        if request.dry_run or not needs_an_entry:
            return replace(outcome, version=ledger.live_version)

        entry: Hold | Release
        if outcome.verdict is Verdict.HELD:
            entry = await self._prepare_hold(request, assessment, heavy=heavy)
            version = await self._journal.append(entry)
        else:
            previous = compared_with[assessment.offer.feed]
            entry, unsent_ticks = await self._prepare_release(request, assessment, previous=previous, heavy=heavy)
            version, _offsets = await asyncio.gather(
                self._journal.append(entry), self._bus.send(topics.ticks(entry.feed), unsent_ticks)
            )
        if version is None:
            return None
        return replace(outcome, version=version, id=entry.id)

    def _earlier_outcome(self, feed: Feed, origin: Origin, *, unattended: bool) -> Outcome | None:
        """Return the outcome for a file or submission that has been met before, or None if it is to be assessed."""
        ledger = self._ledger
        unchanged = Outcome(verdict=Verdict.UNCHANGED, version=ledger.live_version, feed=feed, source=origin.source)
        is_a_repeat = origin.submission is not None and origin.submission <= ledger.last_submission.get(feed, -1)
        if is_a_repeat:
            return replace(unchanged, notes=(_PUBLISHED_BEFORE,))
        if version := ledger.accepted_files.get(origin.fingerprint):
            latest_news = ledger.last_news.get(feed)
            if latest_news is None or ledger.versions[latest_news.id] <= version:
                return replace(unchanged, notes=(_PUBLISHED_BEFORE,))
            advice = "Publishing it again does not take back later releases. `housetick undo` does that."
            return replace(unchanged, notes=(f"{_PUBLISHED_BEFORE} {advice}",))
        if hold := ledger.hold_of(origin.fingerprint):
            return replace(unchanged, verdict=Verdict.HELD, id=hold.id, reasons=hold.reasons)
        if unattended and origin.fingerprint in ledger.dropped_files:
            return replace(unchanged, verdict=Verdict.DROPPED)
        return None

    async def _assess(self, request: _Request, version: int, *, heavy: bool) -> _Assessment:
        """Compare the offer with the market at a version, and ask the guard for any doubts. Nothing is written."""
        if request.offer.sales is not None:
            return await self._assess_sales(request, request.offer.sales, version)
        market = (await self._timeline.at(version)).market
        offer = request.offer.settled(market)
        comparison = await off_loop_if(heavy, compare, market, offer)
        judgement = Judgement(doubts=[], warnings=[])
        if not request.accepts:
            judgement = await self._judge(market, offer, comparison, heavy=heavy)
        doubts = judgement.doubts
        outcome = Outcome(
            verdict=_verdict_on(doubts, has_news=bool(comparison.changes)),
            version=version,
            feed=offer.feed,
            source=offer.source,
            changed_series=sum(isinstance(change, News) for change in comparison.changes),
            new_observations=comparison.new_observations,
            revised_observations=comparison.revised_observations,
            linked_series=len(comparison.links),
            notes=(*offer.notes, *comparison.notes, *judgement.warnings)[:_MOST_NOTES],
            reasons=tuple(doubts),
        )
        return _Assessment(offer=offer, comparison=comparison, outcome=outcome)

    async def _assess_sales(self, request: _Request, rows: pl.DataFrame, version: int) -> _Assessment:
        """A sale counts as an observation, and one that is changed or deleted as a revision."""
        offer = request.offer
        compared = await compared_with_known(self._journal, rows, version=version)
        comparison = Comparison(
            changes=(), new_observations=compared.added, revised_observations=compared.changed + compared.deleted
        )
        has_news = bool(comparison.new_observations or comparison.revised_observations)
        doubts = []
        if has_news and not request.accepts:
            doubts = [*compared.doubts, *waits_for_everything(controls_over(self._ledger, Scope(feed=offer.feed)))]
        outcome = Outcome(
            verdict=_verdict_on(doubts, has_news=has_news),
            version=version,
            feed=offer.feed,
            source=offer.source,
            new_observations=comparison.new_observations,
            revised_observations=comparison.revised_observations,
            notes=(*offer.notes, *compared.notes)[:_MOST_NOTES],
            reasons=tuple(doubts),
        )
        return _Assessment(offer=offer, comparison=comparison, outcome=outcome, replaced_ids=compared.replaced_ids)

    async def _records_of(
        self, assessment: _Assessment, changes: Iterable[News | Lookup], *, heavy: bool
    ) -> list[tuple[str, bytes]]:
        """Encode some of an offer's changes. Sales are written whole instead, and one record says where."""
        if assessment.offer.sales is None or assessment.replaced_ids is None:
            return await off_loop_if(heavy, encode_changes, changes)
        return await write_sales(self._bus, assessment.offer.sales, replaced_ids=assessment.replaced_ids)

    async def _judge(self, market: Market, offer: Offer, comparison: Comparison, *, heavy: bool) -> Judgement:
        controls = controls_over(self._ledger, Scope(feed=offer.feed))
        judge = partial(judgement_on, usual_series=self._ledger.usual_series.get(offer.layout, 0), controls=controls)
        judgement = await off_loop_if(heavy, judge, market, offer, comparison)
        if comparison.changes:
            return replace(judgement, doubts=[*judgement.doubts, *waits_for_everything(controls)])
        return judgement

    async def _prepare_hold(self, request: _Request, assessment: _Assessment, *, heavy: bool) -> Hold:
        """Write the whole offer, and return the entry that names it, which is not yet in the journal."""
        offer = assessment.offer
        records = await self._records_of(assessment, contents_to_hold(offer), heavy=heavy)
        contents = await write_batch(self._bus, topics.HELD, records)
        return Hold(
            feed=offer.feed,
            origin=request.origin,
            contents=contents,
            reasons=assessment.outcome.reasons,
            linking=offer.linking,
            signature=request.signature,
        )

    async def _prepare_release(
        self, request: _Request, assessment: _Assessment, *, previous: str, heavy: bool
    ) -> tuple[Release, list[Message]]:
        """Return the release's entry, which is not yet in the journal, and any ticks that are to be sent beside it.

        Large ticks are written first. Small ones need not be waited for, because the entry carries them too.
        """
        offer = assessment.offer
        feed = offer.feed
        comparison = assessment.comparison
        records = await self._records_of(assessment, comparison.changes, heavy=heavy)
        unsent_ticks: list[Message] = []
        small_ticks: tuple[bytes, ...] = ()
        if sum(len(value) for _key, value in records) <= _MOST_BYTES_IN_AN_ENTRY:
            ticks, unsent_ticks = unwritten_batch(records)
            small_ticks = tuple(value for _key, value in records)
            whole_offer = await self._keep_offer(assessment)
        else:
            ticks, whole_offer = await asyncio.gather(
                write_batch(self._bus, topics.ticks(feed), records), self._keep_offer(assessment)
            )
        release = Release(
            feed=feed,
            previous=previous,
            origin=request.origin,
            ticks=ticks,
            new_observations=comparison.new_observations,
            revised_observations=comparison.revised_observations,
            notes=assessment.outcome.notes,
            accepts=request.accepts,
            linking=offer.linking,
            offer=whole_offer,
            small_ticks=small_ticks,
            signature=request.signature,
        )
        return release, unsent_ticks

    async def _keep_offer(self, assessment: _Assessment) -> Batch | None:
        """Write the whole offer, which an undo will need, unless the ticks say the same."""
        offer = assessment.offer
        if _ticks_say_it_all(offer, assessment.comparison):
            return None
        return await write_contents(self._bus, Contents(series=offer.series, lookup=offer.lookup), offer.feed)


def _origin_of(offer: Offer, submission: int | None) -> Origin:
    return Origin(
        source=offer.source,
        layout=offer.layout,
        series=len(offer.series),
        sha256=offer.sha256,
        fingerprint=offer.fingerprint,
        submission=submission,
    )


def _is_heavy(offer: Offer) -> bool:
    """Say whether comparing and encoding an offer would hold up the event loop."""
    if offer.lookup:
        return True
    return sum(len(series.periods) for series in offer.series) > _MOST_OBSERVATIONS_ON_THE_LOOP


def _verdict_on(doubts: list[str], *, has_news: bool) -> Verdict:
    if doubts:
        return Verdict.HELD
    return Verdict.RELEASED if has_news else Verdict.UNCHANGED


def _ticks_say_it_all(offer: Offer, comparison: Comparison) -> bool:
    """Say whether every figure of an offer is news, so that its ticks are the offer itself."""
    if offer.lookup is not None:
        return comparison.changes == (offer.lookup,)
    ticks = [change.series for change in comparison.changes if isinstance(change, News)]
    return not comparison.links and _figures_in(ticks) == _figures_in(offer.series)


def _figures_in(all_series: Iterable[Series]) -> int:
    columns = [column for series in all_series for column in (series.values, series.volumes)]
    return int(np.isfinite(np.concatenate(columns)).sum()) if columns else 0
