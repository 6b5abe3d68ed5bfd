"""The viability service."""

from collections.abc import Mapping
from dataclasses import replace

from housetick.bus import avro
from housetick.bus.entries import Day, Definition, Entry, Release
from housetick.bus.events import Event
from housetick.bus.journal import Journal
from housetick.bus.processor import Output, process
from housetick.bus.service import Service
from housetick.bus.timeline import State, Timeline
from housetick.choices import Feed
from housetick.viability.policy import Policy
from housetick.viability.records import DEFINITION, KIND, Target
from housetick.viability.targets import advance

_FEEDS = tuple(feed for feed in Feed if feed is not Feed.GEOGRAPHY)


async def main(service: Service) -> None:
    await process(service, KIND, _Processor(), Timeline(Journal(service.bus), _FEEDS))


class _Processor:
    def restore(self, results: Mapping[str, bytes]) -> None:
        self._targets = {name: avro.decode(result, Target) for name, result in results.items()}

    async def step(self, entry: Entry, state: State) -> Output:
        if isinstance(entry, Definition) and entry.kind == DEFINITION:
            names = [entry.name]
        elif isinstance(entry, Day) or (isinstance(entry, Release) and entry.feed in _FEEDS):
            names = state.names(DEFINITION)
        else:
            names = []
        output = Output()
        for name in names:
            policy, before = state.definition(DEFINITION, name, Policy), self._targets.get(name)
            if policy is None and (before is None or before.removed):
                continue
            target, changes = advance(name, policy, before, state.market, isinstance(entry, Definition))
            output.events.extend(Event(name, change) for change in changes)
            if before is None or replace(before, version=target.version) != target:
                output.results[name] = self._targets[name] = target
        return output
