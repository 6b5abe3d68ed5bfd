"""Writing a processor's events, and reading them back with each once, in order.

An event's id is its version and its place within that version. A processor that does a version again, after a crash,
writes the same events with the same ids. So a reader drops any event whose id is not past the last that it has.
"""

import re
import sys
from array import array
from bisect import bisect_right
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from housetick.contracts.avro_names import event_type
from housetick.contracts.choices import Cause
from housetick.contracts.errors import InputError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Record
from housetick.streaming.runtime.outputs import OutputLog, header_in

_ORDINALS_A_VERSION = 2**20
_END_OF_VERSION = _ORDINALS_A_VERSION - 1
"""The ordinal that comes after every event of a version."""
_CURSOR = re.compile(r"(?P<version>\d{1,12})(?:-(?P<ordinal>\d{1,6}))?", re.ASCII)
_MOST_CHARACTERS_QUOTED = 60

_ID_HEADER = "ce_id"
_SUBJECT_HEADER = "ce_subject"


class Cursor(NamedTuple):
    """A place in a stream of events.

    With an ordinal, as in 812-0, it is an event's id. Without one, as in 812, it is the end of that version.
    """

    version: int
    ordinal: int = _END_OF_VERSION

    @classmethod
    def parse(cls, text: str) -> "Cursor":
        match = _CURSOR.fullmatch(text)
        if not match:
            raise InputError(
                f'"{text[:_MOST_CHARACTERS_QUOTED]}" is not a cursor. '
                "Give one that a stream sent, such as 812-0, or 0 for everything."
            )
        ordinal = _END_OF_VERSION if match["ordinal"] is None else int(match["ordinal"])
        return cls(version=int(match["version"]), ordinal=ordinal)

    @classmethod
    def from_rank(cls, rank: int) -> "Cursor":
        version, ordinal = divmod(rank, _ORDINALS_A_VERSION)
        return cls(version=version, ordinal=ordinal)

    @property
    def rank(self) -> int:
        """The cursor as one integer, which sorts as cursors do and is cheap to keep."""
        return self.version * _ORDINALS_A_VERSION + self.ordinal

    @property
    def names_an_event(self) -> bool:
        return self.ordinal != _END_OF_VERSION

    def __str__(self) -> str:
        return f"{self.version}-{self.ordinal}" if self.names_an_event else str(self.version)


@dataclass(frozen=True, slots=True)
class Event:
    """Something that a processor tells its subscribers."""

    subject: str
    """The name of the portfolio or definition that it is about, by which subscribers choose their events."""
    record: Any
    """A dataclass with a `cursor` field, which the runtime fills in. It may also have a `corrects_version`."""

    def correcting(self, undone: int) -> "Event":
        """Return the event as it is sent when undoing a version has brought it about."""
        if not hasattr(self.record, "corrects_version"):
            return self
        # A review that falls due at the same moment is still a review.
        cause = Cause.REVIEW if self.record.cause is Cause.REVIEW else Cause.CORRECTION
        return replace(self, record=replace(self.record, cause=cause, corrects_version=undone))


def event_messages(prefix: str, kind: str, version: int, events: list[Event]) -> list[Message]:
    """Return the messages for the events of one version of the processor `kind`, with CloudEvents headers."""
    messages = []
    for ordinal, event in enumerate(events):
        event_id = str(Cursor(version=version, ordinal=ordinal))
        attributes = {
            "ce_specversion": "1.0",
            _ID_HEADER: event_id,
            "ce_source": f"/{prefix}/{kind}",
            "ce_type": event_type(type(event.record)),
            _SUBJECT_HEADER: event.subject,
            "content-type": "application/avro",
        }
        headers = [(name, text.encode()) for name, text in attributes.items()]
        value = avro.encode(replace(event.record, cursor=event_id))
        messages.append(Message(value=value, key=event.subject, headers=headers))
    return messages


class EventLog(OutputLog):
    """An index of one processor's events, without repeats. An event's position is its place in this index, from 0."""

    def __init__(self, bus: Bus, kind: str) -> None:
        super().__init__(bus, topics.events(kind))
        # Each of these three has an item for every position. As columns, they take only 24 bytes for an event.
        self._ranks = array("q")
        self._offsets = array("q")
        self._subjects: list[str] = []

    def __len__(self) -> int:
        return len(self._ranks)

    def take(self, record: Record) -> None:
        topic_name = self.bus.name(self.topic)
        rank = Cursor.parse(header_in(record, _ID_HEADER, topic_name)).rank
        if self._ranks and rank <= self._ranks[-1]:
            return  # It is a repeat.
        self._ranks.append(rank)
        self._offsets.append(record.offset)
        self._subjects.append(sys.intern(header_in(record, _SUBJECT_HEADER, topic_name)))
        self.remember(record.offset, record.value or b"")

    def position_after(self, cursor: Cursor) -> int:
        """Return the position of the first event after a cursor, which is the log's length if there is none yet."""
        return bisect_right(self._ranks, cursor.rank)

    def cursor_at(self, position: int) -> Cursor:
        """Return the id of the event at a position."""
        return Cursor.from_rank(self._ranks[position])

    def holds(self, cursor: Cursor) -> bool:
        """Say whether an event with this id has been read."""
        position = self.position_after(cursor)
        return position > 0 and self._ranks[position - 1] == cursor.rank

    async def read(self, start: int, stop: int, subjects: Container[str] | None = None, last: int = 0) -> list[bytes]:
        """Return the events from position `start` and before `stop`.

        With `subjects`, only events about those are returned. With `last`, only the last so many are.
        """
        positions: Sequence[int] = range(start, stop)
        if subjects is not None:
            positions = [position for position in positions if self._subjects[position] in subjects]
        if last:
            positions = positions[-last:]
        return await self.values([self._offsets[position] for position in positions])
