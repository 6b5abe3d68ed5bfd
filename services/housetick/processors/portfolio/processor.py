"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
from dataclasses import replace

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO
from housetick.processors.portfolio.declaration import DECLARATION, RISKS, VALUATIONS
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
    before = step.results.get(RISKS.key(name))
    risk = risk_from(sums, desk, state.version, before)
    changes = limit_changes(before, risk, step.cause)
    risk = replace(risk, sequence=risk.sequence + len(changes))
    results = {VALUATIONS.key(name): desk.valuation(sums, state.version), RISKS.key(name): risk}
    return Output(results, [Event(name, change) for change in changes])


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=_FEEDS,
    moved=_moved,
    work_out=_revalue,
    answers=answers,
)
