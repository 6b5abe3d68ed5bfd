"""Streams of events. A subscriber is only a cursor into the one log, so a slow one costs nothing and delays nobody."""

from collections.abc import AsyncIterator, Collection, Container
from typing import Any, Generic, TypeVar, cast

from housetick.contracts.errors import InputError
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.events import Cursor, EventLog
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.versions import journal_version

T = TypeVar("T")

_EVENTS_AT_ONCE = 256


async def checked_cursor(text: str, events: EventLog, journal: Journal) -> Cursor:
    """Guessing what a wrong cursor meant could skip events without a word, so it is refused."""
    cursor = Cursor.parse(text)
    if cursor.names_an_event:
        if not events.holds(cursor):
            await events.catch_up()
        known = events.holds(cursor)
    else:
        known = cursor.version <= journal.ledger.version or cursor.version <= await journal_version(journal)
    if not known:
        raise InputError(
            f'This system never gave the cursor "{text}". It may be from another. Start from a snapshot, or from 0.'
        )
    return cursor


async def events_after(events: EventLog, cursor: Cursor, subjects: Container[str] | None) -> AsyncIterator[bytes]:
    while True:
        start = events.position_after(cursor)
        stop = min(len(events), start + _EVENTS_AT_ONCE)
        if start == stop:
            await events.advance()
            continue
        for event in await events.read(start, stop, subjects):
            yield event
        cursor = events.cursor_at(stop - 1)


class Subscriptions(Generic[T]):
    def __init__(self, logs: Logs, kind: str, record: type[T]) -> None:
        self._journal, self._results, self._events = logs.journal, logs.results[kind], logs.events[kind]
        self._record = record

    async def latest(self, subjects: Collection[str] = (), most: int = 100) -> list[T]:
        found = await self._events.read(0, len(self._events), set(subjects) or None, most)
        return [avro.decode(event, self._record) for event in found]

    async def follow(self, request: Any, subjects: Collection[str]) -> AsyncIterator[tuple[str, T | None]]:
        """The cursor that it starts from, which is the request's `after` or else now; then each event with its own."""
        cursor = Cursor(self._results.version)
        if request.HasField("after"):
            cursor = await checked_cursor(request.after, self._events, self._journal)
        yield str(cursor), None
        async for event in events_after(self._events, cursor, set(subjects) or None):
            record = avro.decode(event, self._record)
            yield cast(Any, record).cursor, record
