"""A ticket asks a worker a question at a version, about a shard that it holds or about the market alone."""

import asyncio
import math
import time
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from housetick.books.sums import Sums
from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import (
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    PrunedError,
    UnavailableError,
)
from housetick.contracts.settings import Settings
from housetick.streaming.journal.entries import Book, new_id, now
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.renames import name_at
from housetick.streaming.journal.shards import WHOLE_BOOK
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Record

_SECONDS_OF_SILENCE = 3.0
_SECONDS_BETWEEN_RENEWALS = 15.0
_TIME_TO_A_DEADLINE = timedelta(minutes=2)
"""This is much longer than the time between renewals, because a worker's clock may be ahead of ours."""
_SECONDS_THE_END_IS_TRUSTED = 10.0
_ERRORS: dict[str, type[HousetickError]] = {
    "PrunedError": PrunedError,
    "NotFoundError": NotFoundError,
    "InputError": InputError,
    "FailedError": FailedError,
}
"""The errors that a reply can carry, by the names under which they travel. The most particular come first."""


@stored_as("Ticket")
@dataclass(frozen=True, slots=True)
class Ticket:
    """A question for a worker. Its reply depends on nothing else, so it can be answered twice, or by two workers."""

    version: int
    question: str
    """The name of the question, which picks the worker's `Answer`."""
    subject: str = ""
    """The name of the portfolio, or of whatever else the question is about."""
    argument: str = ""
    """Any record that the question needs, as JSON."""
    loan_id: str = ""
    """The loan asked about, or the one after which a page starts."""
    shard: int | None = None
    """The shard asked about, or None if the question needs no loans. The dispatcher fills in this and the id."""
    id: str = ""
    earlier_version: int | None = None
    """The other version, for a question that compares two."""
    sums: bytes = b""
    """For a question that takes several rounds, the shards' answers to the round before, added up."""
    heavy: bool = False
    """Whether it needs a pass over the loans. Users' light questions do not wait behind such ones."""
    deadline: datetime | None = None
    """A worker does not begin it after this. Whoever still wants it sends it again, with a later one."""
    withdrawn: bool = False
    """Whether this says only that the ticket with this id is no longer wanted."""

    def moved_to(self, version: int, ledger: Ledger) -> "Ticket":
        """Return the ticket for another version, about the same portfolio under the name that it has there."""
        name = name_at(ledger, version, name=self.subject, named_at=self.version)
        if name is None:
            raise NotFoundError(
                f'"{self.subject}" had no book at version {version}. Its name was then that of another book, '
                "which was renamed."
            )
        return replace(self, version=version, subject=name, earlier_version=None)


@stored_as("Reply")
@dataclass(frozen=True, slots=True)
class Reply:
    """A worker's reply to the ticket that has the id `ticket`.

    It holds the `answer`, compressed with zlib. If there is none, `refusal` says why and `error` names the class.
    """

    ticket: str
    answer: bytes
    refusal: str = ""
    error: str = ""


def refusal_of(ticket: Ticket, error: InputError | FailedError) -> Reply:
    """Return the reply that makes whoever asked raise this error."""
    name = next(name for name, error_class in _ERRORS.items() if isinstance(error, error_class))
    return Reply(ticket=ticket.id, answer=b"", refusal=str(error), error=name)


class Dispatcher(Follower):
    """Sends tickets to the workers, and follows the topic of their replies. Many tasks can ask at once."""

    def __init__(self, bus: Bus, tickets: topics.Topic) -> None:
        super().__init__(bus, topics.replies(tickets))
        self._tickets_topic = tickets
        self._replies: dict[str, Reply | None] = {}
        """The reply to each ticket that is being asked, by the ticket's id. It is None until the reply comes."""
        self._last_reply_at = -math.inf
        self._finding_the_end = asyncio.Lock()
        self._end_found_at = -math.inf
        self._withdrawing: set[asyncio.Task[None]] = set()

    def take(self, record: Record) -> None:
        ticket_id = (record.key or b"").decode()
        if ticket_id in self._replies:
            self._replies[ticket_id] = avro.decode(record.value, Reply)
            self._last_reply_at = time.monotonic()

    async def total(self, ticket: Ticket, book: Book) -> Sums:
        """Ask about every shard of a book, and add up the answers."""
        return total_of(await self.ask(ticket, shards_of([book], self.bus.settings)))

    async def ask(self, ticket: Ticket, shards: Iterable[int | None]) -> list[bytes]:
        """Return an answer about each shard, in order, however long that takes. A worker's refusal is raised.

        If the caller is cancelled, the workers are told not to trouble with the tickets that are left.
        """
        await self._pass_over_old_replies()
        shard_tickets = [replace(ticket, shard=shard, id=new_id()) for shard in shards]
        ticket_ids = [shard_ticket.id for shard_ticket in shard_tickets]
        self._replies |= dict.fromkeys(ticket_ids)
        try:
            await self._send_until_answered(shard_tickets)
        except asyncio.CancelledError:
            withdrawing = asyncio.create_task(self._withdraw(self._unanswered(shard_tickets)))
            self._withdrawing.add(withdrawing)
            withdrawing.add_done_callback(self._withdrawing.discard)
            raise
        finally:
            received = [self._replies.pop(ticket_id) for ticket_id in ticket_ids]
        replies = [reply for reply in received if reply is not None]
        for reply in replies:
            if reply.refusal:
                error_class = _ERRORS.get(reply.error, HousetickError)
                raise error_class(reply.refusal)
        return [zlib.decompress(reply.answer) for reply in replies]

    async def _pass_over_old_replies(self) -> None:
        """While nothing is awaited, the replies so far are to other askers. They may also have expired."""
        async with self._finding_the_end:
            if not self._replies and time.monotonic() - self._end_found_at > _SECONDS_THE_END_IS_TRUSTED:
                await self.bus.ensure(self._tickets_topic)
                self.offset = max(self.offset, await self.bus.end_offset(self.topic))
                self._end_found_at = time.monotonic()

    def _unanswered(self, tickets: list[Ticket]) -> list[Ticket]:
        return [ticket for ticket in tickets if self._replies[ticket.id] is None]

    async def _send_until_answered(self, tickets: list[Ticket]) -> None:
        """Send tickets, and read replies. A ticket is sent again if the workers fall silent, or its deadline nears."""
        sent_at = -math.inf
        while unanswered := self._unanswered(tickets):
            clock = time.monotonic()
            is_silent = clock - max(sent_at, self._last_reply_at) > _SECONDS_OF_SILENCE
            if is_silent or clock - sent_at > _SECONDS_BETWEEN_RENEWALS:
                deadline = now() + _TIME_TO_A_DEADLINE
                await self._send(replace(ticket, deadline=deadline) for ticket in unanswered)
                sent_at = time.monotonic()
            else:
                await self.advance()

    async def _withdraw(self, tickets: list[Ticket]) -> None:
        with suppress(UnavailableError):  # Their deadlines will pass anyway.
            await self._send(replace(ticket, withdrawn=True, argument="", sums=b"") for ticket in tickets)

    async def _send(self, tickets: Iterable[Ticket]) -> None:
        partitions = self.bus.partitions(self._tickets_topic)
        messages = (
            Message(
                value=avro.encode(ticket),
                key=ticket.id,
                partition=partition_of(ticket.subject, ticket.shard, partitions=partitions),
            )
            for ticket in tickets
        )
        await self.bus.send(self._tickets_topic, messages)


def shards_of(books: Sequence[Book], settings: Settings) -> Sequence[int]:
    """Return the shards to ask about, for one book or for two that are compared. Small books are not split."""
    if all(book.loans <= settings.small_book_loans for book in books):
        return [WHOLE_BOOK]
    # Each worker compares a shard with the same shard of the other book.
    if len({len(book.shards) for book in books}) > 1:
        raise InputError("The two books have different numbers of shards. Compare their files instead.")
    return range(len(books[0].shards))


def total_of(answers: Iterable[bytes]) -> Sums:
    return Sums.total(map(Sums.from_bytes, answers))


def partition_of(portfolio: str, shard: int | None, *, partitions: int) -> int:
    """A shard's tickets all go to one partition, and so to the worker that holds it."""
    if shard == WHOLE_BOOK:
        return zlib.crc32(portfolio.encode()) % partitions
    return (shard or 0) % partitions
