"""A dead letter is a message from another program that could not be used. It is kept, with the reason."""

from collections.abc import Iterable, Sequence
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

_LETTERS_SENT = Counter("housetick_dead_letters", "Messages sent to the dead letters.", ["topic"])
_LONGEST_REASON = 4000
_LARGEST_VALUE = LARGEST_MESSAGE - 20_000
"""This leaves room in a letter for its other fields, of which the reason is the longest."""


@dataclass(frozen=True, slots=True, kw_only=True)
class UnusableMessage:
    """A message that is to become a dead letter, and why."""

    offset: int
    value: bytes | None
    reason: str


@stored_as("DeadLetter")
@dataclass(frozen=True, slots=True)
class DeadLetter:
    """A message that could not be used. It is written again, as `settled`, once an operator has replayed or dropped it.

    `value` is the message's bytes. If they would not fit they are `truncated`, and are still whole at their offset.
    """

    topic: str
    offset: int
    reason: str
    value: bytes
    truncated: bool = False
    settled: str = ""

    @property
    def id(self) -> str:
        """The name by which an operator knows it. It has no prefix, so is the same after a restore under another."""
        return f"{_unprefixed_topic(self)}@{self.offset}"


class DeadLetters(Follower):
    """The dead letters that are waiting for an operator."""

    def __init__(self, bus: Bus) -> None:
        super().__init__(bus, topics.DEAD_LETTERS)
        self.waiting: dict[str, DeadLetter] = {}
        """The letters by id, oldest first. Their values are left out, to save memory."""
        self._settled_ids: set[str] = set()
        """A letter can be written again after a crash, and must not come back once it has been settled."""

    def take(self, record: Record) -> None:
        with suppress(InputError):
            letter = avro.decode(record.value, DeadLetter)
            if letter.settled:
                self._settled_ids.add(letter.id)
                self.waiting.pop(letter.id, None)
            elif letter.id not in self._settled_ids:
                self.waiting[letter.id] = replace(letter, value=b"")

    async def settle(self, ids: Sequence[str], replay: bool) -> None:
        """Replay or drop letters.

        A replay sends each to its topic again, oldest first. One that is still wrong comes back under a new id.
        """
        for letter_id in ids:
            if letter_id not in self.waiting:
                raise NotFoundError.among("dead letter", letter_id, self.waiting)
        wanted = set(ids)
        letters = [letter for letter_id, letter in self.waiting.items() if letter_id in wanted]
        if replay:
            for topic_name, its_letters in groupby(letters, key=_unprefixed_topic):
                await self._replay(topics.Topic(topic_name), its_letters)
        settled = "replayed" if replay else "dropped"
        await self.bus.send(self.topic, (_message_of(replace(letter, settled=settled)) for letter in letters))

    async def _replay(self, topic: topics.Topic, letters: Iterable[DeadLetter]) -> None:
        """Send the original messages again, since the letters' own values may be truncated."""
        originals = []
        async with Reader(self.bus, topic) as reader:
            for letter in letters:
                if record := await reader.record_at(letter.offset):
                    originals.append(Message(record.value))
        await self.bus.send(topic, originals, copying=True)


async def send_dead_letters(service: Service, topic: topics.Topic, unusable: Sequence[UnusableMessage]) -> None:
    """Write a dead letter for each of these messages of a topic. After a crash one may repeat, with the same key."""
    topic_name = service.bus.name(topic)
    letters = [_letter_for(message, topic_name) for message in unusable]
    await service.bus.send(topics.DEAD_LETTERS, map(_message_of, letters))
    _LETTERS_SENT.labels(topic.name).inc(len(letters))
    if letters:
        service.log.warning("dead letters", topic=topic_name, count=len(letters), first_offset=letters[0].offset)


def _letter_for(message: UnusableMessage, topic_name: str) -> DeadLetter:
    value = message.value or b""
    return DeadLetter(
        topic=topic_name,
        offset=message.offset,
        reason=message.reason[:_LONGEST_REASON],
        value=value[:_LARGEST_VALUE],
        truncated=len(value) > _LARGEST_VALUE,
    )


def _message_of(letter: DeadLetter) -> Message:
    return Message(avro.encode(letter), key=f"{letter.topic}@{letter.offset}")


def _unprefixed_topic(letter: DeadLetter) -> str:
    """Return the name of the topic that a letter came from, without the installation's prefix."""
    _prefix, _, name = letter.topic.partition(".")
    return name
