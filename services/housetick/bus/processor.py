"""The processor runtime: journal entries in, in order; events and results out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from housetick.bus import topics
from housetick.bus.agents import Delivery, consume
from housetick.bus.entries import Entry
from housetick.bus.events import Event, event_messages
from housetick.bus.outputs import ResultLog, result_messages
from housetick.bus.service import VERSION, Service
from housetick.bus.timeline import State, Timeline


@dataclass(frozen=True, slots=True)
class Output:
    results: dict[str, object] = field(default_factory=dict)
    """Those that changed, by name."""
    events: list[Event] = field(default_factory=list)


class Processor(Protocol):
    def restore(self, results: Mapping[str, bytes]) -> None:
        """Carry on from these, the last that were published. They are the record, even after an upgrade."""

    async def step(self, entry: Entry, state: State) -> Output:
        """`state` includes `entry`. The output must depend on nothing but the logs."""


async def process(service: Service, kind: str, processor: Processor, timeline: Timeline) -> None:
    """The journal has one partition, so one copy of a processor works and any others stand by."""
    runtime = _Runtime(service, kind, processor, timeline)
    warm = service.waiting_for("the market")
    await service.bus.ensure(topics.results(kind), topics.events(kind))
    await runtime.find_place()
    warm()
    await consume(service, kind, {topics.JOURNAL: runtime.take}, runtime.lose_place)


class _Runtime:
    def __init__(self, service: Service, kind: str, processor: Processor, timeline: Timeline) -> None:
        self._service, self._kind, self._processor, self._timeline = service, kind, processor, timeline
        self._published = ResultLog(service.bus, kind)
        self._done = 0
        self._place_known = False

    def lose_place(self, _: set[int]) -> None:
        self._place_known = False

    async def find_place(self) -> None:
        """Another copy may have worked while this one was dead, frozen or standing by."""
        self._place_known = True
        await self._published.catch_up()
        self._done = self._published.version
        self._processor.restore(self._published.latest)
        await self._timeline.at(self._done)
        VERSION.labels(self._kind).set(self._done)

    async def take(self, delivery: Delivery) -> None:
        journal = self._timeline.journal
        await journal.include(delivery.offset, delivery.value)
        if not self._place_known:
            await self.find_place()
        for version in range(self._done + 1, journal.ledger.version + 1):
            await self._commit(version)

    async def _commit(self, version: int) -> None:
        """Events, then results, then the mark that the version is done. A crash between them only repeats."""
        bus, kind = self._service.bus, self._kind
        state = await self._timeline.at(version)
        output = await self._processor.step(self._timeline.journal.ledger.entries[version - 1], state)
        await bus.send(topics.events(kind), event_messages(bus.settings.prefix, kind, version, output.events))
        await bus.send(topics.results(kind), result_messages(version, output.results))
        self._done = version
        VERSION.labels(kind).set(version)
