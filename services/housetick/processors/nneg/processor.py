"""The NNEG service: every equity-release book on every basis, and each basis's rate card."""

import asyncio
from collections import defaultdict
from functools import partial

from housetick.books.sums import KeptSums
from housetick.books.tables import table_for
from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.names import pair_name
from housetick.contracts.nneg import DEFINITION, Asked, ExplainedGuarantee, Quote
from housetick.contracts.records import to_json
from housetick.processors.nneg.declaration import DECLARATION, GUARANTEES, RATE_CARDS
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.quotes import quote, rate_card
from housetick.processors.nneg.model.totals import explain_guarantee, partial_sums, summarise
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.worker import Answer, Question

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY, Feed.RATES)


def _pricer(state: State, basis: str) -> Pricer:
    return Pricer.on(basis, state.named(DEFINITION, basis, Basis), state.market)


def _moved(step: Step) -> list[Subject]:
    """A subject with no portfolio is a basis's rate card. A basis that has just been removed is among them."""
    cards_moved = step.releases(Feed.RATES) or step.defines(DEFINITION) or step.ages_the_figures
    books = step.books(BookKind.EQUITY_RELEASE, all_moved=cards_moved or step.releases(*_FEEDS))
    subjects = []
    for basis in dict.fromkeys([*step.state.names(DEFINITION), *step.earlier.names(DEFINITION)]):
        if cards_moved:
            subjects.append(Subject(kind=DEFINITION, name=basis))
        subjects.extend(Subject(portfolio=book, kind=DEFINITION, name=basis) for book in books)
    return subjects


async def _reprice(step: Step, subject: Subject) -> Output:
    state, book, basis = step.state, subject.portfolio, subject.name
    key = GUARANTEES.key(pair_name(book, basis)) if book else RATE_CARDS.key(basis)
    if basis not in state.names(DEFINITION):
        return Output({key: None})
    pricer = _pricer(state, basis)
    if not book:
        return Output({key: await asyncio.to_thread(rate_card, pricer, state.version)})
    sums = await step.total(Ticket(state.version, "sums", book, to_json(Asked(basis))), state.books[book])
    table = await asyncio.to_thread(table_for, state.market)
    return Output({key: summarise(sums, pricer, book, table, state.market)})


def _sums(kept: defaultdict[str, KeptSums], question: Question) -> bytes:
    basis = question.argument(Asked).basis
    inputs = table_for(question.state.market), _pricer(question.state, basis)
    return kept[basis].of(question.shard, inputs, lambda block: partial_sums(block, *inputs)).to_bytes()


def _loan(question: Question) -> ExplainedGuarantee | bytes:
    loan, market = question.shard.homes_of([question.ticket.loan_id]), question.state.market
    if not len(loan):
        return b""
    return explain_guarantee(loan, table_for(market), _pricer(question.state, question.argument(Asked).basis), market)


def _quote(question: Question) -> Quote:
    asked = question.argument(Asked)
    assert asked.terms
    return quote(asked.terms, _pricer(question.state, asked.basis), question.state.version)


def _answers() -> dict[str, Answer]:
    return {"sums": partial(_sums, defaultdict(KeptSums)), "loan": _loan, "quote": _quote}


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=_FEEDS,
    moved=_moved,
    work_out=_reprice,
    answers=_answers,
)
