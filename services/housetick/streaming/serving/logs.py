"""The logs that the gateway follows. It reads each once, for all its callers."""

from collections.abc import Sequence

from housetick.contracts.declarations import ProcessorDeclaration
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Follower
from housetick.streaming.runtime.dead_letters import DeadLetters
from housetick.streaming.runtime.events import EventLog
from housetick.streaming.runtime.heartbeats import Heartbeats
from housetick.streaming.runtime.result_log import ResultLog
from housetick.streaming.serving.backlogs import Backlogs
from housetick.streaming.serving.questions import OpenQuestions


class Logs:
    """The gateway's view of the system: the journal, and each processor's results and events by its name."""

    def __init__(self, bus: Bus, processors: Sequence[ProcessorDeclaration]) -> None:
        self.journal = Journal(bus)
        self.timeline = Timeline(self.journal)
        self.dead_letters = DeadLetters(bus)
        self.heartbeats = Heartbeats(bus)
        self.results = {processor.name: ResultLog(bus, processor.name) for processor in processors}
        self.events = {processor.name: EventLog(bus, processor.name) for processor in processors if processor.events}
        self.questions = {processor.name: OpenQuestions(bus, processor.name) for processor in processors}
        self.backlogs = Backlogs(self.journal, self.results)

    @property
    def followers(self) -> list[Follower]:
        return [self.journal, self.dead_letters, self.heartbeats, *self.results.values(), *self.events.values()]
