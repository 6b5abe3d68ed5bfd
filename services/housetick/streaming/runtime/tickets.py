"""Tickets: asking a worker a question at a version, about a shard that it holds or about the market alone."""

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

_FIRST_WAIT, _LONGEST_WAIT = 3.0, 30.0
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
    """Its reply depends on nothing else, so a ticket can be answered twice, or by two workers."""

    version: int
    question: str
    subject: str = ""
    """A portfolio, or whatever else it is about."""
    argument: str = ""
    """A record, as JSON."""
    loan_id: str = ""
    """The loan asked about, or the one after which a page starts."""
    shard: int | None = None
    id: str = ""
    earlier_version: int | None = None
    """For a question that compares two."""
    sums: bytes = b""
    """The shards' answers to the round before, added up."""


@stored_as("Reply")
@dataclass(frozen=True, slots=True)
class Reply:
    """The answer to a ticket, compressed with zlib; or why there is none, and the class of that error."""

    ticket: str
    answer: bytes
    refusal: str = ""
    error: str = ""


def refusal_of(ticket: Ticket, error: InputError | FailedError) -> Reply:
    """Return the reply that makes whoever asked raise this error."""
    name = next(name for name, error_class in _ERRORS.items() if isinstance(error, error_class))
    return Reply(ticket=ticket.id, answer=b"", refusal=str(error), error=name)


class Dispatcher(Follower):
    def __init__(self, bus: Bus, tickets: topics.Topic) -> None:
        super().__init__(bus, topics.replies(tickets))
        self._tickets = tickets
        self._replies: dict[str, Reply | None] = {}

    def take(self, record: Record) -> None:
        if (key := (record.key or b"").decode()) in self._replies:
            self._replies[key] = avro.decode(record.value, Reply)

    async def ask_any(self, ticket: Ticket) -> bytes:
        """For a question that needs no loans."""
        return (await self.ask(ticket, [None]))[0]

    async def total(self, ticket: Ticket, book: Book) -> Sums:
        return Sums.total(map(Sums.from_bytes, await self.ask(ticket, range(len(book.shards)))))

    async def ask(self, ticket: Ticket, shards: Iterable[int | None]) -> list[bytes]:
        """An answer from each shard. It asks again for any that is missing, for as long as that takes."""
        await self.bus.ensure(self._tickets)
        if not self._replies:  # Replies to other askers are of no use, and may have expired.
            self.offset = max(self.offset, await self.bus.end_offset(self.topic))
        tickets = [replace(ticket, shard=shard, id=new_id()) for shard in shards]
        self._replies |= dict.fromkeys(each.id for each in tickets)
        try:
            await self._collect(tickets)
            replies = [reply for each in tickets if (reply := self._replies[each.id])]
        finally:
            for each in tickets:
                del self._replies[each.id]
        if refused := next((reply for reply in replies if reply.refusal), None):
            raise _ERRORS.get(refused.error, HousetickError)(refused.refusal)
        return [zlib.decompress(reply.answer) for reply in replies]

    async def _collect(self, tickets: list[Ticket]) -> None:
        clock, partitions = asyncio.get_running_loop().time, self.bus.partitions(self._tickets)
        wait, due = _FIRST_WAIT, 0.0
        while missing := [ticket for ticket in tickets if self._replies[ticket.id] is None]:
            if clock() >= due:
                messages = (
                    Message(avro.encode(ticket), ticket.id, (ticket.shard or 0) % partitions) for ticket in missing
                )
                await self.bus.send(self._tickets, messages)
                wait, due = min(wait * 2, _LONGEST_WAIT), clock() + wait
            else:
                await self.advance()
