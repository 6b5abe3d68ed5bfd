"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
from dataclasses import replace

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO
from housetick.processors.portfolio.declaration import DECLARATION, RISKS, VALUATIONS
from housetick.processors.portfolio.model import calculations
from housetick.processors.portfolio.model.limits import limit_changes
from housetick.processors.portfolio.questions import answers, valuation_inputs_in
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Ticket

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY)


def _moved(step: Step) -> list[Subject]:
    """Return the portfolios to revalue: all after a release or a definition, or else those whose loans changed."""
    all_moved = step.is_release_of(*_FEEDS) or step.defines(KIND, SCENARIO, LIMIT, CALIBRATION)
    return [Subject(portfolio=name) for name in step.portfolios_moved(BookKind.MORTGAGE, all_moved)]


async def _revalue(step: Step, subject: Subject) -> Output:
    """Make a portfolio's valuation, its risk and its limits' events, all from one round of the workers' sums."""
    state = step.state
    portfolio = subject.portfolio
    ticket = Ticket(version=state.version, question="sums", subject=portfolio)
    sums = await step.total(ticket, state.books[portfolio])
    inputs = await asyncio.to_thread(valuation_inputs_in, state, portfolio)

    risk_before = step.results.get(RISKS.key(portfolio))
    risk = calculations.risk(inputs, version=state.version, before=risk_before).result_from(sums)
    changes = limit_changes(risk_before, risk, step.cause)
    risk = replace(risk, sequence=risk.sequence + len(changes))
    valuation = calculations.valuation(inputs, version=state.version).result_from(sums)
    return Output(
        results={VALUATIONS.key(portfolio): valuation, RISKS.key(portfolio): risk},
        events=[Event(subject=portfolio, record=change) for change in changes],
    )


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=_FEEDS,
    moved=_moved,
    work_out=_revalue,
    answers=answers,
)
