"""A ticket asks a worker a question at a version, about a shard that it holds or about the market alone."""

import asyncio
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

from housetick.books.sums import Sums
from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import FailedError, HousetickError, InputError, NotFoundError, PrunedError
from housetick.streaming.journal.entries import Book, new_id
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Record

_FIRST_WAIT_SECONDS = 3.0
_LONGEST_WAIT_SECONDS = 30.0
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

    def take(self, record: Record) -> None:
        ticket_id = (record.key or b"").decode()
        if ticket_id in self._replies:
            self._replies[ticket_id] = avro.decode(record.value, Reply)

    async def ask_any(self, ticket: Ticket) -> bytes:
        """Return the answer to a question that needs no loans, which any worker can give."""
        (answer,) = await self.ask(ticket, shards=[None])
        return answer

    async def total(self, ticket: Ticket, book: Book) -> Sums:
        """Ask about every shard of a book, and add up the answers."""
        answers = await self.ask(ticket, shards=range(len(book.shards)))
        return Sums.total(map(Sums.from_bytes, answers))

    async def ask(self, ticket: Ticket, shards: Iterable[int | None]) -> list[bytes]:
        """Return an answer about each shard, in order, however long that takes. A worker's refusal is raised."""
        await self.bus.ensure(self._tickets_topic)
        if not self._replies:
            # Nothing is awaited, so the replies so far are to other askers. They are of no use, and may have expired.
            self.offset = max(self.offset, await self.bus.end_offset(self.topic))
        shard_tickets = [replace(ticket, shard=shard, id=new_id()) for shard in shards]
        ticket_ids = [shard_ticket.id for shard_ticket in shard_tickets]
        self._replies |= dict.fromkeys(ticket_ids)
        try:
            await self._send_until_answered(shard_tickets)
        finally:
            received = [self._replies.pop(ticket_id) for ticket_id in ticket_ids]
        replies = [reply for reply in received if reply is not None]
        for reply in replies:
            if reply.refusal:
                error_class = _ERRORS.get(reply.error, HousetickError)
                raise error_class(reply.refusal)
        return [zlib.decompress(reply.answer) for reply in replies]

    async def _send_until_answered(self, tickets: list[Ticket]) -> None:
        """Send tickets, and read replies. Any that has none is sent again, after a wait that doubles each time."""
        clock = asyncio.get_running_loop().time
        wait_seconds = _FIRST_WAIT_SECONDS
        next_send_at = 0.0
        while unanswered := [ticket for ticket in tickets if self._replies[ticket.id] is None]:
            if clock() >= next_send_at:
                await self.bus.send(self._tickets_topic, map(self._message_of, unanswered))
                next_send_at = clock() + wait_seconds
                wait_seconds = min(wait_seconds * 2, _LONGEST_WAIT_SECONDS)
            else:
                await self.advance()

    def _message_of(self, ticket: Ticket) -> Message:
        """Address a ticket. A shard's tickets all go to one partition, and so to the worker that holds it."""
        partition = (ticket.shard or 0) % self.bus.partitions(self._tickets_topic)
        return Message(value=avro.encode(ticket), key=ticket.id, partition=partition)
