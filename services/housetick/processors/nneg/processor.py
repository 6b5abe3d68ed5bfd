"""The NNEG service. It keeps the price of every equity-release book on every basis, and each basis's rate card."""

import asyncio

from housetick.books.index_table_cache import index_table_for
from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.names import pair_name
from housetick.contracts.nneg import (
    DEFINITION,
    SUMS_QUESTION,
    Asked,
    Guarantees,
    RateCard,
)
from housetick.contracts.records import to_json
from housetick.processors.nneg.declaration import DECLARATION, GUARANTEES, RATE_CARDS
from housetick.processors.nneg.model.quotes import rate_card
from housetick.processors.nneg.model.totals import summarise
from housetick.processors.nneg.questions import answers, plan_saved_slice, pricer_in
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.saved_slices import SavedSlices
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Ticket

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY, Feed.RATES, Feed.SALES_INDEX)


def _moves_every_book(step: Step) -> bool:
    return step.is_release_of(*_FEEDS) or step.defines(DEFINITION) or step.ages_the_figures


def _moved(step: Step) -> list[Subject]:
    """Return what a step may have changed. A subject with no portfolio is a basis's rate card."""
    all_moved = _moves_every_book(step)
    portfolios = step.portfolios_moved(BookKind.EQUITY_RELEASE, all_moved=all_moved)
    # A basis that has just been removed is included, so that its results are removed too.
    basis_names = dict.fromkeys([*step.state.names(DEFINITION), *step.earlier.names(DEFINITION)])
    subjects = []
    for basis_name in basis_names:
        if all_moved:
            subjects.append(Subject(kind=DEFINITION, name=basis_name))
        for portfolio in portfolios:
            subjects.append(Subject(portfolio=portfolio, kind=DEFINITION, name=basis_name))
    return subjects


async def _reprice(step: Step, subject: Subject) -> Output:
    """Work out one book on one basis, or one rate card. If the basis or the book has gone, remove the result."""
    basis_name = subject.name
    portfolio = subject.portfolio
    key = GUARANTEES.key(pair_name(portfolio, basis_name)) if portfolio else RATE_CARDS.key(basis_name)

    result: Guarantees | RateCard | None
    has_lost_its_book = bool(portfolio) and step.state.book(portfolio, BookKind.EQUITY_RELEASE) is None
    if basis_name not in step.state.names(DEFINITION) or has_lost_its_book:
        result = None
    elif portfolio:
        result = await _price_book(step, portfolio=portfolio, basis_name=basis_name)
    else:
        result = await asyncio.to_thread(rate_card, pricer_in(step.state, basis_name), step.state.version)
    return Output(results={key: result})


async def _price_book(step: Step, *, portfolio: str, basis_name: str) -> Guarantees:
    """Ask the workers for the sums of a book's shards, and turn their total into the result."""
    state = step.state
    pricer = pricer_in(state, basis_name)
    ticket = Ticket(
        version=state.version, question=SUMS_QUESTION, subject=portfolio, argument=to_json(Asked(basis=basis_name))
    )
    sums = await step.total(ticket, state.books[portfolio])
    table = await asyncio.to_thread(index_table_for, state.market, pricer.basis.index_method)
    return summarise(sums, portfolio=portfolio, pricer=pricer, table=table, market=state.market)


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=_FEEDS,
    moved=_moved,
    work_out=_reprice,
    answers=answers,
    second_round=SavedSlices(kind=BookKind.EQUITY_RELEASE, plan=plan_saved_slice, moves_every_book=_moves_every_book),
)
