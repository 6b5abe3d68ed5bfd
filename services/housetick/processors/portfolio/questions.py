"""What the portfolio's workers answer.

A question about a whole book has two rounds. In the first, each shard's worker gives that shard's sums. In the second,
the ticket carries their total, and any worker makes the result from it.
"""

from dataclasses import replace
from functools import partial

from housetick.books.index_table_cache import index_table_for
from housetick.books.sums import KeptSums
from housetick.contracts.bridges import BRIDGE_QUESTION, BRIDGE_YEARS_QUESTION, AskedBridge, AskedYears, Bridge
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.periods import parse_month
from housetick.contracts.portfolio import ExplainedLoan, Movement, Valuation
from housetick.contracts.risk import WORST_YEARS_QUESTION, ReverseStress, Risk, View, WhatIf, WorstYears
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import COLUMNS_QUESTION, PAGE_QUESTION, SLICE_QUESTION, BookColumns, Slice
from housetick.processors.portfolio.model import calculations, views
from housetick.processors.portfolio.model.bridge import MortgageBridge, worst_years_at_one_end
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_working import explain_loan
from housetick.processors.portfolio.model.movement import ValueMovement
from housetick.processors.portfolio.model.risk import joined_risk_sums, risk_parts
from housetick.processors.portfolio.readers.five_areas import five_areas
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.saved_slices import SAVED_SLICE_QUESTION, SavedSliceSums, SlicePlan
from housetick.streaming.runtime.worker import Answer, Question


def valuation_inputs_in(state: State, portfolio: str, as_at: str = "") -> ValuationInputs:
    """Return a portfolio's inputs at one version. Valuations are aged to `as_at`, or else to the clock's month."""
    month = parse_month(as_at) if as_at else None
    return ValuationInputs.of(
        portfolio,
        definitions=state,
        five_areas=five_areas,
        table_by=partial(index_table_for, state.market, as_at=month),
        day=None if as_at else state.market.day,
        market=state.market,
        own_columns=state.own_columns(portfolio),
    )


def plan_saved_slice(state: State, portfolio: str, definition: SliceDefinition, worst_years: WorstYears) -> SlicePlan:
    """Return how a saved slice of a portfolio is worked out, and what its sums depend on."""
    if definition.basis:
        raise InputError(f'"{portfolio}" is a book of mortgages. A basis is for equity release.')
    inputs = valuation_inputs_in(state, portfolio)
    view = replace(definition.view, worst_years=worst_years)
    scenarios = inputs.scenarios if view.needs_worst_years else None
    return SlicePlan(
        calculation=views.sliced(inputs, view, version=state.version),
        inputs=(view, scenarios, inputs.table, inputs.settings, inputs.calibration, inputs.ages_at, inputs.own_columns),
    )


def answers() -> dict[str, Answer]:
    """Return what answers each question, for one worker. The names are those that tickets carry."""
    return {
        "sums": partial(_sums_to_publish, KeptSums()),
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
    return joined_risk_sums(kept.of(question.shard, risk_parts(inputs)), inputs).to_bytes()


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


def _loan(question: Question) -> ExplainedLoan | bytes:
    """Explain a loan, or give an empty answer if it is not in this shard."""
    loan_id = question.ticket.loan_id
    if not question.shard.may_hold(loan_id):
        return b""
    parts = question.shard.homes_of([loan_id])
    if not len(parts):
        return b""
    return explain_loan(parts, loan_id, inputs=_inputs(question), market=question.state.market)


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
