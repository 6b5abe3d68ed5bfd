"""The processor runtime: journal entries in, in order; events and results out."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from prometheus_client import Gauge, Histogram

from housetick.contracts.choices import Feed
from housetick.contracts.declarations import ProcessorDeclaration
from housetick.contracts.errors import HousetickError, PrunedError, UnavailableError
from housetick.contracts.status import Failure
from housetick.streaming.journal.entries import Book, Definition, Entry, Release, now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import PROCESSORS_FIRST, Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.runtime.agents import Delivery, consume
from housetick.streaming.runtime.events import event_messages
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, Subject, check_publishable
from housetick.streaming.runtime.logs import log
from housetick.streaming.runtime.outputs import ResultLog, result_messages
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Dispatcher
from housetick.streaming.runtime.worker import Answer, work

_DELAY = Histogram(
    "housetick_release_to_result_seconds",
    "From a release entering the journal to the results that it moved.",
    ["service"],
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300),
)
_LAST_DELAY = Gauge(
    "housetick_last_release_to_result_seconds", "The time that the latest release took to reach results.", ["service"]
)


@dataclass(frozen=True, slots=True)
class Processor:
    """A service that keeps results current. Its output must depend on nothing but the logs."""

    declaration: ProcessorDeclaration
    feeds: Collection[Feed]
    moved: Callable[[Step], list[Subject]]
    """Gives the subjects that an entry may have changed, or has removed."""
    work_out: Callable[[Step, Subject], Awaitable[Output]]
    """Gives one subject's results and events. Whatever it raises becomes that subject's failure."""
    answers: Callable[[], Mapping[str, Answer]] | None = None
    """Makes what its workers answer, if it has any."""

    @property
    def kind(self) -> str:
        return self.declaration.name

    async def main(self, service: Service) -> None:
        timeline = Timeline(Journal(service.bus), self.feeds)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._process(service, timeline))
            if self.answers:
                tasks.create_task(work(service, self.kind, self.answers(), timeline))

    async def _process(self, service: Service, timeline: Timeline) -> None:
        """The journal has one partition, so one copy of a processor works and any others stand by."""
        runtime = _Runtime(service, self, timeline)
        warm = service.waiting_for("the market")
        await service.bus.ensure(topics.results(self.kind), topics.events(self.kind))
        await runtime.find_place()
        warm()
        await consume(service, self.kind, {topics.JOURNAL: runtime.take}, runtime.lose_place)

    async def advance(self, step: Step) -> Output:
        """Give the results and failures that have changed, and the events."""
        whole = Output()
        for output in await asyncio.gather(*(self._attempt(step, subject) for subject in self.moved(step))):
            whole.results.update(output.results)
            whole.events.extend(output.events)
        return whole

    async def _attempt(self, step: Step, subject: Subject) -> Output:
        """A subject that fails keeps its last result on the log, and carries on from that when it recovers."""
        try:
            output = await self.work_out(step, subject)
            changes = step.changes_in(output.results | {subject.failure_key: None})
            for record in (*filter(None, changes.values()), *(event.record for event in output.events)):
                check_publishable(record)
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            failure = subject.failure(self.kind, step.state.version, error)
            changes = step.changes_in({subject.failure_key: failure})
            if changes:
                traceback = None if isinstance(error, HousetickError) else error
                log.error(failure.message, service=self.kind, exc_info=traceback)
            return Output(changes)
        return Output(changes, output.events)

    def serves(self, entry: Entry) -> bool:
        """Tell whether an entry gives it something to work out. Until one does, it reads no ticks."""
        kinds_served = {result.definition or result.book for result in self.declaration.results}
        return isinstance(entry, Book | Definition) and entry.kind in kinds_served

    def decoded(self, published: ResultLog) -> dict[str, Any]:
        stored = published.latest | published.failures
        records = [result.record for result in self.declaration.results]
        return {key: avro.decode(value, *records, Failure) for key, value in stored.items()}


class _Runtime:
    def __init__(self, service: Service, processor: Processor, timeline: Timeline) -> None:
        self._service, self._kind = service, processor.kind
        self._processor, self._timeline = processor, timeline
        self._published = ResultLog(service.bus, self._kind)
        self._workers = Dispatcher(service.bus, topics.tickets(self._kind))
        self._results: dict[str, Any] = {}
        self._done = 0
        self._state: State | None = None
        """At the version that is done, once there has been a subject."""
        self._place_known = False
        service.report_version(lambda: self._done)
        _DELAY.labels(self._kind)  # Prometheus sees the first release as an increase only if it has seen the zero.

    def lose_place(self, _: set[int]) -> None:
        self._place_known = False

    async def find_place(self) -> None:
        """Another copy may have worked while this one was dead, frozen or standing by."""
        self._place_known = True
        await self._published.catch_up()
        journal, done = self._timeline.journal, self._published.version
        await journal.reach(done)
        in_use = any(map(self._processor.serves, journal.ledger.entries[:done]))
        self._results = self._processor.decoded(self._published)
        self._done, self._state = done, await self._timeline.at(done) if in_use else None

    async def take(self, delivery: Delivery) -> None:
        journal = self._timeline.journal
        await journal.include(delivery.offset, delivery.value)
        if not self._place_known:
            await self.find_place()
        for version in range(self._done + 1, journal.ledger.version + 1):
            entry = journal.ledger.entries[version - 1]
            if self._state or self._processor.serves(entry):
                await self._commit(version, entry)
            else:
                await self._pass_over(version, entry)

    async def _pass_over(self, version: int, entry: Entry) -> None:
        await asyncio.sleep(PROCESSORS_FIRST - abs((now() - entry.written_at).total_seconds()))
        await self._service.bus.send(topics.results(self._kind), result_messages(version, {}))
        self._done = version

    async def _commit(self, version: int, entry: Entry) -> None:
        """Events, then results, then the mark that the version is done. A crash between them only repeats."""
        bus, kind = self._service.bus, self._kind
        earlier, state = self._state or await self._timeline.at(version - 1), await self._timeline.at(version)
        try:
            output = await self._processor.advance(Step(entry, earlier, state, self._results, self._workers.total))
        except PrunedError:
            raise UnavailableError(
                f"Another copy has passed version {version}, and its book has been pruned."
            ) from None
        await bus.send(topics.events(kind), event_messages(bus.settings.prefix, kind, version, output.events))
        await bus.send(topics.results(kind), result_messages(version, output.results))
        self._results = {key: result for key, result in (self._results | output.results).items() if result}
        self._done, self._state = version, state
        if output.results or output.events:
            self._service.log.info("published", results=len(output.results), events=len(output.events))
            if isinstance(entry, Release):
                seconds = max((now() - entry.written_at).total_seconds(), 0)
                _DELAY.labels(kind).observe(seconds)
                _LAST_DELAY.labels(kind).set(seconds)
