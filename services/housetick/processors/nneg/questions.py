"""What the workers answer about equity-release books."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from housetick.books.index_table_cache import index_table_for
from housetick.books.sums import KeptSums, Part
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import NotFoundError
from housetick.contracts.nneg import (
    DEFINITION,
    LOAN_QUESTION,
    QUOTE_QUESTION,
    SUMS_QUESTION,
    Asked,
    ExplainedGuarantee,
    Quote,
)
from housetick.contracts.periods import parse_month
from housetick.contracts.risk import WorstYears
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import COLUMNS_QUESTION, PAGE_QUESTION, SLICE_QUESTION, BookColumns, Slice
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.quotes import quote
from housetick.processors.nneg.model.totals import explain_guarantee, partial_sums
from housetick.processors.nneg.model.views import BookView
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.saved_slices import SAVED_SLICE_QUESTION, SavedSliceSums, SlicePlan
from housetick.streaming.runtime.worker import Answer, Question

_NOT_IN_THIS_SHARD = b""


def pricer_in(state: State, basis_name: str) -> Pricer:
    return Pricer.on(basis_name, state.named(DEFINITION, basis_name, Basis), state.market)


def view_in(state: State, portfolio: str, asked: Asked) -> BookView:
    """Return what a book is priced on at one version, for the day and the month that are asked for."""
    market = replace(state.market, day=asked.day) if asked.day else state.market
    return BookView(
        portfolio=portfolio,
        own_columns=state.own_columns(portfolio),
        table=index_table_for(state.market, as_at=parse_month(asked.as_at) if asked.as_at else None),
        pricer=Pricer.on(asked.basis, state.named(DEFINITION, asked.basis, Basis), market),
        market=market,
        stress_name=asked.stress,
    )


def plan_saved_slice(state: State, portfolio: str, definition: SliceDefinition, _years: WorstYears) -> SlicePlan:
    """Return how a saved slice of a book is worked out, and what its sums depend on. A stress has no years."""
    basis_names = state.names(DEFINITION)
    if not basis_names:
        raise NotFoundError("No basis has been applied.")
    view = view_in(state, portfolio, Asked(basis=definition.basis or basis_names[0], stress=definition.scenario))
    return SlicePlan(
        calculation=view.sliced(definition.query),
        inputs=(definition.query, view.stress, view.table, view.pricer, view.own_columns),
    )


def _view(question: Question) -> BookView:
    return view_in(question.state, question.ticket.subject, question.argument(Asked))


def _answer_sums(kept_by_basis: defaultdict[str, KeptSums], question: Question) -> bytes:
    """Return one shard's sums. While the index and the pricer stay the same, only loans that changed are repriced."""
    basis_name = question.argument(Asked).basis
    table = index_table_for(question.state.market)
    pricer = pricer_in(question.state, basis_name)
    on_this_basis = Part(inputs=(table, pricer), sums_of=partial(partial_sums, table=table, pricer=pricer))
    return kept_by_basis[basis_name].of(question.shard, {basis_name: on_this_basis})[basis_name].to_bytes()


def _answer_loan(question: Question) -> ExplainedGuarantee | bytes:
    """Return a loan's working. Every shard is asked, and only one holds the loan."""
    loan = question.shard.homes_of([question.ticket.loan_id])
    if not len(loan):
        return _NOT_IN_THIS_SHARD
    market = question.state.market
    pricer = pricer_in(question.state, question.argument(Asked).basis)
    return explain_guarantee(loan, pricer=pricer, table=index_table_for(market), market=market)


def _answer_quote(question: Question) -> Quote:
    asked = question.argument(Asked)
    assert asked.terms
    return quote(asked.terms, pricer_in(question.state, asked.basis), version=question.state.version)


def _answer_page(question: Question) -> bytes:
    return question.page(_view(question).picker(question.argument(Asked).loans))


def _answer_slice(question: Question) -> Slice | bytes:
    return question.either_round(_view(question).sliced(question.argument(Asked).slice))


def _answer_columns(question: Question) -> BookColumns:
    return _view(question).catalogue.listing(kind=BookKind.EQUITY_RELEASE, version=question.state.version)


def answers() -> dict[str, Answer]:
    """Return a worker's answer to each question. Each worker keeps sums of its own."""
    return {
        SUMS_QUESTION: partial(_answer_sums, defaultdict(KeptSums)),
        LOAN_QUESTION: _answer_loan,
        QUOTE_QUESTION: _answer_quote,
        PAGE_QUESTION: _answer_page,
        SLICE_QUESTION: _answer_slice,
        COLUMNS_QUESTION: _answer_columns,
        SAVED_SLICE_QUESTION: SavedSliceSums(plan_saved_slice),
    }
