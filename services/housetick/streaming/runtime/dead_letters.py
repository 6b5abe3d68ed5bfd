"""Messages from other programs that could not be used, kept with the reason."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby

from prometheus_client import Counter

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import InputError, NotFoundError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE, Bus, Message
from housetick.streaming.kafka.reader import Follower, Reader, Record
from housetick.streaming.runtime.service import Service

_COUNT = Counter("housetick_dead_letters", "Messages sent to the dead letters.", ["topic"])


@stored_as("DeadLetter")
@dataclass(frozen=True, slots=True)
class DeadLetter:
    """`value` is the message's bytes. If they would not fit, they are `truncated`, and whole at their offset.

    It comes again as `settled` once an operator has replayed or dropped it.
    """

    topic: str
    offset: int
    reason: str
    value: bytes
    truncated: bool = False
    settled: str = ""

    @property
    def id(self) -> str:
        """The same under any prefix."""
        return f"{self.topic.partition('.')[2]}@{self.offset}"


class DeadLetters(Follower):
    def __init__(self, bus: Bus) -> None:
        super().__init__(bus, topics.DEAD_LETTERS)
        self.waiting: dict[str, DeadLetter] = {}
        """By id, oldest first, without their bytes."""
        self._settled: set[str] = set()

    def take(self, record: Record) -> None:
        with suppress(InputError):
            letter = avro.decode(record.value, DeadLetter)
            if letter.settled:
                self._settled.add(letter.id)
                self.waiting.pop(letter.id, None)
            elif letter.id not in self._settled:
                self.waiting[letter.id] = replace(letter, value=b"")

    async def settle(self, ids: Sequence[str], replay: bool) -> None:
        """A replay sends each to its topic again, in order. One that is still wrong comes back under a new id."""
        if strange := [each for each in ids if each not in self.waiting]:
            raise NotFoundError.among("dead letter", strange[0], self.waiting)
        wanted = set(ids)
        letters = [letter for each, letter in self.waiting.items() if each in wanted]
        for name, some in groupby(letters if replay else (), key=lambda letter: letter.id.partition("@")[0]):
            async with Reader(self.bus, topics.Topic(name)) as reader:
                found = [batch[0] for letter in some async for batch in reader.range(letter.offset, letter.offset + 1)]
            await self.bus.send(reader.topic, (Message(record.value) for record in found), copying=True)
        marked = (replace(letter, settled="replayed" if replay else "dropped") for letter in letters)
        await self.bus.send(self.topic, (Message(avro.encode(each), f"{each.topic}@{each.offset}") for each in marked))


async def bury(service: Service, source: topics.Topic, rejects: list[tuple[int, bytes | None, str]]) -> None:
    """`rejects` are offsets, values and reasons. After a crash a letter may repeat, with the same key."""
    name, room = service.bus.name(source), LARGEST_MESSAGE - 20_000
    letters = [
        DeadLetter(name, offset, reason[:4000], (value or b"")[:room], len(value or b"") > room)
        for offset, value, reason in rejects
    ]
    messages = (Message(avro.encode(letter), f"{name}@{letter.offset}") for letter in letters)
    await service.bus.send(topics.DEAD_LETTERS, messages)
    _COUNT.labels(source.name).inc(len(letters))
    if letters:
        service.log.warning("dead letters", topic=name, count=len(letters), first_offset=letters[0].offset)
