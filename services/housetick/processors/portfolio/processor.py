"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
from dataclasses import replace

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, Valuation
from housetick.contracts.risk import Risk
from housetick.processors.portfolio.model.limits import limit_changes
from housetick.processors.portfolio.model.risk import risk_from
from housetick.processors.portfolio.questions import answers, desk_in
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Ticket

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY)


def _moved(step: Step) -> list[Subject]:
    all_moved = step.releases(*_FEEDS) or step.defines(KIND, SCENARIO, LIMIT, CALIBRATION)
    return [Subject(portfolio=name) for name in step.books(BookKind.MORTGAGE, all_moved)]


async def _revalue(step: Step, subject: Subject) -> Output:
    state, name = step.state, subject.portfolio
    sums = await step.total(Ticket(state.version, "sums", name), state.books[name])
    desk = await asyncio.to_thread(desk_in, state, name)
    before = step.results.get(f"risk/{name}")
    risk = risk_from(sums, desk, state.version, before)
    changes = limit_changes(before, risk, step.cause)
    risk = replace(risk, sequence=risk.sequence + len(changes))
    results = {f"valuation/{name}": desk.valuation(sums, state.version), f"risk/{name}": risk}
    return Output(results, [Event(name, change) for change in changes])


_HEADLINES = {
    Valuation: ("as_at", "indexed_value", "weighted_ltv_pct", "negative_equity_loans", "unvalued_loans"),
    Risk: ("due_loans", "expected_loss", "scenarios.worst.sale_shortfall", "limits.value_pct", "bands.referred_loans"),
}
PROCESSOR = Processor(
    kind=KIND,
    kinds_served=[BookKind.MORTGAGE],
    feeds=_FEEDS,
    moved=_moved,
    work_out=_revalue,
    records=_HEADLINES,
    answers=answers,
)
main = PROCESSOR.main
