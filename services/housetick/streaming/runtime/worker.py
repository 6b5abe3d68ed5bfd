"""Running a worker, which answers tickets. Faust's consumer group spreads the shards over the workers."""

import asyncio
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from cachetools import FIFOCache
from prometheus_client import Counter, Gauge

from housetick.books.bridging.comparison import Comparison
from housetick.books.shard import Shard
from housetick.books.slicing.picking import Picker
from housetick.books.sums import Calculation, Sums, shard_sums
from housetick.contracts.errors import FailedError, InputError, NotFoundError
from housetick.contracts.records import from_json, to_json
from housetick.streaming.journal.books import pack
from housetick.streaming.journal.entries import now
from housetick.streaming.journal.shards import WHOLE_BOOK, ShardStore
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE, Message
from housetick.streaming.runtime.agents import Delivery, consume
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, reason_for
from housetick.streaming.runtime.right_of_way import RightOfWay
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tickets import Reply, Ticket, partition_of, refusal_of

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Question:
    """A ticket, with everything that its answer may depend on."""

    ticket: Ticket
    state: State
    held: Shard | None = None
    """The shard that the ticket names, if it names one and its portfolio had a book."""
    earlier: "Question | None" = None
    """The same question at the ticket's earlier version, if it has one, under the name that the book had then."""

    @property
    def shard(self) -> Shard:
        """The shard asked about, for an answer that cannot do without one."""
        if self.held is None:
            raise NotFoundError(f'"{self.ticket.subject}" had no book at version {self.state.version}.')
        return self.held

    def argument(self, record: type[T]) -> T:
        """Return the ticket's argument as a record. With no argument, the record takes its defaults."""
        return from_json(record, self.ticket.argument or "{}")

    def either_round(self, calculation: Calculation[T]) -> T | bytes:
        """Give the shard's sums in a question's first round, and the result of the ticket's total in its second."""
        if self.ticket.sums:
            return calculation.result_from(Sums.from_bytes(self.ticket.sums))
        return shard_sums(self.shard, calculation.sums_of).to_bytes()

    def either_round_of_both(self, comparison: Comparison[T]) -> T | bytes:
        """Do as `either_round` does, for a question that compares a shard with the same one at the earlier version."""
        if self.ticket.sums:
            return comparison.result_from(Sums.from_bytes(self.ticket.sums))
        assert self.earlier
        block = self.shard.whole()
        old_block = block if self.earlier.shard is self.shard else self.earlier.shard.whole()
        return comparison.sums(old_block=old_block, block=block).to_bytes()

    def page(self, picker: Picker[Any]) -> bytes:
        """Give the shard's loans that follow the ticket's. Where they are wide, a page has fewer of them."""
        page = picker.page(self.shard, after=self.ticket.loan_id, size=LOANS_A_PAGE)
        while len(packed := pack(page)) > _LARGEST_PAGE and page.height > 1:
            page = page.head(page.height // 2)
        return packed


Answer = Callable[[Question], object]
"""A function that answers a question, with bytes or with a record to send as JSON.

It runs in a thread, and must depend on nothing but the question.
"""

LOANS_A_PAGE = 2000
"""The number of loans in one answer."""

_TICKETS_ANSWERED = Counter("housetick_worker_tickets", "Tickets that a worker has answered.", ["service", "question"])
_LOANS_HELD = Gauge("housetick_worker_loans", "Loans that a worker holds.", ["service"])
_TICKETS_QUEUED = Gauge("housetick_worker_tickets_queued", "Tickets that a worker has yet to answer.", ["service"])
_TICKETS_DROPPED = Counter(
    "housetick_worker_tickets_dropped", "Tickets that were withdrawn or overdue before their turn.", ["service"]
)
_SECONDS_A_REPLY_MAY_WAIT = 0.5
_PROCESSORS_TICKETS_AT_ONCE = 1
_HEAVY_QUESTIONS_AT_ONCE = 1
_LIGHT_QUESTIONS_AT_ONCE = 4
_RECENT_REPLIES_KEPT = 64
_LARGEST_ANSWER = LARGEST_MESSAGE - 100
"""This leaves room for the other fields of a reply."""
_LARGEST_PAGE = _LARGEST_ANSWER * 9 // 10


async def work(
    service: Service, kind: str, answers: Mapping[str, Answer], timeline: Timeline, right_of_way: RightOfWay
) -> None:
    """Answer the tickets of the processor `kind`, for ever.

    Users' queries are tickets too. They have their own topic and lanes, so that they never delay a release.
    """
    async with asyncio.TaskGroup() as tasks:
        worker = _Worker(service, kind, answers=answers, timeline=timeline, tasks=tasks, right_of_way=right_of_way)
        handlers = {topic: partial(worker.take, topic) for topic in (topics.tickets(kind), topics.queries(kind))}
        await consume(service, group=f"{kind}-workers", handlers=handlers, on_assigned=worker.keep_only)


class _Worker:
    """Answers tickets from the shards that it holds.

    A ticket is acknowledged as soon as it is queued. If the worker then dies, whoever asked sends it again.
    """

    def __init__(
        self,
        service: Service,
        kind: str,
        *,
        answers: Mapping[str, Answer],
        timeline: Timeline,
        tasks: asyncio.TaskGroup,
        right_of_way: RightOfWay,
    ) -> None:
        self._right_of_way = right_of_way
        self.store = ShardStore(timeline.journal)
        self._service = service
        self._processors_topic = topics.tickets(kind)
        self._answers = answers
        self._timeline = timeline
        self._tasks = tasks
        self._processors_lane = asyncio.Semaphore(_PROCESSORS_TICKETS_AT_ONCE)
        self._heavy_lane = asyncio.Semaphore(_HEAVY_QUESTIONS_AT_ONCE)
        self._light_lane = asyncio.Semaphore(_LIGHT_QUESTIONS_AT_ONCE)
        self._processors_tickets_in_hand = 0
        self._unsent_replies: list[Message] = []
        self._unsent_since = 0.0
        self._wanted: dict[str, Ticket] = {}
        """The tickets that are queued or in hand, by id, as each was last sent."""
        self._recent_replies: FIFOCache[str, bytes] = FIFOCache(maxsize=_RECENT_REPLIES_KEPT)
        """The last few replies, by ticket id. A ticket may be sent again just as it is answered."""
        _LOANS_HELD.labels(kind).set_function(lambda: self.store.loans)
        _TICKETS_QUEUED.labels(kind).set_function(lambda: len(self._wanted))

    def keep_only(self, our_partitions: set[int]) -> None:
        """Forget the shards and tickets that a rebalance has given to other workers."""
        partitions = self._service.bus.partitions(self._processors_topic)

        def is_ours(portfolio: str, shard: int | None) -> bool:
            return partition_of(portfolio, shard, partitions=partitions) in our_partitions

        self.store.keep_only(lambda key: is_ours(key.portfolio, key.number))
        self._wanted = {ticket.id: ticket for ticket in self._wanted.values() if is_ours(ticket.subject, ticket.shard)}

    async def take(self, topic: topics.Topic, delivery: Delivery) -> None:
        """Queue a ticket, unless it is already queued. One that is withdrawn leaves the queue."""
        try:
            ticket = avro.decode(delivery.value, Ticket)
        except InputError as error:  # Whoever needs a reply asks again, so nothing is lost.
            self._service.log.warning("skipped an unreadable ticket", cause=str(error))
            return
        if ticket.withdrawn:
            self._wanted.pop(ticket.id, None)
            return
        is_queued = ticket.id in self._wanted
        self._wanted[ticket.id] = ticket
        if is_queued:
            return
        if topic == self._processors_topic:
            self._tasks.create_task(self._answer_for_the_processor(ticket))
        else:
            self._tasks.create_task(self._answer_for_a_user(topic, ticket))

    async def _answer_for_the_processor(self, ticket: Ticket) -> None:
        """The processor needs all its replies before it can publish, so they are sent together. That costs far less."""
        self._processors_tickets_in_hand += 1
        replies = await self._answered_in_turn(ticket, self._processors_lane)
        self._processors_tickets_in_hand -= 1
        if not self._unsent_replies:
            self._unsent_since = time.monotonic()
        self._unsent_replies += replies
        if not self._processors_tickets_in_hand or time.monotonic() - self._unsent_since > _SECONDS_A_REPLY_MAY_WAIT:
            replies = self._unsent_replies
            self._unsent_replies = []
            await self._service.bus.send(topics.replies(self._processors_topic), replies)

    async def _answer_for_a_user(self, topic: topics.Topic, ticket: Ticket) -> None:
        replies = await self._answered_in_turn(ticket, self._heavy_lane if ticket.heavy else self._light_lane)
        await self._service.bus.send(topics.replies(topic), replies)

    async def _answered_in_turn(self, ticket: Ticket, lane: asyncio.Semaphore) -> list[Message]:
        """Return the reply to a ticket, or none if it is no longer wanted when its turn comes."""
        reply = self._recent_replies.get(ticket.id)
        if reply is None:
            async with lane:
                if lane is self._heavy_lane:
                    await self._right_of_way.give_way()
                if self._is_still_wanted(ticket):
                    reply = avro.encode(await self._reply(ticket, for_the_processor=lane is self._processors_lane))
                    self._recent_replies[ticket.id] = reply
        self._wanted.pop(ticket.id, None)
        if reply is None:
            _TICKETS_DROPPED.labels(self._service.name).inc()
            return []
        return [Message(reply, key=ticket.id)]

    def _is_still_wanted(self, ticket: Ticket) -> bool:
        last_sent = self._wanted.get(ticket.id)
        return last_sent is not None and (last_sent.deadline is None or now() < last_sent.deadline)

    async def _reply(self, ticket: Ticket, *, for_the_processor: bool) -> Reply:
        """Return a ticket's answer, or a refusal if it cannot be answered.

        A ticket that stopped the worker would come again at each restart, and stop it for ever.
        """
        # This is outside the `try`, because a market that cannot be read is no one ticket's fault.
        await self._timeline.at(ticket.version)
        try:
            earlier = None
            if ticket.earlier_version is not None:
                await self._timeline.journal.reach(ticket.earlier_version)
                earlier_ticket = ticket.moved_to(ticket.earlier_version, self._timeline.journal.ledger)
                earlier = await self._question(earlier_ticket, ticket.earlier_version)
            question = await self._question(ticket, ticket.version, for_the_processor=for_the_processor)
            answer = await asyncio.to_thread(self._compressed_answer, replace(question, earlier=earlier))
            return Reply(ticket=ticket.id, answer=answer)
        except InputError as error:
            return refusal_of(ticket, error)
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            self._service.log.exception("a ticket failed", question=ticket.question, version=ticket.version)
            return refusal_of(ticket, FailedError(reason_for(error, self._service.name)))

    async def _question(self, ticket: Ticket, version: int, *, for_the_processor: bool = False) -> Question:
        """Gather the state at a version, and the shard that the ticket names if there is such a shard."""
        if for_the_processor:
            state = await self._timeline.at(version)
        else:
            state = await self._timeline.asked_at(version, ticket.subject)
        book = state.books.get(ticket.subject)
        if book is None or ticket.shard is None or not WHOLE_BOOK <= ticket.shard < len(book.shards):
            return Question(ticket=ticket, state=state)
        shard = await self.store.at(book, number=ticket.shard, version=version, for_the_processor=for_the_processor)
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
