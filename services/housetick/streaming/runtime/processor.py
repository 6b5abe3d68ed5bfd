"""Running a processor, which takes the journal's entries in order, and publishes events and results.

A processor keeps nothing of its own. After a start or a rebalance it reads its own results, to learn which version
it finished last and what it said then.
"""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

from prometheus_client import Gauge, Histogram

from housetick.contracts.choices import Feed
from housetick.contracts.declarations import ProcessorDeclaration
from housetick.contracts.errors import HousetickError, PrunedError, UnavailableError
from housetick.contracts.status import Failure
from housetick.streaming.journal.entries import Book, Definition, Entry, Release, Undo, now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import PROCESSORS_FIRST, Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.runtime.agents import Delivery, consume
from housetick.streaming.runtime.events import event_messages
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, Subject, check_publishable
from housetick.streaming.runtime.logs import log
from housetick.streaming.runtime.mistakes import Mistake
from housetick.streaming.runtime.outputs import result_messages
from housetick.streaming.runtime.result_log import ResultLog
from housetick.streaming.runtime.right_of_way import RightOfWay
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.standing import RECORDS_BETWEEN_INDEXES
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Dispatcher
from housetick.streaming.runtime.worker import Answer, work

_MOST_ENTRIES_LEFT_TO_FAUST = 2000
_LOOKS_BETWEEN_INDEXES = 4
_RELEASE_TO_RESULT = Histogram(
    "housetick_release_to_result_seconds",
    "From a release entering the journal to the results that it moved.",
    ["service"],
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300),
)
_LAST_RELEASE_TO_RESULT = Gauge(
    "housetick_last_release_to_result_seconds", "The time that the latest release took to reach results.", ["service"]
)


class Round(Protocol):
    """Some subjects that are worked out side by side. `Processor` says what the two functions do."""

    def moved(self, step: Step, /) -> list[Subject]: ...

    def work_out(self, step: Step, subject: Subject, /) -> Awaitable[Output]: ...


@dataclass(frozen=True, slots=True)
class Processor:
    """A service that keeps results current. Its output must depend on nothing but the logs."""

    declaration: ProcessorDeclaration
    feeds: Collection[Feed]
    """The feeds whose ticks it reads."""
    moved: Callable[[Step], list[Subject]]
    """The function that lists the subjects that an entry may have changed, or has removed."""
    work_out: Callable[[Step, Subject], Awaitable[Output]]
    """The function that gives one subject's results and events. Whatever it raises becomes that subject's failure."""
    answers: Callable[[], Mapping[str, Answer]] | None = None
    """If it has workers, the function that gives their `Answer` to each question, by the question's name."""
    second_round: Round | None = None
    """Subjects that are worked out after the rest. Their step's `results` include this version's first round."""

    @property
    def kind(self) -> str:
        """The processor's name, which also names its topics and consumer groups."""
        return self.declaration.name

    async def main(self, service: Service) -> None:
        """Run the processor, and a worker beside it if it has workers. They share one copy of the market."""
        timeline = Timeline(Journal(service.bus), self.feeds)
        right_of_way = RightOfWay()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._process(service, timeline, right_of_way))
            if self.answers:
                tasks.create_task(work(service, self.kind, self.answers(), timeline, right_of_way))

    async def _process(self, service: Service, timeline: Timeline, right_of_way: RightOfWay) -> None:
        """Consume the journal. It has one partition, so one copy of a processor works and any others stand by."""
        runtime = _Runtime(service, self, timeline, right_of_way)
        mark_market_read = service.waiting_for("the market")
        await service.bus.ensure(topics.results(self.kind), topics.events(self.kind))
        await runtime.find_place()
        await runtime.spare_faust_the_past()
        mark_market_read()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(runtime.keep_indexing())
            handlers = {topics.JOURNAL: runtime.take}
            await consume(service, group=self.kind, handlers=handlers, on_assigned=runtime.lose_place)

    async def advance(self, step: Step) -> Output:
        """Work out one version, and return the results and failures that have changed, and the events.

        It publishes nothing, so a dry run can call it too.
        """
        combined = await self._attempt_all(step, self.moved(step), self)
        if self.second_round and (subjects := self.second_round.moved(step)):
            standing = {key: result for key, result in {**step.results, **combined.results}.items() if result}
            second = await self._attempt_all(replace(step, results=standing), subjects, self.second_round)
            combined = Output(results=combined.results | second.results, events=combined.events + second.events)
        if step.mistake:
            corrections = [event.correcting(step.mistake.version) for event in combined.events]
            return replace(combined, events=corrections)
        return combined

    def mistake_in(self, entry: Entry, *, until: int, timeline: Timeline, published: ResultLog) -> Mistake | None:
        """Return what a step needs to know if its entry is an undo. `until` is the version before that entry."""
        if not isinstance(entry, Undo):
            return None
        records = [result.record for result in self.declaration.results]
        return Mistake(entry.undone, until=until, timeline=timeline, published=published, records=records)

    async def _attempt_all(self, step: Step, subjects: list[Subject], their_round: Round) -> Output:
        combined = Output()
        for output in await asyncio.gather(*(self._attempt(step, subject, their_round) for subject in subjects)):
            combined.results.update(output.results)
            combined.events.extend(output.events)
        return combined

    async def _attempt(self, step: Step, subject: Subject, its_round: Round) -> Output:
        """Work out one subject, and return what has changed for it, which may be that it has failed."""
        try:
            output = await its_round.work_out(step, subject)
            # Success removes the subject's failure, if it had one.
            changes = step.changes_in(output.results | {subject.failure_key: None})
            for result in changes.values():
                if result:
                    check_publishable(result)
            for event in output.events:
                check_publishable(event.record)
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            return self._failed(step, subject, error)
        return Output(results=changes, events=output.events)

    def _failed(self, step: Step, subject: Subject, error: Exception) -> Output:
        """Return a subject's failure, unless the same one already stands.

        The subject keeps its last result on the log, and carries on from that when it recovers.
        """
        failure = subject.failure(service=self.kind, version=step.state.version, error=error)
        changes = step.changes_in({subject.failure_key: failure})
        if changes:
            # Our own errors explain themselves. Any other is a fault in the code, and needs its traceback.
            traceback = None if isinstance(error, HousetickError) else error
            log.error(failure.message, service=self.kind, exc_info=traceback)
        return Output(results=changes)

    def serves(self, entry: Entry) -> bool:
        """Tell whether an entry gives it something to work out. Until one does, it reads no ticks."""
        kinds_served = {result.first_work for result in self.declaration.results}
        return isinstance(entry, Book | Definition) and entry.kind in kinds_served

    @property
    def has_books(self) -> bool:
        """Whether any of its results is about a book. If none is, no cut can change them."""
        return any(result.book for result in self.declaration.results)

    def decoded(self, published: ResultLog) -> dict[str, Any]:
        """Return the results and failures that stand in its log, as records, by key."""
        stored = published.latest | published.failures
        kinds = [result.record for result in self.declaration.results]
        return {key: avro.decode(value, *kinds, Failure) for key, value in stored.items()}


class _Runtime:
    """One running copy of a processor: where it stands in the journal, and the publishing of each version."""

    def __init__(self, service: Service, processor: Processor, timeline: Timeline, right_of_way: RightOfWay) -> None:
        self._service = service
        self._right_of_way = right_of_way
        self._processor = processor
        self._kind = processor.kind
        self._timeline = timeline
        self._published = ResultLog(service.bus, self._kind)
        self._workers = Dispatcher(service.bus, topics.tickets(self._kind))
        self._place_known = False
        """Whether the three attributes below can be trusted."""
        self._finished_version = 0
        self._results: dict[str, Any] = {}
        """The results and failures that stand at the finished version, by key."""
        self._state: State | None = None
        """The last state that it worked on. It is None for as long as the processor has never had a subject."""
        self._records_not_indexed = 0
        self._index_is_due = asyncio.Event()
        service.report_version(lambda: self._finished_version)
        # Prometheus sees the first release as an increase only if it has seen the zero before it.
        _RELEASE_TO_RESULT.labels(self._kind)

    def lose_place(self, _partitions: set[int]) -> None:
        """Note that there has been a rebalance. The place is found later, as Faust would not wait for it here."""
        self._place_known = False

    async def find_place(self) -> None:
        """Learn what has been published. Another copy may have worked while this one was dead, frozen or waiting."""
        # This is set first, so that a rebalance during the reading below unsets it again.
        self._place_known = True
        await self._published.catch_up_and_index()
        finished_version = self._published.version
        self._results = self._processor.decoded(self._published)
        journal = self._timeline.journal
        await journal.reach(finished_version)
        entries = journal.ledger.non_cuts_between(0, finished_version)
        has_had_a_subject = any(self._processor.serves(entry) for _version, entry in entries)
        self._state = await self._timeline.at(finished_version) if has_had_a_subject else None
        self._finished_version = finished_version

    async def spare_faust_the_past(self) -> None:
        """If the group is far behind in the journal, as after a restore, move it on to the last entry.

        Faust would take minutes to deliver a million entries. The last is enough, since it brings in all before it.
        """
        bus = self._service.bus
        last_offset = await bus.end_offset(topics.JOURNAL) - 1
        if last_offset < _MOST_ENTRIES_LEFT_TO_FAUST:
            return
        with suppress(UnavailableError):  # Kafka refuses if another copy is in the group, and is working through them.
            if last_offset - (await bus.group_offset(self._kind, topics.JOURNAL) or 0) > _MOST_ENTRIES_LEFT_TO_FAUST:
                await bus.group_offset(self._kind, topics.JOURNAL, commit=last_offset)

    async def keep_indexing(self) -> None:
        """Index the results whenever enough have been written, for ever. No version waits for this."""
        while True:
            await self._index_is_due.wait()
            self._index_is_due.clear()
            await self._published.catch_up_and_index()

    async def take(self, delivery: Delivery) -> None:
        """Take a journal entry from Faust, and finish every version up to the latest that is known.

        That may be several versions, or none if the entry is a repeat or the ledger ignores it.
        """
        journal = self._timeline.journal
        await journal.include(delivery.offset, delivery.value)
        if not self._place_known:
            await self.find_place()
        latest = journal.ledger.version
        while self._finished_version < latest:
            version = self._next_with_work(up_to=latest)
            if version > self._finished_version + 1:
                await self._pass_over(version - 1)
            else:
                entry = await journal.entry_at(version)
                with self._right_of_way.taken() if isinstance(entry, Release) else nullcontext():
                    await self._commit(version, entry)

    def _next_with_work(self, *, up_to: int) -> int:
        """Return the next version that could change a result, or the one after `up_to` if there is none by then."""
        if self._state and self._processor.has_books:
            return self._finished_version + 1
        for version, entry in self._timeline.journal.ledger.non_cuts_between(self._finished_version, up_to):
            if self._state or self._processor.serves(entry):
                return version
        return up_to + 1

    async def _pass_over(self, version: int) -> None:
        """Write only one mark, for every version up to this. If it is new, the processors with real work go first."""
        entry = await self._timeline.journal.entry_at(version)
        await asyncio.sleep(PROCESSORS_FIRST - abs(_seconds_since(entry)))
        await self._publish(version, results={})

    async def _publish(self, version: int, results: dict[str, Any]) -> None:
        messages = result_messages(version, results)
        await self._service.bus.send(topics.results(self._kind), messages)
        self._finished_version = version
        self._records_not_indexed += len(messages)
        if self._records_not_indexed >= RECORDS_BETWEEN_INDEXES // _LOOKS_BETWEEN_INDEXES:
            self._records_not_indexed = 0
            self._index_is_due.set()

    async def _commit(self, version: int, entry: Entry) -> None:
        """Work out a version, and publish its events, then its results, then the mark that it is finished.

        The order matters. After a crash before the mark, the version is done again, and readers drop the repeats. If
        the mark came before the events, a crash between them would lose the events for good.
        """
        bus = self._service.bus
        kind = self._kind
        earlier = self._state
        if earlier is None or earlier.version != version - 1:
            earlier = await self._timeline.at(version - 1)
        state = await self._timeline.at(version)
        mistake = self._processor.mistake_in(
            entry, until=version - 1, timeline=self._timeline, published=self._published
        )
        if mistake:
            await self._published.reach(version - 1)
        step = Step(
            entry=entry, earlier=earlier, state=state, results=self._results, total=self._workers.total, mistake=mistake
        )
        try:
            output = await self._processor.advance(step)
        except PrunedError:
            raise UnavailableError(
                f"Another copy has passed version {version}, and its book has been pruned."
            ) from None

        events = event_messages(prefix=bus.settings.prefix, kind=kind, version=version, events=output.events)
        await bus.send(topics.events(kind), events)
        await self._publish(version, output.results)

        with_removals = self._results | output.results
        self._results = {key: result for key, result in with_removals.items() if result}
        self._state = state
        if output.results or output.events:
            self._report(entry, output)

    def _report(self, entry: Entry, output: Output) -> None:
        self._service.log.info("published", results=len(output.results), events=len(output.events))
        if isinstance(entry, Release):
            seconds = max(_seconds_since(entry), 0)
            _RELEASE_TO_RESULT.labels(self._kind).observe(seconds)
            _LAST_RELEASE_TO_RESULT.labels(self._kind).set(seconds)


def _seconds_since(entry: Entry) -> float:
    """Return an entry's age, which is negative if its writer's clock is ahead of ours."""
    return (now() - entry.written_at).total_seconds()
