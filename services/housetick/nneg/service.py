"""The NNEG service: every equity-release book on every basis, and each basis's rate card."""

import asyncio
from collections import defaultdict
from functools import partial

from housetick.books.sums import KeptSums
from housetick.books.tables import table_for
from housetick.bus.processor import Output, Processor, Step
from housetick.bus.state import State
from housetick.bus.tickets import Ticket
from housetick.bus.worker import Answer, Question
from housetick.choices import BookKind, Feed
from housetick.nneg.basis import Basis
from housetick.nneg.pricing import Pricer
from housetick.nneg.quotes import quote, rate_card
from housetick.nneg.records import DEFINITION, KIND, Asked, ExplainedGuarantee, Guarantees, Quote, RateCard, book_name
from housetick.nneg.totals import explain_guarantee, partial_sums, summarise
from housetick.records import to_json

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY, Feed.RATES)


def _pricer(state: State, basis: str) -> Pricer:
    return Pricer.on(basis, state.named(DEFINITION, basis, Basis), state.market)


async def _reprice(step: Step) -> Output:
    state, output = step.state, Output()
    all_moved = step.releases(*_FEEDS) or step.is_a_day or step.defines(DEFINITION)
    books = step.books(BookKind.EQUITY_RELEASE, all_moved)
    for gone in sorted({*step.earlier.names(DEFINITION)} - {*state.names(DEFINITION)}):
        output.results.update({f"card/{gone}": None} | {f"book/{book_name(book, gone)}": None for book in books})
    for basis in state.names(DEFINITION) if all_moved or books else ():
        pricer = _pricer(state, basis)
        if all_moved and not step.releases(Feed.HPI, Feed.GEOGRAPHY):
            output.results[f"card/{basis}"] = await asyncio.to_thread(rate_card, pricer, state.version)
        for book in books:
            sums = await step.total(Ticket(state.version, "sums", book, to_json(Asked(basis))), state.books[book])
            table = await asyncio.to_thread(table_for, state.market)
            output.results[f"book/{book_name(book, basis)}"] = summarise(sums, pricer, book, state.version, table.as_at)
    return output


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


_HEADLINES = {Guarantees: ("guarantee_cost", "loan_value"), RateCard: ()}
PROCESSOR = Processor(KIND, [DEFINITION], _FEEDS, _reprice, _HEADLINES, _answers)
main = PROCESSOR.main
