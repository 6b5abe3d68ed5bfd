"""Reading from Kafka how a processor's results stood at an old version.

The reading starts from the last index before that version. With no such index, it starts from the end of the results
that thinning has spared, or else from the topic's first record.
"""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable

from housetick.contracts.errors import CorruptLogError
from housetick.streaming.kafka.reader import Follower, Reader
from housetick.streaming.runtime.standing import RECORDS_BETWEEN_INDEXES, Place, ResultChange, Standing, last_indexed

_MOST_LOOKS_BACK_AT_ONCE = 4
_AMONG_THE_SPARED = -1
"""The offset that is given to a value that is in the log of spared results."""


class PastResults:
    """Reads again the records that a log of results has already taken."""

    def __init__(self, log: Follower, *, spared_standing: Callable[[], Awaitable[Standing]]) -> None:
        """`spared_standing` gives how the spared results stand now, at version zero if nothing has been thinned."""
        self._log = log
        self._bus = log.bus
        self._topic = log.topic
        self._spared_standing = spared_standing
        self._looking_back = asyncio.Semaphore(_MOST_LOOKS_BACK_AT_ONCE)

    async def standing_at(self, version: int) -> Standing:
        """Return how the results stood at a version that has been reached, and is not among the spared results."""
        async with self._looking_back:
            standing = await self.start_for(lambda indexed: indexed.version <= version)
            async for _change in self.changes_from(standing, up_to=version):
                pass
        return standing

    async def start_for(self, is_early_enough: Callable[[Standing], bool]) -> Standing:
        """Return the last point that is early enough from which the topic can be read on."""
        spared_to = await self.spared_to()
        indexed = await last_indexed(self._bus, self._topic, is_early_enough)
        if indexed is not None and indexed.version >= spared_to:
            return indexed
        start = Standing(topic_name=self._bus.name(self._topic))
        if spared_to:
            start.offset = await self._bus.start_offset(self._topic)
            spared = await self._spared_standing()  # More may have been thinned just before that offset was given.
            start.version = spared.version
            for key, place in spared.places.items():
                start.places[key] = Place(version=place.version, offset=_AMONG_THE_SPARED)
        return start

    async def changes_from(self, standing: Standing, *, up_to: int) -> AsyncGenerator[ResultChange, None]:
        """Move `standing` on to a version that has been reached, and yield each change on the way."""
        async with Reader(self._bus, self._topic) as reader:
            while standing.version <= up_to and standing.offset < self._log.offset:
                end = min(standing.offset + RECORDS_BETWEEN_INDEXES, self._log.offset)
                try:
                    records = [record async for batch in reader.range(standing.offset, end) for record in batch]
                except CorruptLogError:
                    # Records that have just been deleted are no loss if `standing` began from the spared results.
                    start = await self._bus.start_offset(self._topic)
                    if standing.offset >= start or not 0 < await self.spared_to() <= standing.version:
                        raise
                    standing.offset = start
                    continue
                for record in records:
                    if standing.version_in(record) > up_to:
                        return
                    for change in standing.take(record) or ():
                        yield change
                standing.offset = end

    async def spared_to(self) -> int:
        """Return the last version of the spared results, or zero if nothing has been thinned."""
        return (await self._spared_standing()).version
