"""Running a worker, which answers tickets. Faust's consumer group spreads the shards over the workers."""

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
    """A ticket, with everything that its answer may depend on."""

    ticket: Ticket
    state: State
    held: Shard | None = None
    """The shard that the ticket names, if it names one and its portfolio had a book."""
    earlier: "Question | None" = None
    """The same question at the ticket's earlier version, if it has one."""

    @property
    def shard(self) -> Shard:
        """The shard asked about, for an answer that cannot do without one."""
        if self.held is None:
            raise NotFoundError(f'"{self.ticket.subject}" had no book at version {self.state.version}.')
        return self.held

    def argument(self, record: type[T]) -> T:
        """Return the ticket's argument as a record. With no argument, the record takes its defaults."""
        return from_json(record, self.ticket.argument or "{}")


Answer = Callable[[Question], object]
"""A function that answers a question, with bytes or with a record to send as JSON.

It runs in a thread, and must depend on nothing but the question.
"""

LOANS_A_PAGE = 2000
"""The number of loans in one answer."""

_TICKETS_ANSWERED = Counter("housetick_worker_tickets", "Tickets that a worker has answered.", ["service", "question"])
_LOANS_HELD = Gauge("housetick_worker_loans", "Loans that a worker holds.", ["service"])
_RECENT_REPLIES_KEPT = 64
_LARGEST_ANSWER = LARGEST_MESSAGE - 100
"""This leaves room for the other fields of a reply."""


async def work(service: Service, kind: str, answers: Mapping[str, Answer], timeline: Timeline) -> None:
    """Answer the tickets of the processor `kind`, for ever.

    Users' queries are tickets too. They have their own topic and agent, so that they never delay a release.
    """
    worker = _Worker(service, answers, timeline)
    tickets = topics.tickets(kind)
    queries = topics.queries(kind)

    def forget_others_shards(our_partitions: set[int]) -> None:
        worker.store.keep_only(lambda shard: shard % service.bus.partitions(tickets) in our_partitions)

    _LOANS_HELD.labels(kind).set_function(lambda: worker.store.loans)
    handlers = {topic: partial(worker.take, topic) for topic in (tickets, queries)}
    await consume(service, group=f"{kind}-workers", handlers=handlers, on_assigned=forget_others_shards)


class _Worker:
    """Answers tickets from the shards that it holds."""

    def __init__(self, service: Service, answers: Mapping[str, Answer], timeline: Timeline) -> None:
        self.store = ShardStore(timeline.journal)
        self._service = service
        self._answers = answers
        self._timeline = timeline
        self._recent_replies: dict[str, bytes] = {}
        """The last few replies, by ticket id. A slow ticket is sent again, and need not be worked out again."""

    async def take(self, topic: topics.Topic, delivery: Delivery) -> None:
        """Reply to one ticket."""
        try:
            ticket = avro.decode(delivery.value, Ticket)
        except InputError as error:  # Whoever needs a reply asks again, so nothing is lost.
            self._service.log.warning("skipped an unreadable ticket", cause=str(error))
            return
        reply = self._recent_replies.get(ticket.id)
        if reply is None:
            reply = avro.encode(await self._reply(ticket))
            self._remember(ticket, reply)
        await self._service.bus.send(topics.replies(topic), [Message(reply, key=ticket.id)])

    def _remember(self, ticket: Ticket, reply: bytes) -> None:
        self._recent_replies[ticket.id] = reply
        if len(self._recent_replies) > _RECENT_REPLIES_KEPT:
            oldest = next(iter(self._recent_replies))
            del self._recent_replies[oldest]

    async def _reply(self, ticket: Ticket) -> Reply:
        """Return a ticket's answer, or a refusal if it cannot be answered.

        A ticket that stopped the worker would come again at each restart, and stop it for ever.
        """
        # This is outside the `try`, because a market that cannot be read is no one ticket's fault.
        await self._timeline.at(ticket.version)
        try:
            earlier = None
            if ticket.earlier_version is not None:
                earlier = await self._question(ticket, ticket.earlier_version)
            question = await self._question(ticket, ticket.version)
            answer = await asyncio.to_thread(self._compressed_answer, replace(question, earlier=earlier))
            return Reply(ticket=ticket.id, answer=answer)
        except InputError as error:
            return refusal_of(ticket, error)
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            self._service.log.exception("a ticket failed", question=ticket.question, version=ticket.version)
            return refusal_of(ticket, FailedError(reason_for(error, self._service.name)))

    async def _question(self, ticket: Ticket, version: int) -> Question:
        """Gather the state at a version, and the shard that the ticket names if there is such a shard."""
        state = await self._timeline.at(version)
        book = state.books.get(ticket.subject)
        if book is None or ticket.shard is None or not 0 <= ticket.shard < len(book.shards):
            return Question(ticket=ticket, state=state)
        shard = await self.store.at(book, number=ticket.shard, version=version)
        return Question(ticket=ticket, state=state, held=shard)

    def _compressed_answer(self, question: Question) -> bytes:
        name = question.ticket.question
        if name not in self._answers:
            raise InputError(f'This version of {self._service.name} cannot answer "{name}".')
        _TICKETS_ANSWERED.labels(self._service.name, name).inc()
        answer = self._answers[name](question)
        encoded = answer if isinstance(answer, bytes) else to_json(answer).encode()
        compressed = zlib.compress(encoded, level=zlib.Z_BEST_SPEED)
        if len(compressed) > _LARGEST_ANSWER:
            raise InputError(
                f"A worker's answer is over the limit of {LARGEST_MESSAGE:,} bytes. "
                "Ask for less, or remove some scenarios or LTV bands."
            )
        return compressed
