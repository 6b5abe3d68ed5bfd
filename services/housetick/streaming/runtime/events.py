"""Events: their ids and CloudEvents headers, and a log of them with each once, in order."""

import re
import sys
from array import array
from bisect import bisect_right
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from housetick.contracts.avro_names import event_type
from housetick.contracts.errors import InputError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Record
from housetick.streaming.runtime.outputs import OutputLog

_LAST = 2**20 - 1


class Cursor(NamedTuple):
    """An event's id: its version, and its ordinal within that version. With no ordinal, the end of the version."""

    version: int
    ordinal: int = _LAST

    @classmethod
    def parse(cls, text: str) -> "Cursor":
        match = re.fullmatch(r"(\d{1,12})(?:-(\d{1,6}))?", text, re.ASCII)
        if not match:
            raise InputError(
                f'"{text[:60]}" is not a cursor. Give one that a stream sent, such as 812-0, or 0 for everything.'
            )
        return cls(int(match[1]), _LAST if match[2] is None else int(match[2]))

    @property
    def names_an_event(self) -> bool:
        return self.ordinal != _LAST

    @property
    def rank(self) -> int:
        return self.version * (_LAST + 1) + self.ordinal

    def __str__(self) -> str:
        return f"{self.version}-{self.ordinal}" if self.names_an_event else str(self.version)


@dataclass(frozen=True, slots=True)
class Event:
    subject: str
    record: Any
    """A dataclass with a `cursor` field, which the runtime fills in."""


def event_messages(prefix: str, kind: str, version: int, events: list[Event]) -> list[Message]:
    messages = []
    for ordinal, event in enumerate(events):
        attributes = {
            "ce_specversion": "1.0",
            "ce_id": str(Cursor(version, ordinal)),
            "ce_source": f"/{prefix}/{kind}",
            "ce_type": event_type(type(event.record)),
            "ce_subject": event.subject,
            "content-type": "application/avro",
        }
        headers = [(name, text.encode()) for name, text in attributes.items()]
        messages.append(
            Message(avro.encode(replace(event.record, cursor=attributes["ce_id"])), event.subject, headers=headers)
        )
    return messages


class EventLog(OutputLog):
    def __init__(self, bus: Bus, kind: str) -> None:
        super().__init__(bus, topics.events(kind))
        self._ranks, self._offsets = array("q"), array("q")
        self._subjects: list[str] = []

    def __len__(self) -> int:
        return len(self._ranks)

    def take(self, record: Record) -> None:
        rank = Cursor.parse(self.header(record, "ce_id")).rank
        if not self._ranks or rank > self._ranks[-1]:
            self._ranks.append(rank)
            self._offsets.append(record.offset)
            self._subjects.append(sys.intern(self.header(record, "ce_subject")))
            self.remember(record)

    def position_after(self, cursor: Cursor) -> int:
        return bisect_right(self._ranks, cursor.rank)

    def cursor_at(self, position: int) -> Cursor:
        return Cursor(*divmod(self._ranks[position], _LAST + 1))

    def holds(self, cursor: Cursor) -> bool:
        position = self.position_after(cursor)
        return position > 0 and self._ranks[position - 1] == cursor.rank

    async def read(self, start: int, stop: int, subjects: Container[str] | None = None, last: int = 0) -> list[bytes]:
        """The events at these positions, for the given subjects or for all; or only the `last` so many."""
        wanted = [at for at in range(start, stop) if subjects is None or self._subjects[at] in subjects]
        return await self.values([self._offsets[at] for at in wanted[-last:]])
