"""The worker runtime: tickets in, replies out. Faust's consumer group spreads the shards over the workers."""

import asyncio
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from prometheus_client import Counter, Gauge

from housetick.books.shard import Shard
from housetick.contracts.errors import FailedError, InputError, NotFoundError
from housetick.contracts.records import from_json, to_json
from housetick.streaming.journal.shards import ShardStore
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE, Message
from housetick.streaming.runtime.agents import Delivery, consume
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, reason_for
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tickets import Reply, Ticket, refusal_of

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Question:
    ticket: Ticket
    state: State
    held: Shard | None = None
    earlier: "Question | None" = None
    """The same, at the ticket's earlier version."""

    @property
    def shard(self) -> Shard:
        if self.held is None:
            raise NotFoundError(f'"{self.ticket.subject}" had no book at version {self.state.version}.')
        return self.held

    def argument(self, record: type[T]) -> T:
        return from_json(record, self.ticket.argument or "{}")


Answer = Callable[[Question], object]
"""Gives bytes, or a record to send as JSON. It runs in a thread, and must depend on nothing but the question."""

_TICKETS = Counter("housetick_worker_tickets", "Tickets that a worker has answered.", ["service", "question"])
_LOANS = Gauge("housetick_worker_loans", "Loans that a worker holds.", ["service"])
_FINISHED_KEPT = 64
PAGE = 2000
"""Loans in one answer."""


async def work(service: Service, kind: str, answers: Mapping[str, Answer], timeline: Timeline) -> None:
    """Queries have their own topic and agent, so that they never delay a release."""
    bus, worker = service.bus, _Worker(service, answers, timeline)
    sources = (topics.tickets(kind), topics.queries(kind))

    def assigned(partitions: set[int]) -> None:
        worker.store.keep_only(lambda shard: shard % bus.partitions(sources[0]) in partitions)

    _LOANS.labels(kind).set_function(lambda: worker.store.loans)
    handlers = {source: partial(worker.take, source) for source in sources}
    await consume(service, f"{kind}-workers", handlers, assigned)


class _Worker:
    def __init__(self, service: Service, answers: Mapping[str, Answer], timeline: Timeline) -> None:
        self._service, self._answers, self._timeline = service, answers, timeline
        self.store = ShardStore(timeline.journal)
        self._finished: dict[str, bytes] = {}

    async def take(self, source: topics.Topic, delivery: Delivery) -> None:
        try:
            ticket = avro.decode(delivery.value, Ticket)
        except InputError as error:  # Whoever needs a reply asks again, so nothing is lost.
            self._service.log.warning("skipped an unreadable ticket", cause=str(error))
            return
        reply = self._finished.get(ticket.id) or avro.encode(await self._reply(ticket))
        self._finished[ticket.id] = reply
        if len(self._finished) > _FINISHED_KEPT:
            del self._finished[next(iter(self._finished))]
        await self._service.bus.send(topics.replies(source), [Message(reply, ticket.id)])

    async def _reply(self, ticket: Ticket) -> Reply:
        """A ticket comes again at each restart, so one that cannot be answered is refused, and stops nothing."""
        await self._timeline.at(ticket.version)  # A market that cannot be read is no one ticket's fault.
        try:
            earlier = None if ticket.earlier_version is None else await self._question(ticket, ticket.earlier_version)
            question = replace(await self._question(ticket, ticket.version), earlier=earlier)
            return Reply(ticket.id, await asyncio.to_thread(self._answer, question))
        except InputError as error:
            return refusal_of(ticket, error)
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            self._service.log.exception("a ticket failed", question=ticket.question, version=ticket.version)
            return refusal_of(ticket, FailedError(reason_for(error, self._service.name)))

    async def _question(self, ticket: Ticket, version: int) -> Question:
        state = await self._timeline.at(version)
        book = state.books.get(ticket.subject)
        if book is None or ticket.shard is None or not 0 <= ticket.shard < len(book.shards):
            return Question(ticket, state)
        return Question(ticket, state, await self.store.at(book, ticket.shard, version))

    def _answer(self, question: Question) -> bytes:
        if (name := question.ticket.question) not in self._answers:
            raise InputError(f'This release of {self._service.name} cannot answer "{name}".')
        _TICKETS.labels(self._service.name, name).inc()
        answer = self._answers[name](question)
        packed = zlib.compress(answer if isinstance(answer, bytes) else to_json(answer).encode(), level=1)
        if len(packed) > LARGEST_MESSAGE - 100:
            raise InputError(
                f"A worker's answer is over the limit of {LARGEST_MESSAGE:,} bytes. "
                "Ask for less, or remove some scenarios or LTV bands."
            )
        return packed
