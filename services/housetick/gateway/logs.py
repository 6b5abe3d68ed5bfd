"""The logs that the gateway follows. Each is opened once, by whichever service first wants it."""

from housetick.bus.connection import Bus
from housetick.bus.dead_letters import DeadLetters
from housetick.bus.events import EventLog
from housetick.bus.heartbeats import Heartbeats
from housetick.bus.journal import Journal
from housetick.bus.outputs import ResultLog
from housetick.bus.reader import Follower
from housetick.bus.timeline import Timeline
from housetick.gateway.backlogs import Backlogs


class Logs:
    def __init__(self, bus: Bus) -> None:
        self.journal = Journal(bus)
        self.timeline = Timeline(self.journal)
        self.dead_letters = DeadLetters(bus)
        self.heartbeats = Heartbeats(bus)
        self.backlogs = Backlogs(self.journal)
        self.results: dict[str, ResultLog] = {}
        self.events: dict[str, EventLog] = {}

    def results_of(self, kind: str) -> ResultLog:
        return self.results.setdefault(kind, ResultLog(self.journal.bus, kind))

    def events_of(self, kind: str) -> EventLog:
        return self.events.setdefault(kind, EventLog(self.journal.bus, kind))

    @property
    def followers(self) -> list[Follower]:
        return [self.journal, self.dead_letters, self.heartbeats, *self.results.values(), *self.events.values()]
