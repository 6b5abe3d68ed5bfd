"""What the portfolio's workers answer.

A question about a whole book has two rounds. In the first, each shard's worker gives that shard's sums. In the second,
the ticket carries their total, and any worker makes the result from it.
"""

from functools import partial

import polars as pl

from housetick.books.index_table_cache import index_table_for
from housetick.books.sums import KeptSums, Sums, shard_sums
from housetick.contracts.periods import parse_month
from housetick.contracts.portfolio import ExplainedLoan, Movement, Valuation
from housetick.contracts.risk import ReverseStress, Risk, View, WhatIf
from housetick.processors.portfolio.model import calculations
from housetick.processors.portfolio.model.calculations import Calculation, Result
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_values import explain_loan, loan_filter, loan_values
from housetick.processors.portfolio.model.movement import movement_from, movement_sums
from housetick.processors.portfolio.model.risk import joined_risk_sums, risk_parts
from housetick.processors.portfolio.model.stress import stress_in
from housetick.processors.portfolio.readers.five_areas import five_areas
from housetick.streaming.journal.books import pack
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.worker import LOANS_A_PAGE, Answer, Question

_LOANS_TO_FILTER = 10 * LOANS_A_PAGE
"""A filter may pass few loans, so more are valued at a time."""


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
        "loan": _loan,
        "page": _page,
    }


def _inputs(question: Question) -> ValuationInputs:
    return valuation_inputs_in(question.state, question.ticket.subject, question.argument(View).as_at)


def _either_round(question: Question, calculation: Calculation[Result]) -> Result | bytes:
    if question.ticket.sums:
        return calculation.result_from(Sums.from_bytes(question.ticket.sums))
    return shard_sums(question.shard, calculation.sums_of).to_bytes()


def _sums_to_publish(kept: KeptSums, question: Question) -> bytes:
    """Return a shard's sums for the processor, which makes both the valuation and the risk from their total."""
    inputs = _inputs(question)
    return joined_risk_sums(kept.of(question.shard, risk_parts(inputs)), inputs).to_bytes()


def _valuation(question: Question) -> Valuation | bytes:
    return _either_round(question, calculations.valuation(_inputs(question), version=question.state.version))


def _risk(question: Question) -> Risk | bytes:
    return _either_round(question, calculations.risk(_inputs(question), version=question.state.version))


def _what_if(question: Question) -> WhatIf | bytes:
    view = question.argument(View)
    return _either_round(question, calculations.what_if(_inputs(question), view, version=question.state.version))


def _reverse_stress(question: Question) -> ReverseStress | bytes:
    return _either_round(question, calculations.reverse_stress(_inputs(question)))


def _movement(question: Question) -> Movement | bytes:
    ticket = question.ticket
    earlier = question.earlier
    assert earlier
    old_inputs = valuation_inputs_in(earlier.state, ticket.subject, question.argument(View).from_as_at)
    inputs = _inputs(question)
    if ticket.sums:
        return movement_from(
            Sums.from_bytes(ticket.sums),
            old_inputs=old_inputs,
            inputs=inputs,
            from_version=earlier.state.version,
            version=ticket.version,
        )
    sums = movement_sums(
        old_block=earlier.shard.whole(), old_inputs=old_inputs, block=question.shard.whole(), inputs=inputs
    )
    return sums.to_bytes()


def _loan(question: Question) -> ExplainedLoan | bytes:
    """Explain a loan, or give an empty answer if it is not in this shard."""
    loan_id = question.ticket.loan_id
    if not question.shard.may_hold(loan_id):
        return b""
    parts = question.shard.homes_of([loan_id])
    if not len(parts):
        return b""
    return explain_loan(parts, loan_id, inputs=_inputs(question), market=question.state.market)


def _page(question: Question) -> bytes:
    """Return the loans that follow the ticket's. A page is empty only at the end, however few pass the filter."""
    inputs = _inputs(question)
    view = question.argument(View)
    scenario = inputs.scenario(view)
    stress = stress_in(scenario, view.year or 0) if scenario else None
    wanted = loan_filter(view.only, inputs, stress)
    after = question.ticket.loan_id
    while True:
        ids = question.shard.ids_after(after, _LOANS_TO_FILTER if view.only else LOANS_A_PAGE)
        # The other parts on these loans' homes are needed to value them, but belong on their own pages.
        values = loan_values(question.shard.homes_of(ids), inputs, stress)
        page = values.filter(pl.col("loan_id").is_in(ids), wanted).sort("loan_id").head(LOANS_A_PAGE)
        if page.height or not ids:
            return pack(page)
        after = ids[-1]
