"""The state at any version, rebuilt from the journal and the ticks it names."""

import asyncio
from collections.abc import Collection
from dataclasses import replace

from cachetools import LRUCache

from housetick.books.prices import PriceGrid
from housetick.contracts.choices import SALES_FEEDS, Feed
from housetick.contracts.errors import CorruptLogError, InputError
from housetick.contracts.periods import Frequency
from housetick.market.market import Market, OldClose
from housetick.market.sales_index import NO_SALES_INDEX, SalesIndex
from housetick.streaming.journal.batches import read_ticks
from housetick.streaming.journal.checkpoints import WORTH_A_CHECKPOINT, Checkpoints, cost_of
from housetick.streaming.journal.contents import corrected_market, read_contents
from housetick.streaming.journal.entries import Batch, Day, Entry, OldTape, Release, Undo
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.off_loop import off_loop_if
from housetick.streaming.journal.sales_indexes import SalesIndexes, is_an_index_release, uses_sales_index
from housetick.streaming.journal.state import State
from housetick.streaming.journal.ticks import decode_changes
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader

PROCESSORS_FIRST = 0.02
"""The seconds for which work that nobody waits for is put off after an entry.

On a small machine, doing it at once would slow the processors, whose results somebody does wait for.
"""
_PROCESSORS_FIRST_WITH_A_LARGE_RELEASE = 0.5
_COST_OF_A_LARGE_RELEASE = 200

_STATES_KEPT = 8
_OLD_CLOSES_KEPT = 256
_MOST_BYTES_DECODED_ON_THE_LOOP = 20_000


class Timeline:
    """Builds the state at a version, by applying entries to the nearest earlier state that it has kept."""

    def __init__(self, journal: Journal, feeds: Collection[Feed] = tuple(Feed)) -> None:
        """Only the ticks of `feeds` are read. A release of any other feed still counts as a version."""
        self.journal = journal
        self._states: dict[int, State] = {}
        """A few states by version, with the one that was asked for longest ago first. Cuts' states are not kept."""
        self._sales_indexes = SalesIndexes(journal)
        # The past is built apart from the present, so that a question about it never delays a release.
        self._present = _Builder(journal, feeds, self._sales_indexes)
        self._past = _Builder(journal, feeds, self._sales_indexes)
        self._old_closes: LRUCache[int, OldClose] = LRUCache(maxsize=_OLD_CLOSES_KEPT)
        """The close and the month of each old tape, by version. Finding the month takes a pass over the prices."""

    @property
    def last_read(self) -> State:
        """The latest state that has been built, for a caller that cannot wait."""
        if not self._states:
            return State()
        return self._states[max(self._states)]

    async def latest(self) -> State:
        """Return the state after every entry that the journal has read so far."""
        return await self.at(self.journal.ledger.version)

    async def keep_up(self) -> None:
        """Read each release soon after it is made, so that the next request does not have to. It runs for ever."""
        while True:
            version = (await self.latest()).version
            await self.journal.reach(version + 1)
            entry = self.journal.ledger.non_cuts.get(version + 1)
            is_large = isinstance(entry, Release) and cost_of(entry) > _COST_OF_A_LARGE_RELEASE
            await asyncio.sleep(_PROCESSORS_FIRST_WITH_A_LARGE_RELEASE if is_large else PROCESSORS_FIRST)

    async def at(self, version: int) -> State:
        """Return the state at a version, waiting for the journal to reach it if need be."""
        await self.journal.reach(version)
        state = await self._at_non_cut(self.journal.ledger.last_non_cut_by(version))
        if state.version == version:
            return state
        cut = await self.journal.entry_at(version)
        return replace(state, market=replace(state.market, version=version, known_on=cut.written_at.date()))

    async def with_sales_index(self, state: State) -> State:
        """Return a state with its sales index. One from `at` has that only once some definition has used it."""
        return _with_sales_index(state, await self._sales_indexes.at(state.version))

    async def asked_at(self, version: int, portfolio: str) -> State:
        """Return the state that a question about a portfolio sees. It is that of `at`, unless an old tape made it.

        There, the portfolio's old tape for that close is the only book, and the day and the month are the tape's. Its
        prices and definitions are those of its own version, so another tape for the same close never moves it.
        """
        await self.journal.reach(version)
        ledger = self.journal.ledger
        version = ledger.closed.version_for(portfolio, version)
        state = await self.at(version)
        tape = ledger.old_tape_at(version)
        if tape is None:
            return state
        if tape.portfolio != portfolio:
            return replace(state, books={})
        old_close = self._old_closes.get(version) or await asyncio.to_thread(_old_close_of, tape, state.market)
        self._old_closes[version] = old_close
        return replace(state, market=replace(state.market, day=tape.day, old_close=old_close), books={portfolio: tape})

    async def _at_non_cut(self, version: int) -> State:
        state = self._states.get(version)
        if state is None:
            builder = self._past if version < max(self._states, default=0) else self._present
            async with builder.turn:
                nearest = max((kept for kept in self._states if kept <= version), default=0)
                state = await builder.build(self._states.get(nearest, State()), version)
        self._keep(version, state)
        return state

    def _keep(self, version: int, state: State) -> None:
        """Keep a state. To make room, forget the one that was asked for longest ago, but never the newest."""
        self._states.pop(version, None)  # Putting it in again moves it to the end.
        self._states[version] = state
        if len(self._states) > _STATES_KEPT:
            newest = max(self._states)
            least_used = next(kept for kept in self._states if kept != newest)
            del self._states[least_used]


class _Builder:
    """Takes a state on to a later version."""

    def __init__(self, journal: Journal, feeds: Collection[Feed], sales_indexes: SalesIndexes) -> None:
        self.turn = asyncio.Lock()
        """One state is built at a time, because a reader cannot be shared, and so that no work is done twice."""
        self._journal = journal
        self._tick_readers = {
            feed: Reader(journal.bus, topics.ticks(feed)) for feed in feeds if feed not in SALES_FEEDS
        }
        self._sales_indexes = sales_indexes if Feed.SALES_INDEX in feeds else None
        self._checkpoints = Checkpoints(journal.bus)

    async def build(self, state: State, version: int) -> State:
        """Return the state at a version that is not a cut. A cut changes nothing that a state holds."""
        entries = self._journal.ledger.non_cuts_between(state.version, version)
        state, in_checkpoints = await self._with_checkpoints(state, [entry for _version, entry in entries])
        for its_version, entry in entries:
            state = await self._after(state, entry, its_version, in_a_checkpoint=entry.id in in_checkpoints)
        if self._sales_indexes and _needs_another_index(state, [entry for _version, entry in entries]):
            return _with_sales_index(state, await self._sales_indexes.at(version))
        return state

    async def _with_checkpoints(self, state: State, entries: list[Entry]) -> tuple[State, set[str]]:
        """Jump ahead in each feed to its last checkpoint among these entries, if that saves work.

        Return the state with those checkpoints' series in it, and the ids of the releases and undos whose figures
        therefore need not be read. It belongs to no version until all the entries have been applied to it.
        """
        releases = [entry for entry in entries if isinstance(entry, Release) and entry.feed in self._tick_readers]
        in_checkpoints: set[str] = set()
        if len(releases) <= 1 or sum(map(cost_of, releases)) < WORTH_A_CHECKPOINT:
            return state, in_checkpoints
        await self._checkpoints.catch_up()
        for feed in self._tick_readers:
            of_this_feed = [entry.id for entry in entries if isinstance(entry, Release | Undo) and entry.feed is feed]
            entry_ids = self._up_to_last_checkpoint(of_this_feed)
            if not entry_ids:
                continue
            series = await self._checkpoints.read(entry_ids[-1])
            if series:
                # An undo before the checkpoint may have removed some of the feed's series.
                of_other_feeds = {name: known for name, known in state.market.series.items() if known.feed is not feed}
                state = replace(state, market=replace(state.market, series={**of_other_feeds, **series}))
                in_checkpoints.update(entry_ids)
        return state, in_checkpoints

    def _up_to_last_checkpoint(self, release_ids: list[str]) -> list[str]:
        """Return these ids as far as the last one that has a checkpoint, or none of them if none has."""
        for position in reversed(range(len(release_ids))):
            if release_ids[position] in self._checkpoints.by_release:
                return release_ids[: position + 1]
        return []

    async def _after(self, state: State, entry: Entry, version: int, *, in_a_checkpoint: bool) -> State:
        market = replace(state.market, version=version, known_on=entry.written_at.date())
        match entry:
            case Release() if entry.feed in self._tick_readers and not in_a_checkpoint:
                values = await read_ticks(self._tick_readers[entry.feed], entry)
                heavy = sum(map(len, values)) > _MOST_BYTES_DECODED_ON_THE_LOOP
                market = await off_loop_if(heavy, _with_release, market, entry, values)
            case Undo(feed=Feed() as feed, corrected=Batch() as corrected):
                if feed in self._tick_readers and not in_a_checkpoint:
                    market = corrected_market(market, await read_contents(self._journal.bus, corrected, feed))
            case Day():
                market = replace(market, day=entry.day)
        inventory = self._journal.ledger.inventory_after_undo.get(version) or state.inventory.after(entry, version)
        return state.moved_on(market, inventory)


def _needs_another_index(state: State, new_entries: list[Entry]) -> bool:
    """The index is large, so it is first read when a definition uses it. From then on, each release of it is."""
    if state.market.sales_index is NO_SALES_INDEX:
        return any(map(uses_sales_index, new_entries))
    return any(map(is_an_index_release, new_entries))


def _with_sales_index(state: State, sales_index: SalesIndex) -> State:
    return replace(state, market=replace(state.market, sales_index=sales_index))


def _old_close_of(tape: OldTape, market: Market) -> OldClose:
    """An old tape is valued as at its own month, or as at the index's latest if that is earlier."""
    latest = PriceGrid(market).latest_month()
    return OldClose(name=tape.close, as_at=None if latest is None else min(Frequency.MONTHLY.ordinal(tape.day), latest))


def _with_release(market: Market, release: Release, values: list[bytes]) -> Market:
    try:
        return market.with_release(decode_changes(release.feed, values))
    except InputError as error:
        raise CorruptLogError(
            f"A tick of release {release.id}, version {market.version}, cannot be read. {error}"
        ) from None
