"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
from dataclasses import replace

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import FailedError
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO
from housetick.contracts.risk import Light, Risk, WorstYears
from housetick.processors.portfolio.declaration import CREDITS, DECLARATION, RISKS, VALUATIONS
from housetick.processors.portfolio.model import calculations
from housetick.processors.portfolio.model.credit.totals import credit
from housetick.processors.portfolio.model.limits import lights_in, limit_changes
from housetick.processors.portfolio.questions import (
    CREDIT_SUMS_QUESTION,
    WITH_TERMS,
    answers,
    plan_saved_slice,
    valuation_inputs_in,
)
from housetick.streaming.journal.entries import Rename
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.saved_slices import SavedSlices
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Ticket

_PRICE_FEEDS = (Feed.HPI, Feed.GEOGRAPHY, Feed.SALES_INDEX)


def _moved(step: Step) -> list[Subject]:
    """Return the portfolios to revalue: all after a release or a definition, or else those whose loans changed.

    Interest rates move only the portfolios that have credit figures.
    """
    if step.is_release_of(Feed.RATES):
        subjects = [Subject(portfolio=name) for name in step.state.portfolios(BookKind.MORTGAGE)]
        return [subject for subject in subjects if _has_credit(step, subject.portfolio) or step.has_failed(subject)]
    all_moved = step.is_release_of(*_PRICE_FEEDS) or step.defines(KIND, SCENARIO, LIMIT, CALIBRATION)
    return [Subject(portfolio=name) for name in step.portfolios_moved(BookKind.MORTGAGE, all_moved)]


def _has_credit(step: Step, portfolio: str) -> bool:
    return step.results.get(CREDITS.key(portfolio)) is not None


async def _revalue(step: Step, subject: Subject) -> Output:
    """Make a portfolio's valuation, its risk and its limits' events from one round of the workers' sums.

    Its credit figures take a second round, which a book with no loan terms is spared.
    """
    state = step.state
    portfolio = subject.portfolio
    risk_before: Risk | None = step.results.get(RISKS.key(portfolio))
    book = state.book(portfolio, BookKind.MORTGAGE)
    if book is None:
        return _removal(step, portfolio, risk_before)
    ticket = Ticket(version=state.version, question="sums", subject=portfolio)
    sums = await step.total(ticket, book)
    inputs = await asyncio.to_thread(valuation_inputs_in, state, portfolio)

    lights = await _lights_remembered(step, portfolio)
    risk = calculations.risk(inputs, version=state.version, lights_before=lights).result_from(sums)
    risk = replace(risk, sequence=risk_before.sequence if risk_before else 0)
    changes = limit_changes(risk_before, risk, step.cause)
    risk = replace(risk, sequence=risk.sequence + len(changes))
    valuation = calculations.valuation(inputs, version=state.version).result_from(sums)
    credit_figures = None
    if sums[WITH_TERMS][0] or inputs.settings.credit:
        credit_sums = await step.total(replace(ticket, question=CREDIT_SUMS_QUESTION), book)
        credit_figures = credit(inputs, version=state.version).result_from(credit_sums)
    return Output(
        results={
            VALUATIONS.key(portfolio): valuation,
            RISKS.key(portfolio): risk,
            CREDITS.key(portfolio): credit_figures,
        },
        events=[Event(subject=portfolio, record=change) for change in changes],
    )


def _removal(step: Step, portfolio: str, risk_before: Risk | None) -> Output:
    """Remove the results of a portfolio that has lost its book, and end any breach of its limits."""
    changes = []
    if risk_before:
        without_limits = replace(risk_before, version=step.state.version, limits=())
        changes = limit_changes(risk_before, without_limits, step.cause)
    return Output(
        results={VALUATIONS.key(portfolio): None, RISKS.key(portfolio): None, CREDITS.key(portfolio): None},
        events=[Event(subject=portfolio, record=change) for change in changes],
    )


async def _lights_remembered(step: Step, portfolio: str) -> dict[str, Light]:
    """Return the status from which each limit's hysteresis starts. It is usually the last that was published."""
    if isinstance(step.entry, Rename) and step.entry.new_name == portfolio:
        return lights_in(step.results.get(RISKS.key(step.entry.portfolio)))
    key = RISKS.key(portfolio)
    lights = lights_in(step.results.get(key))
    if mistake := step.mistake:
        # A breach that the mistake began must not linger, and one that it ended must not be forgotten.
        before = lights_in(await mistake.result_at(key, mistake.version - 1))
        after = lights_in(await mistake.result_at(key, mistake.version))
        for name in before.keys() | after.keys():
            if before.get(name) is not after.get(name):
                lights[name] = before.get(name, Light.GREEN)
    return lights


def _moves_every_slice(step: Step) -> bool:
    return step.is_release_of(*_PRICE_FEEDS, Feed.RATES) or step.defines(KIND, SCENARIO, CALIBRATION)


def _worst_years(step: Step, portfolio: str) -> WorstYears:
    if step.has_failed(Subject(portfolio=portfolio)):
        raise FailedError("It needs the worst year of each scenario, and the book's own valuation has failed.")
    return WorstYears.in_risk(step.results[RISKS.key(portfolio)])


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=(*_PRICE_FEEDS, Feed.RATES),
    moved=_moved,
    work_out=_revalue,
    answers=answers,
    second_round=SavedSlices(
        kind=BookKind.MORTGAGE, plan=plan_saved_slice, moves_every_book=_moves_every_slice, worst_years=_worst_years
    ),
)
