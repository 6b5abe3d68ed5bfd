"""What the portfolio's workers answer.

A question about a whole book has two rounds. In the first, each shard's worker gives that shard's sums. In the second,
the ticket carries their total, and any worker makes the result from it.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from housetick.books.block import Block
from housetick.books.index_table_cache import index_table_for
from housetick.books.sums import KeptSums, Part, Sums
from housetick.contracts.bridges import BRIDGE_QUESTION, BRIDGE_YEARS_QUESTION, AskedBridge, AskedYears, Bridge
from housetick.contracts.choices import BookKind
from housetick.contracts.credit import (
    CREDIT_PAGE_QUESTION,
    CREDIT_QUESTION,
    LOAN_CREDIT_QUESTION,
    Credit,
    ExplainedCredit,
)
from housetick.contracts.errors import InputError
from housetick.contracts.periods import parse_month
from housetick.contracts.portfolio import ExplainedLoan, Movement, Valuation
from housetick.contracts.risk import WORST_YEARS_QUESTION, ReverseStress, Risk, View, WhatIf, WorstYears
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import COLUMNS_QUESTION, PAGE_QUESTION, SLICE_QUESTION, BookColumns, Slice
from housetick.processors.portfolio.model import calculations, views
from housetick.processors.portfolio.model.bridge import MortgageBridge, worst_years_at_one_end
from housetick.processors.portfolio.model.credit.sums import credit_parts, joined
from housetick.processors.portfolio.model.credit.terms import loans_with_terms
from housetick.processors.portfolio.model.credit.totals import credit
from housetick.processors.portfolio.model.credit.working import explain_credit
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_working import explain_loan
from housetick.processors.portfolio.model.movement import ValueMovement
from housetick.processors.portfolio.model.risk import joined_risk_sums, risk_parts
from housetick.processors.portfolio.readers.five_areas import five_areas
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.saved_slices import SAVED_SLICE_QUESTION, SavedSliceSums, SlicePlan
from housetick.streaming.runtime.worker import Answer, Question

CREDIT_SUMS_QUESTION = "credit sums"
WITH_TERMS = "loans with terms"
"""The sums of a valuation count these too, which tells the processor whether to ask for the credit figures."""


def valuation_inputs_in(state: State, portfolio: str, as_at: str = "") -> ValuationInputs:
    """Return a portfolio's inputs at one version. Valuations are aged to `as_at`, or else to the clock's month."""
    month = parse_month(as_at) if as_at else None
    book = state.books.get(portfolio)
    return ValuationInputs.of(
        portfolio,
        definitions=state,
        five_areas=five_areas,
        table_by=partial(index_table_for, state.market, as_at=month),
        day=None if as_at else state.market.day,
        market=state.market,
        own_columns=state.own_columns(portfolio),
        cut_off=book.summary.cut_off if book and book.summary else None,
    )


def plan_saved_slice(state: State, portfolio: str, definition: SliceDefinition, worst_years: WorstYears) -> SlicePlan:
    """Return how a saved slice of a portfolio is worked out, and what its sums depend on."""
    if definition.basis:
        raise InputError(f'"{portfolio}" is a book of mortgages. A basis is for equity release.')
    inputs = valuation_inputs_in(state, portfolio)
    view = replace(definition.view, worst_years=worst_years)
    scenarios = inputs.scenarios if view.needs_worst_years else None
    of_valuation = (inputs.table, inputs.settings, inputs.under_the_bands, inputs.ages_at, inputs.own_columns)
    return SlicePlan(
        calculation=views.sliced(inputs, view, version=state.version),
        inputs=(view, scenarios, of_valuation, views.credit_inputs_in(inputs, view)),
    )


def answers() -> dict[str, Answer]:
    """Return what answers each question, for one worker. The names are those that tickets carry."""
    return {
        "sums": partial(_sums_to_publish, KeptSums()),
        CREDIT_SUMS_QUESTION: partial(_credit_sums_to_publish, KeptSums()),
        CREDIT_QUESTION: _credit,
        LOAN_CREDIT_QUESTION: _credit_of_loan,
        CREDIT_PAGE_QUESTION: _page_of_credit,
        "valuation": _valuation,
        "risk": _risk,
        "what if": _what_if,
        "reverse": _reverse_stress,
        "movement": _movement,
        BRIDGE_QUESTION: _bridge,
        BRIDGE_YEARS_QUESTION: _worst_years_of_a_bridge,
        "loan": _loan,
        WORST_YEARS_QUESTION: _worst_years,
        PAGE_QUESTION: _page,
        SLICE_QUESTION: _slice,
        COLUMNS_QUESTION: _columns,
        SAVED_SLICE_QUESTION: SavedSliceSums(plan_saved_slice),
    }


def _inputs(question: Question) -> ValuationInputs:
    return valuation_inputs_in(question.state, question.ticket.subject, question.argument(View).as_at)


def _sums_to_publish(kept: KeptSums, question: Question) -> bytes:
    """Return a shard's sums for the processor, which makes both the valuation and the risk from their total."""
    inputs = _inputs(question)
    counting_terms = Part(inputs=None, sums_of=lambda block: Sums({WITH_TERMS: np.array([loans_with_terms(block)])}))
    by_part = kept.of(question.shard, {**risk_parts(inputs), WITH_TERMS: counting_terms})
    return joined_risk_sums(by_part, inputs).plus(by_part[WITH_TERMS]).to_bytes()


def _credit_sums_to_publish(kept: KeptSums, question: Question) -> bytes:
    return joined(kept.of(question.shard, credit_parts(_inputs(question)))).to_bytes()


def _credit(question: Question) -> Credit | bytes:
    supposing = question.argument(View).supposing
    return question.either_round(credit(_inputs(question), version=question.state.version, supposing=supposing))


def _valuation(question: Question) -> Valuation | bytes:
    return question.either_round(calculations.valuation(_inputs(question), version=question.state.version))


def _risk(question: Question) -> Risk | bytes:
    return question.either_round(calculations.risk(_inputs(question), version=question.state.version))


def _what_if(question: Question) -> WhatIf | bytes:
    view = question.argument(View)
    return question.either_round(calculations.what_if(_inputs(question), view, version=question.state.version))


def _reverse_stress(question: Question) -> ReverseStress | bytes:
    return question.either_round(calculations.reverse_stress(_inputs(question)))


def _earlier_inputs(question: Question, as_at: str) -> ValuationInputs:
    earlier = question.earlier
    assert earlier
    return valuation_inputs_in(earlier.state, earlier.ticket.subject, as_at)


def _movement(question: Question) -> Movement | bytes:
    old_inputs = _earlier_inputs(question, question.argument(View).from_as_at)
    return question.either_round_of_both(ValueMovement(old_inputs=old_inputs, inputs=_inputs(question)))


def _bridge(question: Question) -> Bridge | bytes:
    asked = question.argument(AskedBridge)
    old_inputs = _earlier_inputs(question, asked.opening.as_at)
    inputs = valuation_inputs_in(question.state, question.ticket.subject, asked.closing.as_at)
    return question.either_round_of_both(MortgageBridge(asked, old_inputs=old_inputs, inputs=inputs))


def _worst_years_of_a_bridge(question: Question) -> WorstYears | bytes:
    asked = question.argument(AskedYears)
    inputs = valuation_inputs_in(question.state, question.ticket.subject, asked.as_at)
    return question.either_round(worst_years_at_one_end(inputs, asked.query))


def _home_of_loan(question: Question) -> Block | None:
    """Return the parts on the home of the loan that is asked about, or None if it is not in this shard."""
    loan_id = question.ticket.loan_id
    if not question.shard.may_hold(loan_id):
        return None
    parts = question.shard.homes_of([loan_id])
    return parts if len(parts) else None


def _loan(question: Question) -> ExplainedLoan | bytes:
    """Explain a loan, or give an empty answer if it is not in this shard."""
    parts = _home_of_loan(question)
    if parts is None:
        return b""
    return explain_loan(parts, question.ticket.loan_id, inputs=_inputs(question), market=question.state.market)


def _credit_of_loan(question: Question) -> ExplainedCredit | bytes:
    parts = _home_of_loan(question)
    return b"" if parts is None else explain_credit(parts, question.ticket.loan_id, inputs=_inputs(question))


def _page_of_credit(question: Question) -> bytes:
    return question.page(views.picker(_inputs(question), question.argument(View), of_credit=True))


def _worst_years(question: Question) -> WorstYears | bytes:
    return question.either_round(views.worst_years(_inputs(question), question.argument(View)))


def _page(question: Question) -> bytes:
    return question.page(views.picker(_inputs(question), question.argument(View)))


def _slice(question: Question) -> Slice | bytes:
    view = question.argument(View)
    return question.either_round(views.sliced(_inputs(question), view, version=question.state.version))


def _columns(question: Question) -> BookColumns:
    catalogue = views.catalogue_in(_inputs(question), question.argument(View))
    return catalogue.listing(kind=BookKind.MORTGAGE, version=question.state.version)
