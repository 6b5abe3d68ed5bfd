"""Reading and writing the journal."""

from housetick.contracts.errors import CorruptLogError, InputError
from housetick.streaming.journal.entries import ENTRY_KINDS, Entry
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Record


class Journal(Follower):
    def __init__(self, bus: Bus) -> None:
        super().__init__(bus, topics.JOURNAL)
        self.ledger = Ledger()

    def take(self, record: Record) -> None:
        self.ledger.take(self._decode(record.offset, record.value))

    def _decode(self, offset: int, value: bytes | None) -> Entry:
        try:
            return avro.decode(value, *ENTRY_KINDS)
        except InputError as error:
            raise CorruptLogError(
                f"{self._reader.place(offset)}: the entry cannot be read, and no result can be trusted without it. "
                f"{error} If a later release of housetick wrote it, upgrade this one."
            ) from None

    async def include(self, offset: int, value: bytes | None) -> None:
        """Take an entry that has come another way, after any that are missing before it."""
        await self.read_to(offset)
        if self.offset == offset:
            self.ledger.take(self._decode(offset, value))
            self.offset += 1

    async def reach(self, version: int) -> None:
        while self.ledger.version < version:
            await self.advance()

    async def append(self, entry: Entry) -> int | None:
        """Write an entry, and give the version it made: None if another writer got in first and it is ignored."""
        value = avro.encode(entry)
        (offset,) = await self.bus.send(topics.JOURNAL, [Message(value)])
        await self.include(offset, value)
        return self.ledger.versions.get(entry.id)
