"""Reading and writing the journal."""

from dataclasses import replace

from housetick.contracts.choices import AuthorKind
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.settings import local_user
from housetick.streaming.journal.entries import ENTRY_KINDS, Entry
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Record


class Journal(Follower):
    """The journal's topic, and the `ledger` of the entries that have been read from it so far."""

    def __init__(self, bus: Bus, signature: Signature | None = None) -> None:
        """`signature` goes on each entry that is appended without one. By default it is the local user's."""
        super().__init__(bus, topics.JOURNAL)
        self.ledger = Ledger()
        self._signature = signature

    def take(self, record: Record) -> None:
        self.ledger.take(self._decode(record.offset, record.value))

    def _decode(self, offset: int, value: bytes | None) -> Entry:
        try:
            return avro.decode(value, *ENTRY_KINDS)
        except InputError as error:
            raise CorruptLogError(
                f"{self._reader.place(offset)}: the entry cannot be read, and no result can be trusted without it. "
                f"{error} If a later version of housetick wrote it, upgrade this one."
            ) from None

    async def include(self, offset: int, value: bytes | None) -> None:
        """Take an entry that has come from Faust or from our own write, after reading any that are missing before it.

        This saves waiting for the reader to fetch it. If the reader has already taken it, nothing happens.
        """
        await self.read_to(offset)
        if self.offset == offset:
            self.ledger.take(self._decode(offset, value))
            self.offset += 1

    async def reach(self, version: int) -> None:
        """Read until the ledger is at a version, however long that takes."""
        while self.ledger.version < version:
            await self.advance()

    async def append(self, entry: Entry) -> int | None:
        """Write an entry, and return the version that it made, or None if the ledger's rules ignore it.

        An entry is usually ignored because another writer got in first. To find out, this reads up to the offset that
        Kafka acknowledged, which can be trusted where a topic's end offset cannot.
        """
        signature = entry.signature or self._signature or Signature(who=local_user(), kind=AuthorKind.USER)
        value = avro.encode(replace(entry, signature=signature))
        (offset,) = await self.bus.send(topics.JOURNAL, [Message(value)])
        await self.include(offset, value)
        return self.ledger.versions.get(entry.id)
