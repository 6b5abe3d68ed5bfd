"""The logs that the gateway follows. Each is opened once, by whichever service first wants it."""

from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Follower
from housetick.streaming.runtime.dead_letters import DeadLetters
from housetick.streaming.runtime.events import EventLog
from housetick.streaming.runtime.heartbeats import Heartbeats
from housetick.streaming.runtime.outputs import ResultLog
from housetick.streaming.serving.backlogs import Backlogs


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
