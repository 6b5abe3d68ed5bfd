"""The publisher services, one for each feed. Each watches its sources, and takes submissions from Kafka."""

import asyncio
import hashlib
from dataclasses import replace
from functools import cache

from prometheus_client import Counter, Gauge

from housetick.contracts.choices import Feed
from housetick.contracts.errors import CorruptLogError, InputError, UnavailableError
from housetick.contracts.market import Outcome, Submission, Verdict
from housetick.market.submissions import offer_of
from housetick.publishers.sources import Source, read_sources
from housetick.publishers.watchers import Arrival, FileWatcher, UrlWatcher
from housetick.readers.indices.layouts import Hints, read_document
from housetick.readers.tables import open_bytes
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.agents import Delivery, consume
from housetick.streaming.runtime.dead_letters import bury
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, reason_for
from housetick.streaming.runtime.service import Service

_OFFERS = Counter("housetick_publisher_offers", "Files and submissions, by what became of them.", ["feed", "verdict"])
_SOURCE_UP = Gauge("housetick_source_up", "Whether the last look at a source worked.", ["feed", "source"])
_SOONEST_RETRY = 300.0
"""Seconds. A source that is looked at daily is tried again sooner than that after a failure."""


async def main(service: Service) -> None:
    feed, settings = Feed(service.name), service.bus.settings
    sources = read_sources(settings.sources) if settings.sources else {}
    if settings.inbox:
        try:
            (settings.inbox / feed).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"HOUSETICK_INBOX: {settings.inbox / feed} cannot be made ({error.strerror}).") from None
        sources = {"inbox": Source(feed, folder=settings.inbox / feed), **sources}
    publisher = _Publisher(service, feed)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(consume(service, topics.publisher_group(feed), {topics.submissions(feed): publisher.take}))
        for name, source in sources.items():
            if source.feed is feed:
                tasks.create_task(publisher.watch(name, source))


@cache
def _releaser(bus: Bus) -> Releaser:
    """Publishers in one process share one copy of the market."""
    return Releaser(Timeline(Journal(bus)))


class _Publisher:
    def __init__(self, service: Service, feed: Feed) -> None:
        self._service, self._feed, self._releaser = service, feed, _releaser(service.bus)
        self._submissions = Reader(service.bus, topics.submissions(feed))

    async def take(self, delivery: Delivery) -> None:
        # Faust also delivers the messages of transactions that are still open, or have been aborted.
        if not await self._submissions.is_committed(delivery.offset):
            return
        try:
            submission = avro.decode_inbound(delivery.value, Submission)
            if submission.feed not in (None, self._feed):
                raise InputError(f"feed: it says {submission.feed}, and this is the topic for {self._feed}.")
            offer = offer_of(replace(submission, feed=self._feed))
            self._report(await self._releaser.publish(offer, submission=delivery.offset))
        except (*NOT_THE_SUBJECTS_FAULT, CorruptLogError):
            raise
        except Exception as error:
            reject = (delivery.offset, delivery.value, self._reason_for(error))
            await bury(self._service, topics.submissions(self._feed), [reject])

    def _reason_for(self, error: Exception) -> str:
        """A submission or a file comes again at each restart, so even a fault in reading it must not stop us."""
        if isinstance(error, InputError):
            return str(error)
        self._service.log.error("an input could not be read", exc_info=error)
        return reason_for(error, self._service.name)

    async def watch(self, name: str, source: Source) -> None:
        watcher, last_problem = (UrlWatcher if source.url else FileWatcher)(source), ""
        while True:
            problem, arrivals = "", watcher.look()
            while True:
                try:  # A source that fails is tried again. A failure of Kafka, in publishing, restarts the service.
                    arrival = await anext(arrivals, None)
                except (InputError, UnavailableError) as error:
                    arrival, problem = None, str(error)
                if arrival is None:
                    break
                self._report(await self._publish(arrival, source))
            if problem and problem != last_problem:
                self._service.log.warning("a source is failing", source=name, cause=problem)
            last_problem = problem
            _SOURCE_UP.labels(self._feed, name).set(not problem)
            await asyncio.sleep(min(source.interval, _SOONEST_RETRY) if problem else source.interval)

    async def _publish(self, arrival: Arrival, source: Source) -> Outcome:
        hints = Hints(source.series, self._feed, source.link)
        try:
            offer = await asyncio.to_thread(lambda: read_document(open_bytes(arrival.content, arrival.name), hints))
            return await self._releaser.publish(offer, unattended=True)
        except (*NOT_THE_SUBJECTS_FAULT, CorruptLogError):
            raise
        except Exception as error:
            sha256 = hashlib.sha256(arrival.content).hexdigest()
            return await self._releaser.hold_unreadable(self._feed, arrival.name, sha256, self._reason_for(error))

    def _report(self, outcome: Outcome) -> None:
        _OFFERS.labels(self._feed, outcome.verdict).inc()
        log = self._service.log.bind(source=outcome.source, version=outcome.version)
        if outcome.verdict is Verdict.HELD:
            log.warning("held", id=outcome.id, reasons=" ".join(outcome.reasons))
        elif outcome.verdict is Verdict.RELEASED:
            log.info("released", series=outcome.changed_series, notes=" ".join(outcome.notes))
