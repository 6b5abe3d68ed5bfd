"""Streams of events. A subscriber is only a cursor into the one log, so a slow one costs nothing and delays nobody."""

from collections.abc import AsyncIterator, Collection, Container
from typing import Any, Generic, TypeVar

from housetick.contracts.errors import InputError
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.events import Cursor, EventLog
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.versions import has_reached

T = TypeVar("T")

_EVENTS_AT_ONCE = 256
_LATEST_EVENTS = 100


async def checked_cursor(text: str, events: EventLog, journal: Journal) -> Cursor:
    """Return a cursor that this system could have given. To guess at any other could skip events, so it is refused."""
    cursor = Cursor.parse(text)
    if cursor.names_an_event:
        if not events.holds(cursor):
            await events.catch_up()
        known = events.holds(cursor)
    else:
        known = await has_reached(journal, cursor.version)
    if not known:
        raise InputError(
            f'This system never gave the cursor "{text}". It may be from another. Start from a snapshot, or from 0.'
        )
    return cursor


async def events_after(events: EventLog, cursor: Cursor, subjects: Container[str] | None) -> AsyncIterator[bytes]:
    """Yield the stored events after a cursor, for ever. With `subjects` as None, they are about any subject."""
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
    """One processor's events, for any number of subscribers."""

    def __init__(self, logs: Logs, processor: str, record: type[T]) -> None:
        self._journal = logs.journal
        self._results = logs.results[processor]
        self._events = logs.events[processor]
        self._record = record

    async def latest(self, subjects: Collection[str] = ()) -> list[T]:
        """Return the last few events about these subjects, or about any if none is named."""
        stored = await self._events.read(0, len(self._events), set(subjects) or None, _LATEST_EVENTS)
        return [avro.decode(event, self._record) for event in stored]

    async def follow(self, request: Any, subjects: Collection[str]) -> AsyncIterator[tuple[str, T | None]]:
        """Yield the starting cursor with no event, and then each event with its own cursor.

        The stream starts after the request's `after`, or else from now.
        """
        cursor = Cursor(self._results.version)
        if request.HasField("after"):
            cursor = await checked_cursor(request.after, self._events, self._journal)
        yield str(cursor), None
        async for stored in events_after(self._events, cursor, set(subjects) or None):
            event: Any = avro.decode(stored, self._record)
            yield event.cursor, event
