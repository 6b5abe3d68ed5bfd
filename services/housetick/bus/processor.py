"""The processor runtime: journal entries in, in order; events and results out."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from prometheus_client import Histogram

from housetick.books.sums import Sums
from housetick.bus import avro, topics
from housetick.bus.agents import Delivery, consume
from housetick.bus.entries import Book, Cut, Day, Definition, Entry, Release, now
from housetick.bus.events import Event, event_messages
from housetick.bus.journal import Journal
from housetick.bus.outputs import ResultLog, member_key, result_messages
from housetick.bus.service import Service
from housetick.bus.state import State
from housetick.bus.tickets import Dispatcher, Ticket
from housetick.bus.timeline import PROCESSORS_FIRST, Timeline
from housetick.bus.worker import Answer, work
from housetick.choices import BookKind, Cause, Feed
from housetick.errors import PrunedError, UnavailableError

_DELAY = Histogram(
    "housetick_release_to_result_seconds",
    "From a release entering the journal to the results that it moved.",
    ["service"],
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300),
)


@dataclass(frozen=True, slots=True)
class Step:
    entry: Entry
    earlier: State
    state: State
    """With `entry`."""
    results: Mapping[str, Any]
    """The last that were published. They are the record, even after an upgrade."""
    total: Callable[[Ticket, Book], Awaitable[Sums]]
    """The workers' answers for every shard, added up."""

    @property
    def cause(self) -> Cause:
        if isinstance(self.entry, Release):
            return Cause.NEW_FIGURE if self.entry.new_observations else Cause.REVISION
        if isinstance(self.entry, Book | Cut):
            return Cause.LOAN_CHANGE
        return Cause.TIME if self.is_a_day else Cause.POLICY_CHANGE

    def releases(self, *feeds: Feed) -> bool:
        return isinstance(self.entry, Release) and self.entry.feed in feeds and self.entry.ticks.count > 0

    def defines(self, *kinds: str) -> bool:
        return isinstance(self.entry, Definition) and self.entry.kind in kinds

    @property
    def is_a_day(self) -> bool:
        return isinstance(self.entry, Day)

    def definitions_moved(self, kind: str, all_moved: bool) -> list[str]:
        """The definitions to work out again: all of them, or the one that has just been applied or removed."""
        if isinstance(self.entry, Definition) and self.entry.kind == kind:
            return [self.entry.name]
        return sorted(self.state.names(kind)) if all_moved else []

    def members(self, name: str) -> dict[str, Any]:
        """The last results under a name that has several."""
        start = member_key(name, "")
        return {key.removeprefix(start): result for key, result in self.results.items() if key.startswith(start)}

    def books(self, kind: BookKind, all_moved: bool) -> list[str]:
        """The books to work out again: all of them, or those whose loans have changed."""
        entry = self.entry
        changed = entry.portfolios if isinstance(entry, Cut) else [entry.portfolio] if isinstance(entry, Book) else []
        return [name for name in self.state.portfolios(kind) if all_moved or name in changed]


@dataclass(frozen=True, slots=True)
class Output:
    results: dict[str, Any] = field(default_factory=dict)
    """By name: a dataclass with a `version`, or None to remove one. Only those that differ are published."""
    events: list[Event] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Processor:
    """A service that keeps results current. Its output must depend on nothing but the logs."""

    kind: str
    subjects: Collection[str]
    """The kinds of definition or book that it has results for. Until there is one, it reads no ticks."""
    feeds: Collection[Feed]
    advance: Callable[[Step], Awaitable[Output]]
    records: Mapping[type, Sequence[str]]
    """Its kinds of result, each with the fields that a preview compares."""
    answers: Callable[[], Mapping[str, Answer]] | None = None
    """Makes what its workers answer, if it has any."""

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

    def is_subject(self, entry: Entry) -> bool:
        return isinstance(entry, Book | Definition) and entry.kind in self.subjects

    def decoded(self, published: ResultLog) -> dict[str, Any]:
        return {key: avro.decode(value, *self.records) for key, value in published.latest.items()}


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

    def lose_place(self, _: set[int]) -> None:
        self._place_known = False

    async def find_place(self) -> None:
        """Another copy may have worked while this one was dead, frozen or standing by."""
        self._place_known = True
        await self._published.catch_up()
        journal, done = self._timeline.journal, self._published.version
        await journal.reach(done)
        in_use = any(map(self._processor.is_subject, journal.ledger.entries[:done]))
        self._results = self._processor.decoded(self._published)
        self._done, self._state = done, await self._timeline.at(done) if in_use else None

    async def take(self, delivery: Delivery) -> None:
        journal = self._timeline.journal
        await journal.include(delivery.offset, delivery.value)
        if not self._place_known:
            await self.find_place()
        for version in range(self._done + 1, journal.ledger.version + 1):
            entry = journal.ledger.entries[version - 1]
            if self._state or self._processor.is_subject(entry):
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
        changed = {key: result for key, result in output.results.items() if self._differs(key, result)}
        await bus.send(topics.events(kind), event_messages(bus.settings.prefix, kind, version, output.events))
        await bus.send(topics.results(kind), result_messages(version, changed))
        self._results = {key: result for key, result in (self._results | changed).items() if result}
        self._done, self._state = version, state
        if changed or output.events:
            self._service.log.info("published", results=len(changed), events=len(output.events))
            if isinstance(entry, Release):
                _DELAY.labels(kind).observe(max((now() - entry.written_at).total_seconds(), 0))

    def _differs(self, key: str, result: Any) -> bool:
        before = self._results.get(key)
        return bool(result != (replace(before, version=result.version) if before and result else before))
