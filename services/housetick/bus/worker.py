"""The worker runtime: tickets in, replies out. Faust's consumer group spreads the shards over the workers."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial

from prometheus_client import Counter, Gauge

from housetick.books.shard import Shard
from housetick.bus import avro, topics
from housetick.bus.agents import Delivery, consume
from housetick.bus.connection import Message
from housetick.bus.service import Service
from housetick.bus.shards import ShardStore
from housetick.bus.tickets import Reply, Ticket
from housetick.bus.timeline import State, Timeline
from housetick.errors import InputError

Answer = Callable[[Ticket, Shard, State], bytes]
"""Runs in a thread, and must depend on nothing but its arguments."""

_TICKETS = Counter("housetick_worker_tickets", "Tickets that a worker has answered.", ["service", "question"])
_LOANS = Gauge("housetick_worker_loans", "Loans that a worker holds.", ["service"])
_FINISHED_KEPT = 64


async def work(service: Service, kind: str, answers: Mapping[str, Answer], timeline: Timeline) -> None:
    """Queries have their own topic and agent, so that they never delay a release."""
    bus, worker = service.bus, _Worker(service, answers, timeline)
    sources = (topics.tickets(kind), topics.queries(kind))

    def assigned(partitions: set[int]) -> None:
        worker.store.keep_only(lambda shard: shard % bus.partitions(sources[0]) in partitions)

    _LOANS.labels(kind).set_function(lambda: worker.store.loans)
    handlers = {source: partial(worker.take, topics.replies(source)) for source in sources}
    await consume(service, f"{kind}-workers", handlers, assigned)


class _Worker:
    def __init__(self, service: Service, answers: Mapping[str, Answer], timeline: Timeline) -> None:
        self._service, self._answers, self._timeline = service, answers, timeline
        self.store = ShardStore(timeline.journal)
        self._finished: dict[str, bytes] = {}

    async def take(self, replies: topics.Topic, delivery: Delivery) -> None:
        try:
            ticket = avro.decode(delivery.value, Ticket)
        except InputError as error:  # Whoever needs a reply asks again, so nothing is lost.
            self._service.log.warning("skipped an unreadable ticket", cause=str(error))
            return
        reply = self._finished.get(ticket.id) or avro.encode(await self._reply(ticket))
        self._finished[ticket.id] = reply
        if len(self._finished) > _FINISHED_KEPT:
            del self._finished[next(iter(self._finished))]
        await self._service.bus.send(replies, [Message(reply, ticket.id)])

    async def _reply(self, ticket: Ticket) -> Reply:
        state = await self._timeline.at(ticket.version)
        book, answer = state.books.get(ticket.portfolio), self._answers.get(ticket.question)
        if book is None or answer is None or not 0 <= ticket.shard < len(book.shards):
            return Reply(ticket.id, b"", f'A worker cannot answer "{ticket.question}" about "{ticket.portfolio}".')
        shard = await self.store.at(book, ticket.shard, ticket.version)
        try:
            return Reply(ticket.id, await asyncio.to_thread(answer, ticket, shard, state))
        except InputError as error:
            return Reply(ticket.id, b"", str(error))
        finally:
            _TICKETS.labels(self._service.name, ticket.question).inc()
