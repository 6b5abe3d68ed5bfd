"""The state at any version, rebuilt from the journal and the ticks it names."""

import asyncio
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import ParamSpec, TypeVar

from housetick.contracts.choices import LAG, Feed
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.market import Lag
from housetick.market.freshness import days_by_source
from housetick.market.market import Market
from housetick.streaming.journal.batches import read_batch
from housetick.streaming.journal.checkpoints import WORTH_A_CHECKPOINT, Checkpoints, cost_of
from housetick.streaming.journal.entries import Book, Day, Definition, Entry, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.state import State
from housetick.streaming.journal.ticks import decode_changes
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader

P = ParamSpec("P")
T = TypeVar("T")
_STATES_KEPT = 8
_QUICK_BYTES = 20_000
PROCESSORS_FIRST = 0.02
"""Seconds. On a small machine, work that nobody waits for would, if done at once, slow the work that somebody does."""


class Timeline:
    def __init__(self, journal: Journal, feeds: Collection[Feed] = tuple(Feed)) -> None:
        """Releases of feeds other than these are counted, and not read."""
        self.journal = journal
        self._readers = {feed: Reader(journal.bus, topics.ticks(feed)) for feed in feeds}
        self._states: dict[int, State] = {}
        self._checkpoints = Checkpoints(journal.bus)
        self._lock = asyncio.Lock()

    @property
    def last_read(self) -> State:
        """The latest state that has been built, for a caller that cannot wait."""
        return self._states.get(max(self._states, default=0), State())

    async def latest(self) -> State:
        return await self.at(self.journal.ledger.version)

    async def keep_up(self) -> None:
        """Read each release soon after it is made, so that the next request does not have to."""
        while True:
            version = (await self.latest()).version
            await self.journal.reach(version + 1)
            await asyncio.sleep(PROCESSORS_FIRST)

    async def at(self, version: int) -> State:
        await self.journal.reach(version)
        async with self._lock:
            nearest = max((kept for kept in self._states if kept <= version), default=0)
            state = self._states.get(nearest, State())
            entries = self.journal.ledger.entries[nearest:version]
            state, covered = await self._from_checkpoints(state, entries)
            for entry in entries:
                state = await self._after(state, entry, entry.id in covered)
            self._states.pop(version, None)
            self._states[version] = state
            if len(self._states) > _STATES_KEPT:
                newest = max(self._states)
                del self._states[next(kept for kept in self._states if kept != newest)]
            return state

    async def _from_checkpoints(self, state: State, entries: list[Entry]) -> tuple[State, set[str]]:
        """With the series of any that save work, and the ids of the releases that they cover."""
        releases, covered = (
            [each for each in entries if isinstance(each, Release) and each.feed in self._readers],
            set[str](),
        )
        if len(releases) < 2 or sum(map(cost_of, releases)) < WORTH_A_CHECKPOINT:
            return state, covered
        await self._checkpoints.catch_up()
        for feed in self._readers:
            ids = [release.id for release in releases if release.feed is feed]
            last = max((at for at, each in enumerate(ids) if each in self._checkpoints.by_release), default=None)
            if last is not None and (series := await self._checkpoints.read(ids[last])):
                state = replace(state, market=replace(state.market, series={**state.market.series, **series}))
                covered.update(ids[: last + 1])
        return state, covered

    async def _after(self, state: State, entry: Entry, covered: bool) -> State:
        market = replace(state.market, version=state.version + 1, known_on=entry.written_at.date())
        match entry:
            case Release() if entry.feed in self._readers and not covered:
                values = await read_batch(self._readers[entry.feed], entry.ticks)
                heavy = sum(map(len, values)) > _QUICK_BYTES
                market = await off_loop_if(heavy, _released, market, entry, values)
            case Day():
                market = replace(market, day=entry.day)
            case Book():
                state = replace(state, books={**state.books, entry.portfolio: entry})
            case Definition():
                bodies = {**state.definitions, (entry.kind, entry.name): entry.body}
                state = replace(state, definitions={key: body for key, body in bodies.items() if body is not None})
                if entry.kind == LAG:
                    market = replace(market, lags=days_by_source(state.all(LAG, Lag)))
        return replace(state, market=market)


def _released(market: Market, release: Release, values: list[bytes]) -> Market:
    try:
        return market.with_release(decode_changes(release.feed, values))
    except InputError as error:
        raise CorruptLogError(
            f"A tick of release {release.id}, version {market.version}, cannot be read. {error}"
        ) from None


async def off_loop_if(heavy: bool, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Heavy work must not block the event loop. For light work, going to a thread costs more than doing it."""
    return await asyncio.to_thread(work, *args, **kwargs) if heavy else work(*args, **kwargs)
