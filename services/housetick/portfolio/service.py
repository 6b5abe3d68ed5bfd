"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
import threading
from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np

from housetick.books.block import Block
from housetick.books.indexing import IndexTable, indexes_alike
from housetick.books.shard import Shard
from housetick.bus import avro, topics
from housetick.bus.books import pack
from housetick.bus.entries import Book, Cut, Definition, Entry, Release
from housetick.bus.journal import Journal
from housetick.bus.processor import Output, process
from housetick.bus.service import Service
from housetick.bus.tickets import Dispatcher, Ticket
from housetick.bus.timeline import State, Timeline
from housetick.bus.worker import work
from housetick.choices import Feed
from housetick.market.market import Market
from housetick.market.periods import month_label
from housetick.market.series import Ints
from housetick.portfolio.loan_values import explain_loan, loan_values
from housetick.portfolio.model import partial_sums, summarise
from housetick.portfolio.records import KIND, PartialSums, PortfolioSettings, Valuation

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY)
_PAGE = 2000


async def main(service: Service) -> None:
    timeline = Timeline(Journal(service.bus), _FEEDS)
    valuer = _Valuer()
    answers = {"sums": valuer.sums, "loan": valuer.loan, "page": valuer.page}
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(process(service, KIND, _Processor(service), timeline))
        tasks.create_task(work(service, KIND, answers, timeline))


def _settings(state: State, portfolio: str) -> PortfolioSettings:
    return state.definition(KIND, portfolio, PortfolioSettings) or PortfolioSettings()


class _Processor:
    def __init__(self, service: Service) -> None:
        self._dispatcher = Dispatcher(service.bus, topics.tickets(KIND))

    def restore(self, results: Mapping[str, bytes]) -> None:
        """A valuation owes nothing to the one before it."""

    async def step(self, entry: Entry, state: State) -> Output:
        match entry:
            case Release() if entry.feed in _FEEDS and entry.ticks.count:
                moved = list(state.books)
            case Book():
                moved = [entry.portfolio]
            case Cut():
                moved = list(entry.portfolios)
            case Definition() if entry.kind == KIND and entry.name in state.books:
                moved = [entry.name]
            case _:
                moved = []
        valuations = await asyncio.gather(*(self._value(name, state) for name in sorted(moved)))
        return Output({valuation.portfolio: valuation for valuation in valuations})

    async def _value(self, name: str, state: State) -> Valuation:
        answers = await self._dispatcher.ask(state.version, name, range(len(state.books[name].shards)), "sums")
        parts = [avro.decode(answer, PartialSums) for answer in answers]
        sums = np.array([part.sums for part in parts], dtype=np.int64).sum(axis=0)
        return summarise(sums, _settings(state, name), name, state.version, parts[0].as_at)


class _Valuer:
    """Answers tickets. It keeps the index table, and each large block's sums, until a release moves them."""

    def __init__(self) -> None:
        self._tables: list[tuple[Market, IndexTable]] = []
        self._building = threading.Lock()
        self._sums: WeakKeyDictionary[Block, tuple[IndexTable, PortfolioSettings, Ints]] = WeakKeyDictionary()

    def _table(self, market: Market) -> IndexTable:
        with self._building:
            table = next((table for built_for, table in self._tables if indexes_alike(built_for, market)), None)
            table = table or IndexTable(market)
            self._tables = [(market, table), *(each for each in self._tables if each[1] is not table)][:2]
            return table

    def sums(self, ticket: Ticket, shard: Shard, state: State) -> bytes:
        table, settings = self._table(state.market), _settings(state, ticket.portfolio)
        kept = self._sums.get(shard.base)
        if kept is None or kept[:2] != (table, settings):
            kept = self._sums[shard.base] = table, settings, partial_sums(shard.base, table, settings)
        sums = kept[2]
        if len(shard.removed):
            sums = sums - partial_sums(shard.base.take(shard.removed), table, settings)
        if len(shard.added):
            sums = sums + partial_sums(shard.added, table, settings)
        as_at = None if table.as_at is None else month_label(table.as_at)
        return avro.encode(PartialSums(as_at, tuple(map(tuple, sums.tolist()))))

    def loan(self, ticket: Ticket, shard: Shard, state: State) -> bytes:
        home = shard.find(ticket.argument)
        return b"" if home is None else avro.encode(explain_loan(home, self._table(state.market), state.market))

    def page(self, ticket: Ticket, shard: Shard, state: State) -> bytes:
        return pack(loan_values(shard.page(ticket.argument, _PAGE), self._table(state.market)).sort("loan_id"))
