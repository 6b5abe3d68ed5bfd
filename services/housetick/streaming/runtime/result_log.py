"""One processor's results, as they stand now and as they stood at any version.

Memory holds the results that stand, and where the last few changes to each lie. Anything older is read from Kafka
again, by `PastResults`. Where results have been thinned, those that were spared are in a second log of the same form,
and this one goes on from where that ends.
"""

import asyncio
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Awaitable, Callable, Iterable, Mapping
from contextlib import aclosing
from functools import partial
from operator import attrgetter
from typing import TypeVar

from cachetools import FIFOCache

from housetick.contracts.errors import CorruptLogError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE, Bus, Message
from housetick.streaming.kafka.reader import Record
from housetick.streaming.runtime.failures import FAILURE_KEY_PREFIX
from housetick.streaming.runtime.outputs import REMOVED, OutputLog, member_key, name_in
from housetick.streaming.runtime.past_results import PastResults
from housetick.streaming.runtime.standing import RECORDS_BETWEEN_INDEXES, Place, ResultChange, ResultIndex, Standing

T = TypeVar("T")

_RECORDS_FOR_EACH_KEY = 10
"""An index of many results is large, and so is written less often."""
_CHANGES_KEPT_OF_EACH = 64
_MOST_CHANGES_AT_ONCE = 1000
_PAST_VERSIONS_KEPT = 1024


class ResultLog(OutputLog):
    """Follows a topic of results, and gives any of them, as Avro bytes, at any version."""

    def __init__(self, bus: Bus, kind: str, *, is_spared: bool = False) -> None:
        """With `is_spared`, it is the log of the processor's results that thinning has spared."""
        super().__init__(bus, topics.spared_results(kind) if is_spared else topics.results(kind))
        self.latest: dict[str, bytes] = {}
        """The results that stand, by key. A subject that has failed still has its last result here."""
        self.failures: dict[str, bytes] = {}
        """The failures that stand, by key."""
        self.spared = None if is_spared else ResultLog(bus, kind, is_spared=True)
        self.past = PastResults(self, spared_standing=self._spared_standing)
        self._standing = Standing(topic_name=bus.name(self.topic))
        self._last_changes: defaultdict[str, deque[Place]] = defaultdict(partial(deque, maxlen=_CHANGES_KEPT_OF_EACH))
        self._names_ever_held: set[str] = set()
        self._past_places: FIFOCache[tuple[str, int], Place | None] = FIFOCache(maxsize=_PAST_VERSIONS_KEPT)
        """The places that were last looked up on Kafka, by key and version."""
        self._indexed_to = 0
        self._unwritten_indexes: list[ResultIndex] | None = None

    @property
    def version(self) -> int:
        """The version of the last mark. Every result up to it is here."""
        return self._standing.version

    # Following the topic.

    def take(self, record: Record) -> None:
        changes = self._standing.take(record)
        if changes is None:
            return
        for change in changes:
            self._note(change)
        spacing = max(RECORDS_BETWEEN_INDEXES, _RECORDS_FOR_EACH_KEY * len(self._standing.places))
        if self._unwritten_indexes is not None and record.offset - self._indexed_to >= spacing:
            self._unwritten_indexes.append(self._standing.as_index())
            self._indexed_to = record.offset

    def _note(self, change: ResultChange) -> None:
        self._names_ever_held.add(name_in(change.key))
        self._last_changes[change.key].append(change.place)
        if change.value:
            self._values_like(change.key)[change.key] = change.value
        else:
            self._values_like(change.key).pop(change.key, None)
        self.remember(change.place.offset, change.value)

    def _values_like(self, key: str) -> dict[str, bytes]:
        """Return whichever of `failures` and `latest` a key belongs in."""
        return self.failures if key.startswith(FAILURE_KEY_PREFIX) else self.latest

    async def skip_ahead(self) -> None:
        """Go straight to the last index, or else to the end of the spared results."""
        standing = await self.past.start_for(lambda _standing: True)
        if standing.version <= self.version:
            return
        values = await self._values_at(standing.places)
        self._last_changes.clear()
        for key, place in standing.places.items():
            self._note(ResultChange(key=key, place=place, value=values[key]))
        self._standing = standing
        self.offset = standing.offset
        self._indexed_to = standing.offset

    async def advance(self) -> None:
        try:
            await super().advance()
        except CorruptLogError:
            # What it has yet to read may have been thinned meanwhile.
            start = await self.bus.start_offset(self.topic)
            spared_to = await self.past.spared_to()
            if self.offset >= start or not spared_to:
                raise
            if self.version >= spared_to:
                self.offset = start
            self._should_skip_ahead = True

    async def reach(self, version: int) -> None:
        """Read until the processor has finished a version, however long that takes."""
        while self.version < version:
            await self.advance()

    async def catch_up_and_index(self) -> None:
        """Read to the end, and write the indexes that are due. It is for whoever writes the results."""
        if self._unwritten_indexes is None:
            self._unwritten_indexes = []
        await self.catch_up()
        encoded = [avro.encode(index) for index in self._unwritten_indexes]
        self._unwritten_indexes = []
        if messages := [Message(value) for value in encoded if len(value) <= LARGEST_MESSAGE]:
            await self.bus.send(topics.index_of(self.topic), messages)

    async def close(self) -> None:
        await super().close()
        if self.spared:
            await self.spared.close()

    # Looking results up.

    def has_held(self, name: str) -> bool:
        """Say whether there has ever been a result under this name, even one that has since been removed."""
        return name in self._names_ever_held

    async def at(self, key: str, version: int) -> bytes | None:
        """Return the result that stood at a version, or None if there was none."""
        return (await self._results_at([key], version)).get(key)

    async def at_each(self, key: str, versions: Iterable[int]) -> list[bytes]:
        """Return the results that stood at these versions, oldest first. One that stood at several comes once."""
        values = await asyncio.gather(*(self.at(key, version) for version in sorted(set(versions))))
        return [value for value in dict.fromkeys(values) if value]

    async def members_at(self, name: str, version: int) -> dict[str, bytes]:
        """Return the results that stood under a name at a version, by member."""
        key_prefix = member_key(name, "")
        keys = [key for key in self._standing.places if key.startswith(key_prefix)]
        return {key.removeprefix(key_prefix): value for key, value in (await self._results_at(keys, version)).items()}

    async def last_changed(self, key: str, *, by_version: int) -> int | None:
        """Return the version at which a result last changed, or None if it had not begun by then."""
        if self._remembers(key, by_version):
            place = await self._place_at(key, by_version)
            return place.version if place else None
        return await self._despite_thinning(partial(self._last_changed_long_ago, key, by_version))

    async def _last_changed_long_ago(self, key: str, version: int, spared_to: int) -> int | None:
        if self.spared and version <= spared_to:
            return await self.spared.last_changed(key, by_version=version)
        place = await self._place_at(key, version)
        return place.version if place else None

    async def after(self, key: str, version: int) -> list[tuple[int, bytes]]:
        """Return the version and value of some of a result's next changes after a version. A removal has no bytes."""
        if self._remembers(key, version):
            places = [place for place in self._last_changes.get(key, ()) if place.version > version]
            if all(place.offset in self._recent for place in places):
                return [(place.version, self._recent[place.offset]) for place in places]
        return await self._despite_thinning(partial(self._after_long_ago, key, version))

    async def _after_long_ago(self, key: str, version: int, spared_to: int) -> list[tuple[int, bytes]]:
        if self.spared and version < spared_to and (spared_changes := await self.spared.after(key, version)):
            return spared_changes

        def is_before_the_next_change(standing: Standing) -> bool:
            return key not in standing.places or standing.places[key].version <= version

        changes = []
        start = await self.past.start_for(is_before_the_next_change)
        every_change = self.past.changes_from(start, up_to=self._standing.places[key].version)
        async with aclosing(every_change):
            async for change in every_change:
                if change.key == key and change.place.version > version:
                    changes.append((change.place.version, change.value))
                    if len(changes) == _MOST_CHANGES_AT_ONCE:
                        break
        return changes

    def _remembers(self, key: str, version: int) -> bool:
        """Say whether memory holds every change to a result from the one that stood at a version."""
        return key not in self._last_changes or self._last_changes[key][0].version <= version

    async def _results_at(self, keys: list[str], version: int) -> dict[str, bytes]:
        places = self._standing.places
        if all(key not in places or places[key].version <= version for key in keys):
            return {key: value for key in keys if (value := self._values_like(key).get(key))}
        return await self._despite_thinning(partial(self._earlier_results, keys, version))

    async def _earlier_results(self, keys: list[str], version: int, spared_to: int) -> dict[str, bytes]:
        if self.spared and version <= spared_to:
            return await self.spared._results_at(keys, version)
        values = await self._values_at(await self._places_at(keys, version))
        return {key: value for key, value in values.items() if value != REMOVED}

    async def _places_at(self, keys: list[str], version: int) -> dict[str, Place]:
        """Several old places share one reading of Kafka. A single one goes by `_place_at`, which caches it."""
        if len(keys) == 1 or all(self._remembers(key, version) for key in keys):
            return {key: place for key in keys if (place := await self._place_at(key, version))}
        places = (await self.past.standing_at(version)).places
        return {key: places[key] for key in keys if key in places}

    async def _place_at(self, key: str, version: int) -> Place | None:
        if key not in self._last_changes:
            return None
        if self._remembers(key, version):
            changes = self._last_changes[key]
            return changes[bisect_right(changes, version, key=attrgetter("version")) - 1]
        if (key, version) not in self._past_places:
            standing = await self.past.standing_at(version)
            self._past_places[key, version] = standing.places.get(key)
        return self._past_places[key, version]

    async def _values_at(self, places: Mapping[str, Place]) -> dict[str, bytes]:
        """Return the values at some places. Any that has been thinned away is taken from the spared results."""
        spared_to = self.spared.version if self.spared else 0
        offsets = {key: place.offset for key, place in places.items() if place.version > spared_to}
        values = {key: self.spared._values_like(key).get(key, REMOVED) for key in places} if self.spared else {}
        return values | dict(zip(offsets, await self.values(list(offsets.values())), strict=True))

    async def _despite_thinning(self, read: Callable[[int], Awaitable[T]]) -> T:
        """Call `read` with the last version of the spared results. If more are thinned meanwhile, call it again."""
        while True:
            spared_to = await self.past.spared_to()
            try:
                answer = await read(spared_to)
            except CorruptLogError:
                if await self.past.spared_to() == spared_to:
                    raise
            else:
                if self.spared is None or self.spared.version == spared_to:
                    return answer

    async def _spared_standing(self) -> Standing:
        if self.spared is None or not await self.bus.exists(self.spared.topic):
            return Standing(topic_name=self.bus.name(self.topic))
        await self.spared.catch_up()
        return self.spared._standing
