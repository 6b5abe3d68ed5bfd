"""Messages from other programs that could not be used, kept with the reason."""

from dataclasses import dataclass

from prometheus_client import Counter

from housetick.bus import avro, topics
from housetick.bus.connection import LARGEST_MESSAGE, Message
from housetick.bus.service import Service

_COUNT = Counter("housetick_dead_letters", "Messages sent to the dead letters.", ["topic"])


@dataclass(frozen=True, slots=True)
class DeadLetter:
    """`value` is the message's bytes. If they would not fit, they are `truncated`, and whole at their offset."""

    topic: str
    offset: int
    reason: str
    value: bytes
    truncated: bool = False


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
