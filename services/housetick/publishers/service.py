"""The publisher services, one for each feed. Each watches its sources, and takes submissions from Kafka."""

import asyncio
import hashlib
import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from prometheus_client import Counter, Gauge

from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.contracts.errors import CorruptLogError, InputError, SalesFileError, UnavailableError
from housetick.contracts.market import Outcome, Submission, Verdict
from housetick.contracts.settings import Settings
from housetick.market.releases import Offer
from housetick.market.submissions import offer_of
from housetick.publishers.sources import WatchedSource, read_sources
from housetick.publishers.watchers import Arrival, FileWatcher, UrlWatcher
from housetick.readers.indices.layouts import Hints
from housetick.readers.sales.offers import offer_in_document, sales_offer, sha256_of
from housetick.readers.tables import open_bytes
from housetick.readers.tables.options import WITHOUT_FLAGS
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.agents import Delivery, consume
from housetick.streaming.runtime.dead_letters import UnusableMessage, send_dead_letters
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, reason_for
from housetick.streaming.runtime.service import Service

_OFFERS = Counter("housetick_publisher_offers", "Files and submissions, by what became of them.", ["feed", "verdict"])
_SOURCE_UP = Gauge("housetick_source_up", "Whether the last look at a source worked.", ["feed", "source"])
_LONGEST_WAIT_AFTER_A_FAILURE = 300.0
"""A source that fails is tried again within this many seconds, even if it is usually looked at only daily."""
_NOT_THE_INPUTS_FAULT = (*NOT_THE_SUBJECTS_FAULT, CorruptLogError)
"""These stop the service. Any other error is put down to the file or submission that was being published."""


async def main(service: Service) -> None:
    """Run the publisher of the feed that the service is named after."""
    feed = Feed(service.name)
    sources = _sources_of(feed, service.bus.settings)
    publisher = _Publisher(service, feed)
    async with asyncio.TaskGroup() as tasks:
        if feed in FIGURE_FEEDS:  # Sales come only in files.
            handlers = {topics.submissions(feed): publisher.take_submission}
            tasks.create_task(consume(service, group=topics.publisher_group(feed), handlers=handlers))
        for name, source in sources.items():
            tasks.create_task(publisher.watch(name, source))


def _sources_of(feed: Feed, settings: Settings) -> dict[str, WatchedSource]:
    """Return a feed's sources by name: its folder in the inbox, which is made if need be, and those in the file."""
    sources = read_sources(settings.sources) if settings.sources else {}
    if settings.inbox:
        folder = settings.inbox / feed
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"HOUSETICK_INBOX: {folder} cannot be made ({error.strerror}).") from None
        sources = {"inbox": WatchedSource(feed=feed, folder=folder), **sources}
    return {name: source for name, source in sources.items() if source.feed is feed}


@cache
def _shared_releaser(bus: Bus) -> Releaser:
    """Return the one releaser of this process, so that its publishers share one copy of the market."""
    return _releaser(bus, feeds=(*FIGURE_FEEDS, Feed.GEOGRAPHY))


def _releaser(bus: Bus, *, feeds: Collection[Feed]) -> Releaser:
    return Releaser(Timeline(Journal(bus, Signature.of_service("publisher")), feeds))


class _Publisher:
    """Publishes one feed's submissions and files.

    A submission or a file comes again at each restart, so one that cannot be used must never stop the service, even
    when the cause is a fault in our own code. A submission becomes a dead letter, and a file is held.
    """

    def __init__(self, service: Service, feed: Feed) -> None:
        self._service = service
        self._feed = feed
        # A file of sales can take minutes, and the other feeds must not wait their turn behind it.
        self._releaser = _releaser(service.bus, feeds=()) if feed is Feed.SALES else _shared_releaser(service.bus)
        self._submissions = Reader(service.bus, topics.submissions(feed))

    async def take_submission(self, delivery: Delivery) -> None:
        # Faust also delivers the messages of transactions that are still open, or have been aborted.
        if not await self._submissions.is_committed(delivery.offset):
            return
        try:
            offer = self._offer_submitted(delivery.value)
            outcome = await self._releaser.publish(offer, submission=delivery.offset)
            self._report(outcome)
        except _NOT_THE_INPUTS_FAULT:
            raise
        except Exception as error:
            unusable = UnusableMessage(offset=delivery.offset, value=delivery.value, reason=self._reason_for(error))
            await send_dead_letters(self._service, topics.submissions(self._feed), [unusable])

    def _offer_submitted(self, value: bytes | None) -> Offer:
        submission = avro.decode_inbound(value, Submission)
        if submission.feed not in (None, self._feed):
            raise InputError(f"feed: it says {submission.feed}, and this is the topic for {self._feed}.")
        return offer_of(replace(submission, feed=self._feed))

    async def watch(self, name: str, source: WatchedSource) -> None:
        """Look at a source again and again, for ever. A problem is logged when it begins, and not at every look."""
        watcher = UrlWatcher(source) if source.url else FileWatcher(source)
        last_problem = ""
        while True:
            problem = await self._publish_arrivals(watcher, source)
            if problem and problem != last_problem:
                self._service.log.warning("a source is failing", source=name, cause=problem)
            last_problem = problem
            _SOURCE_UP.labels(self._feed, name).set(not problem)
            await asyncio.sleep(min(source.interval, _LONGEST_WAIT_AFTER_A_FAILURE) if problem else source.interval)

    async def _publish_arrivals(self, watcher: UrlWatcher | FileWatcher, source: WatchedSource) -> str:
        """Look once, and publish whatever has arrived. Return the source's problem, which is empty if it has none."""
        arrivals = watcher.look()
        while True:
            # Only the looking is inside the `try`, which `async for` would not allow. A source that is unavailable
            # is tried again later, but the same error from Kafka, while publishing, has to restart the service.
            try:
                arrival = await anext(arrivals, None)
            except (InputError, UnavailableError) as error:
                return str(error)
            if arrival is None:
                return ""
            self._report(await self._publish_file(arrival, source))

    async def _publish_file(self, arrival: Arrival, source: WatchedSource) -> Outcome:
        hints = Hints(series=source.series, feed=self._feed, linking=source.link)
        sha256 = ""
        try:
            if arrival.path:
                # The complete file is found again at each restart, and hashing it is far quicker than reading it.
                sha256 = await asyncio.to_thread(sha256_of, arrival.path)
                if earlier := await self._releaser.outcome_of_file(feed=self._feed, source=arrival.name, sha256=sha256):
                    return earlier
            offer = await asyncio.to_thread(_offer_in_file, arrival, hints)
            return await self._releaser.publish(offer, unattended=True)
        except _NOT_THE_INPUTS_FAULT:
            raise
        except Exception as error:
            return await self._releaser.hold_unreadable(
                feed=self._feed,
                source=arrival.name,
                sha256=sha256 or hashlib.sha256(arrival.content).hexdigest(),
                reason=_place_alone(error) if self._may_quote_an_address(error) else self._reason_for(error),
            )

    def _may_quote_an_address(self, error: Exception) -> bool:
        """Any file in the feed of sales may have addresses. In another feed, only one that was read as sales does."""
        if self._feed is Feed.SALES:
            return isinstance(error, InputError)
        return isinstance(error, SalesFileError)

    def _reason_for(self, error: Exception) -> str:
        """Return what the operator is told of an input's error. One that is not the input's own is also logged."""
        if isinstance(error, InputError):
            return str(error)
        self._service.log.error("an input could not be read", exc_info=error)
        return reason_for(error, self._service.name)

    def _report(self, outcome: Outcome) -> None:
        _OFFERS.labels(self._feed, outcome.verdict).inc()
        log = self._service.log.bind(source=outcome.source, version=outcome.version)
        if outcome.verdict is Verdict.HELD:
            log.warning("held", id=outcome.id, reasons=" ".join(outcome.reasons))
        elif outcome.verdict is Verdict.RELEASED:
            log.info("released", series=outcome.changed_series, notes=" ".join(outcome.notes))


def _place_alone(error: Exception) -> str:
    """Return where a file of sales is wrong, without the cells that the error quotes."""
    place = re.search(r", ((?:line|row) \d+)[:,]", str(error))
    at_the_place = f", at {place[1]}" if place else ""
    return (
        f"It cannot be read as sales{at_the_place}. The cause may quote an address, "
        "so it is not stored. Run `housetick check` on the file to see it."
    )


def _offer_in_file(arrival: Arrival, hints: Hints) -> Offer:
    if arrival.path:
        return replace(sales_offer(arrival.path, WITHOUT_FLAGS), source=arrival.name)
    return offer_in_document(open_bytes(arrival.content, arrival.name, WITHOUT_FLAGS), hints, WITHOUT_FLAGS)
