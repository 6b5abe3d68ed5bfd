"""What a processor is told of the entry that an undo withdraws.

Most results depend only on the state. A few also remember their past, as a limit's hysteresis and an adopted target do.
Those need to see how things stood around the mistake.
"""

from collections.abc import AsyncIterator, Sequence
from typing import Any

from housetick.streaming.journal.entries import Entry
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.result_log import ResultLog


class Mistake:
    """An entry that is being undone, and the results and states from its time until the undo."""

    def __init__(
        self, version: int, *, until: int, timeline: Timeline, published: ResultLog, records: Sequence[type]
    ) -> None:
        """`until` is the version before the undo, and `records` are the kinds of result that were `published`."""
        self.version = version
        self.entry: Entry = timeline.journal.ledger.non_cuts[version]
        self._until = until
        self._timeline = timeline
        self._published = published
        self._records = records

    async def state_at(self, version: int) -> State:
        return await self._timeline.at(version)

    async def result_at(self, key: str, version: int) -> Any:
        """Return the result that stood under a key at a version, or None if there was none."""
        stored = await self._published.at(key, version)
        return None if stored is None else avro.decode(stored, *self._records)

    async def results_since(self, key: str) -> AsyncIterator[tuple[int, Any]]:
        """Yield each version at which a result changed, from the mistake's own until the undo, with the new result."""
        version = self.version - 1
        while changes := await self._published.after(key, version):
            for version, stored in changes:
                if version > self._until:
                    return
                yield version, avro.decode(stored, *self._records) if stored else None
