"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
from functools import partial

import polars as pl

from housetick.books.sums import KeptSums
from housetick.books.tables import table_for
from housetick.bus import topics
from housetick.bus.books import pack
from housetick.bus.journal import Journal
from housetick.bus.processor import Output, Step, process
from housetick.bus.service import Service
from housetick.bus.state import State
from housetick.bus.tickets import Dispatcher, Ticket
from housetick.bus.timeline import Timeline
from housetick.bus.worker import PAGE, Answer, Question, work
from housetick.choices import BookKind, Feed
from housetick.portfolio.loan_values import explain_loan, loan_values
from housetick.portfolio.model import partial_sums, summarise
from housetick.portfolio.records import KIND, ExplainedLoan, PortfolioSettings, Valuation

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY)


async def main(service: Service) -> None:
    timeline = Timeline(Journal(service.bus), _FEEDS)
    revalue = partial(_revalue, Dispatcher(service.bus, topics.tickets(KIND)))
    answers: dict[str, Answer] = {"sums": partial(_sums, KeptSums()), "loan": _loan, "page": _page}
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(process(service, KIND, [Valuation], revalue, timeline))
        tasks.create_task(work(service, KIND, answers, timeline))


def _settings(state: State, portfolio: str) -> PortfolioSettings:
    return state.definition(KIND, portfolio, PortfolioSettings) or PortfolioSettings()


async def _revalue(workers: Dispatcher, step: Step) -> Output:
    state = step.state

    async def value(name: str) -> Valuation:
        sums = await workers.total(Ticket(state.version, "sums", name), state.books[name])
        table = await asyncio.to_thread(table_for, state.market)
        return summarise(sums, _settings(state, name), name, state.version, table.as_at)

    moved = step.books(BookKind.MORTGAGE, step.releases(*_FEEDS) or step.defines(KIND))
    return Output({f"valuation/{each.portfolio}": each for each in await asyncio.gather(*map(value, moved))})


def _sums(kept: KeptSums, question: Question) -> bytes:
    inputs = table_for(question.state.market), _settings(question.state, question.ticket.subject)
    return kept.of(question.shard, inputs, lambda block: partial_sums(block, *inputs)).to_bytes()


def _loan(question: Question) -> ExplainedLoan | bytes:
    loan_id, market = question.ticket.loan_id, question.state.market
    parts = question.shard.homes_of([loan_id])
    return explain_loan(parts, loan_id, table_for(market), market) if len(parts) else b""


def _page(question: Question) -> bytes:
    ids = question.shard.ids_after(question.ticket.loan_id, PAGE)
    values = loan_values(question.shard.homes_of(ids), table_for(question.state.market))
    return pack(values.filter(pl.col("loan_id").is_in(ids)).sort("loan_id"))
