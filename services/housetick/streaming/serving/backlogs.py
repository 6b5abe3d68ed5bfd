"""What is waiting: loan changes and submissions that no service has taken, and versions that have no results."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial

from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.contracts.errors import HousetickError, UnavailableError
from housetick.contracts.status import Backlog
from housetick.streaming.journal.entries import now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.result_log import ResultLog

_SECONDS_BETWEEN_LOOKS = 5


class Backlogs:
    """How much is waiting on each public topic, as last seen."""

    def __init__(self, journal: Journal, results: Mapping[str, ResultLog]) -> None:
        self._journal = journal
        self._results = results
        self._behind_since: dict[str, datetime] = {}
        """When each processor's first unfinished entry was written, as last read from Kafka."""
        self._queues = [_Queue(journal, topics.LOAN_CHANGES, self._next_loan_change)]
        for feed in FIGURE_FEEDS:
            self._queues.append(_Queue(journal, topics.submissions(feed), partial(self._next_submission, feed)))

    async def _next_loan_change(self) -> int:
        return self._journal.ledger.next_change_offset

    async def _next_submission(self, feed: Feed) -> int:
        """A submission that changes nothing, or is a dead letter, leaves no entry. Only its group's place shows it."""
        in_journal = self._journal.ledger.last_submission.get(feed, -1) + 1
        in_group = await self._journal.bus.group_offset(topics.publisher_group(feed), topics.submissions(feed))
        return max(in_journal, in_group or 0)

    @property
    def latest(self) -> tuple[Backlog, ...]:
        return tuple(queue.backlog for queue in self._queues)

    def seconds_behind(self, processor: str) -> float:
        """Return the age of the oldest entry that a processor has not finished."""
        ledger = self._journal.ledger
        version = self._results[processor].version + 1
        if version > ledger.version:
            return 0.0
        entry = ledger.in_memory(version)
        since = entry.written_at if entry else self._behind_since.get(processor, now())
        return max((now() - since).total_seconds(), 0.0)

    async def look_at_processors(self) -> None:
        """A processor may be so far behind that its next entry is no longer in memory."""
        for name, results in self._results.items():
            if results.version < self._journal.ledger.version:
                self._behind_since[name] = (await self._journal.entry_at(results.version + 1)).written_at

    async def keep_looking(self) -> None:
        while True:
            with suppress(UnavailableError):
                await self.look_at_processors()
            for queue in self._queues:
                # A topic that cannot be read stops the service that takes from it, and status reports that.
                with suppress(HousetickError):
                    await queue.look()
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)


class _Queue:
    """One public topic, and how far the service that takes from it has got."""

    def __init__(self, journal: Journal, topic: topics.Topic, next_to_take: Callable[[], Awaitable[int]]) -> None:
        self._bus = journal.bus
        self._topic = topic
        self._next_to_take = next_to_take
        self._clear_to = 0
        """Nothing waits before this offset."""
        self._messages = 0
        self._first_waiting: int | None = None
        self._waiting_since = 0.0
        """This is by our own clock, because a message's timestamp is whatever its producer chose."""

    @property
    def backlog(self) -> Backlog:
        seconds = time.monotonic() - self._waiting_since if self._messages else 0.0
        return Backlog(topic=self._topic.name, messages=self._messages, seconds=seconds)

    async def look(self) -> None:
        """Count what is waiting. The two slower checks are made only while something still seems to be."""
        end = await self._bus.end_offset(self._topic, with_open_transactions=True)
        if end > self._clear_to:
            self._clear_to = max(self._clear_to, await self._next_to_take())
        if end > self._clear_to:
            self._clear_to = await self._past_aborted(self._clear_to)
        if end <= self._clear_to:
            self._messages = 0
            self._first_waiting = None
            return
        if self._clear_to != self._first_waiting:
            self._first_waiting = self._clear_to
            self._waiting_since = time.monotonic()
        self._messages = end - self._clear_to

    async def _past_aborted(self, start: int) -> int:
        """Give the first offset that holds a committed message, or is in a transaction that is still open."""
        async with Reader(self._bus, self._topic) as reader:
            end = await reader.end()
            async for records in reader.range(start, end):
                return records[0].offset
        return max(start, end)
