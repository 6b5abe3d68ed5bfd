"""What the workers answer about equity-release books."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from housetick.books.index_table_cache import index_table_for
from housetick.books.sums import KeptSums, Part
from housetick.contracts.balance_sheet import BALANCE_SHEET, SavedBalanceSheet, name_in_force
from housetick.contracts.bridges import BRIDGE_QUESTION, AskedBridge, AskedEnd, Bridge
from housetick.contracts.cash_flows import CashFlows
from housetick.contracts.choices import BookKind
from housetick.contracts.effective_value import StatementPass
from housetick.contracts.errors import NotFoundError
from housetick.contracts.nneg import (
    CASH_FLOWS_QUESTION,
    DEFINITION,
    EFFECTIVE_VALUE_QUESTION,
    LOAN_QUESTION,
    QUOTE_QUESTION,
    SUMS_QUESTION,
    TOTALS_QUESTION,
    Asked,
    ExplainedGuarantee,
    Guarantees,
    Quote,
)
from housetick.contracts.periods import parse_month
from housetick.contracts.risk import WorstYears
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import COLUMNS_QUESTION, PAGE_QUESTION, SLICE_QUESTION, BookColumns, Slice
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.bridge import GuaranteeBridge
from housetick.processors.nneg.model.cash_flows import cash_flows
from housetick.processors.nneg.model.catalogue import catalogue_of
from housetick.processors.nneg.model.effective_value import Statement
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.quotes import quote
from housetick.processors.nneg.model.totals import partial_sums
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
    basis = state.named(DEFINITION, asked.basis, Basis)
    return BookView(
        portfolio=portfolio,
        own_columns=state.own_columns(portfolio),
        table=index_table_for(
            state.market, basis.index_method, as_at=parse_month(asked.as_at) if asked.as_at else None
        ),
        pricer=Pricer.on(asked.basis, basis, market),
        market=market,
        stress_name=asked.stress,
        dates_are_chosen=bool(asked.day or asked.as_at or state.market.old_close),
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
    view = _view(question)
    table = view.table
    pricer = view.pricer
    on_this_basis = Part(inputs=(table, pricer), sums_of=partial(partial_sums, table=table, pricer=pricer))
    return kept_by_basis[basis_name].of(question.shard, {basis_name: on_this_basis})[basis_name].to_bytes()


def _answer_totals(question: Question) -> Guarantees | bytes:
    return question.either_round(_view(question).totals())


def _answer_loan(question: Question) -> ExplainedGuarantee | bytes:
    """Return a loan's working. Every shard is asked, and only one holds the loan."""
    loan = question.shard.homes_of([question.ticket.loan_id])
    if not len(loan):
        return _NOT_IN_THIS_SHARD
    return _view(question).explain(loan)


def _answer_quote(question: Question) -> Quote:
    asked = question.argument(Asked)
    assert asked.terms
    return quote(asked.terms, pricer_in(question.state, asked.basis), version=question.state.version)


def _answer_page(question: Question) -> bytes:
    return question.page(_view(question).picker(question.argument(Asked).loans))


def _answer_slice(question: Question) -> Slice | bytes:
    return question.either_round(_view(question).sliced(question.argument(Asked).slice))


def _answer_cash_flows(question: Question) -> CashFlows | bytes:
    return question.either_round(cash_flows(_view(question), question.argument(Asked).where))


def _answer_effective_value(question: Question) -> StatementPass | bytes:
    asked = question.argument(Asked)
    view = _view(question)
    statement = Statement(view, asked.balance_sheet) if asked.balance_sheet else _as_saved(view, question.state)
    return question.either_round(statement.pass_after(asked.trials))


def _as_saved(view: BookView, state: State) -> Statement:
    saved = state.all(BALANCE_SHEET, SavedBalanceSheet)
    name = name_in_force(saved, view.portfolio, view.pricer.day)
    if name is None:
        raise NotFoundError(
            f'"{view.portfolio}" has no balance sheet\'s figures at version {state.version}. Give --value '
            f"and --matching-adjustment-benefit, or apply a [{BALANCE_SHEET}.NAME] section as docs/nneg.md shows."
        )
    return Statement(view, saved[name].figures, saved_as=name)


def _answer_columns(question: Question) -> BookColumns:
    portfolio = question.ticket.subject
    catalogue = catalogue_of(portfolio, question.state.own_columns(portfolio))
    return catalogue.listing(kind=BookKind.EQUITY_RELEASE, version=question.state.version)


def _view_at_one_end(question: Question, end: AskedEnd) -> BookView:
    return view_in(question.state, question.ticket.subject, Asked(basis=end.basis, day=end.day, as_at=end.as_at))


def _answer_bridge(question: Question) -> Bridge | bytes:
    asked = question.argument(AskedBridge)
    assert question.earlier
    opening = _view_at_one_end(question.earlier, asked.opening)
    closing = _view_at_one_end(question, asked.closing)
    return question.either_round_of_both(GuaranteeBridge(asked.query, opening=opening, closing=closing))


def answers() -> dict[str, Answer]:
    """Return a worker's answer to each question. Each worker keeps sums of its own."""
    return {
        SUMS_QUESTION: partial(_answer_sums, defaultdict(KeptSums)),
        TOTALS_QUESTION: _answer_totals,
        CASH_FLOWS_QUESTION: _answer_cash_flows,
        EFFECTIVE_VALUE_QUESTION: _answer_effective_value,
        LOAN_QUESTION: _answer_loan,
        QUOTE_QUESTION: _answer_quote,
        PAGE_QUESTION: _answer_page,
        SLICE_QUESTION: _answer_slice,
        COLUMNS_QUESTION: _answer_columns,
        BRIDGE_QUESTION: _answer_bridge,
        SAVED_SLICE_QUESTION: SavedSliceSums(plan_saved_slice),
    }
