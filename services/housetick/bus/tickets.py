"""Tickets: asking whoever holds a shard a question about it at a version."""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass

from housetick.bus import avro, topics
from housetick.bus.connection import Bus, Message
from housetick.bus.entries import new_id
from housetick.bus.reader import Follower, Record
from housetick.errors import InputError

_FIRST_WAIT, _LONGEST_WAIT = 3.0, 30.0


@dataclass(frozen=True, slots=True)
class Ticket:
    """Its reply depends on nothing else, so a ticket can be answered twice, or by two workers."""

    id: str
    version: int
    portfolio: str
    shard: int
    question: str
    argument: str = ""


@dataclass(frozen=True, slots=True)
class Reply:
    """The answer to a ticket, or why the question cannot be answered."""

    ticket: str
    answer: bytes
    refusal: str = ""


class Dispatcher(Follower):
    def __init__(self, bus: Bus, tickets: topics.Topic) -> None:
        super().__init__(bus, topics.replies(tickets))
        self._tickets = tickets
        self._replies: dict[str, Reply | None] = {}

    def take(self, record: Record) -> None:
        if (key := (record.key or b"").decode()) in self._replies:
            self._replies[key] = avro.decode(record.value, Reply)

    async def ask(
        self, version: int, portfolio: str, shards: Iterable[int], question: str, argument: str = ""
    ) -> list[bytes]:
        """An answer from each shard. It asks again for any that is missing, for as long as that takes."""
        await self.bus.ensure(self._tickets)
        if not self._replies:  # Replies to other askers are of no use, and may have expired.
            self.offset = max(self.offset, await self.bus.end_offset(self.topic))
        tickets = [Ticket(new_id(), version, portfolio, shard, question, argument) for shard in shards]
        self._replies |= dict.fromkeys(ticket.id for ticket in tickets)
        try:
            await self._collect(tickets)
            replies = [reply for ticket in tickets if (reply := self._replies[ticket.id])]
        finally:
            for ticket in tickets:
                del self._replies[ticket.id]
        if refusal := next((reply.refusal for reply in replies if reply.refusal), None):
            raise InputError(refusal)
        return [reply.answer for reply in replies]

    async def _collect(self, tickets: list[Ticket]) -> None:
        clock, partitions = asyncio.get_running_loop().time, self.bus.partitions(self._tickets)
        wait, due = _FIRST_WAIT, 0.0
        while missing := [ticket for ticket in tickets if self._replies[ticket.id] is None]:
            if clock() >= due:
                messages = (Message(avro.encode(ticket), ticket.id, ticket.shard % partitions) for ticket in missing)
                await self.bus.send(self._tickets, messages)
                wait, due = min(wait * 2, _LONGEST_WAIT), clock() + wait
            else:
                await self.advance()
