"""The questions that a gateway has put to one processor's workers, and that are not yet answered."""

import asyncio
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass

from housetick.contracts.errors import BusyError
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.runtime.tickets import Dispatcher, Ticket

_MOST_LIGHT_QUESTIONS = 512
_HEAVY_QUESTIONS_SENT_AT_ONCE = 4
"""The rest wait in the gateway, where one that is abandoned costs nothing."""


@dataclass(slots=True)
class _Asked:
    answers: asyncio.Task[list[bytes]]
    callers: int = 0


class OpenQuestions:
    """Callers who ask the same thing share one question. It is withdrawn when the last of them has gone."""

    def __init__(self, bus: Bus, processor: str) -> None:
        self._processor = processor
        self._most_heavy = bus.settings.most_questions
        self._dispatcher = Dispatcher(bus, topics.queries(processor))
        self._heavy_turn = asyncio.Semaphore(_HEAVY_QUESTIONS_SENT_AT_ONCE)
        self._asked: dict[tuple[Ticket, tuple[int | None, ...]], _Asked] = {}

    def __len__(self) -> int:
        return len(self._asked)

    async def ask(self, ticket: Ticket, shards: Sequence[int | None], *, has_begun: bool = False) -> list[bytes]:
        """Return an answer about each shard. A later part of a call that `has_begun` is never refused as too many."""
        key = (ticket, tuple(shards))
        if key not in self._asked:
            if not has_begun:
                self._check_has_room(heavy=ticket.heavy)
            self._asked[key] = _Asked(asyncio.create_task(self._ask_in_turn(ticket, shards)))
        asked = self._asked[key]
        asked.callers += 1
        try:
            return await asyncio.shield(asked.answers)
        finally:
            asked.callers -= 1
            if not asked.callers:
                asked.answers.cancel()
                del self._asked[key]

    async def _ask_in_turn(self, ticket: Ticket, shards: Sequence[int | None]) -> list[bytes]:
        async with self._heavy_turn if ticket.heavy else nullcontext():
            return await self._dispatcher.ask(ticket, shards)

    def _check_has_room(self, *, heavy: bool) -> None:
        """Heavy and light questions are counted apart, so that heavy ones cannot shut out a look-up."""
        waiting = sum(ticket.heavy == heavy for ticket, _shards in self._asked)
        if waiting >= (self._most_heavy if heavy else _MOST_LIGHT_QUESTIONS):
            raise BusyError(
                f"The {self._processor} workers already have {waiting:,} such questions to answer. "
                "Ask again when some are done, or run more workers."
            )
