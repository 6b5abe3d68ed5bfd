"""What the portfolio's workers answer. A question about totals has two rounds: the shards' sums, then their meaning."""

from collections.abc import Callable
from functools import partial

import polars as pl

from housetick.books.block import Block
from housetick.books.sums import KeptSums, Sums, shard_sums
from housetick.books.tables import table_for
from housetick.contracts.periods import parse_month
from housetick.contracts.portfolio import ExplainedLoan
from housetick.contracts.risk import Scenario, View
from housetick.processors.portfolio.model.limits import breaking_points, fall_sums
from housetick.processors.portfolio.model.loan_values import explain_loan, loan_values, wanted
from housetick.processors.portfolio.model.movement import movement_from, movement_sums
from housetick.processors.portfolio.model.risk import risk_from, risk_sums
from housetick.processors.portfolio.model.settings import Desk
from housetick.processors.portfolio.model.stress import scenario_sums, stress_in, what_if
from housetick.streaming.journal.books import pack
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.worker import PAGE, Answer, Question


def desk_in(state: State, portfolio: str, as_at: str = "") -> Desk:
    """As at an earlier month, valuations are aged to that month, and otherwise to the clock's."""
    month = parse_month(as_at) if as_at else None
    return Desk.of(
        portfolio,
        defined=state,
        table_by=lambda method: table_for(state.market, method, month),
        day=None if as_at else state.market.day,
        market=state.market,
    )


def answers() -> dict[str, Answer]:
    return {
        "sums": partial(_risk_sums, KeptSums()),
        "valuation": _valuation,
        "risk": _risk,
        "what if": _what_if,
        "reverse": _reverse,
        "movement": _movement,
        "loan": _loan,
        "page": _page,
    }


def _desk(question: Question) -> Desk:
    return desk_in(question.state, question.ticket.subject, question.argument(View).as_at)


def _rounds(question: Question, sums_of: Callable[[Block], Sums], meaning: Callable[[Sums], object]) -> object:
    if question.ticket.sums:
        return meaning(Sums.from_bytes(question.ticket.sums))
    return shard_sums(question.shard, sums_of).to_bytes()


def _risk_sums(kept: KeptSums, question: Question) -> bytes:
    desk = _desk(question)
    # Dictionaries are equal in any order, and the sums are numbered by the scenarios'.
    return kept.of(question.shard, (desk, list(desk.scenarios)), partial(risk_sums, desk=desk)).to_bytes()


def _valuation(question: Question) -> object:
    desk = _desk(question)
    return _rounds(question, desk.sums, lambda sums: desk.valuation(sums, question.state.version))


def _risk(question: Question) -> object:
    desk = _desk(question)
    return _rounds(question, partial(risk_sums, desk=desk), lambda sums: risk_from(sums, desk, question.state.version))


def _what_if(question: Question) -> object:
    desk, view = _desk(question), question.argument(View)
    scenario = desk.scenario(view) or Scenario()
    meaning = partial(what_if, desk=desk, name=view.scenario, scenario=scenario, version=question.state.version)
    return _rounds(question, partial(scenario_sums, desk=desk, scenario=scenario), meaning)


def _reverse(question: Question) -> object:
    desk = _desk(question)
    return _rounds(question, partial(fall_sums, desk=desk), partial(breaking_points, desk=desk))


def _movement(question: Question) -> object:
    earlier, ticket = question.earlier, question.ticket
    assert earlier
    old_desk, desk = desk_in(earlier.state, ticket.subject, question.argument(View).from_as_at), _desk(question)
    if ticket.sums:
        return movement_from(Sums.from_bytes(ticket.sums), old_desk, desk, earlier.state.version, ticket.version)
    return movement_sums(earlier.shard.whole(), old_desk, question.shard.whole(), desk).to_bytes()


def _loan(question: Question) -> ExplainedLoan | bytes:
    parts = question.shard.homes_of([loan_id := question.ticket.loan_id])
    return explain_loan(parts, loan_id, _desk(question), question.state.market) if len(parts) else b""


def _page(question: Question) -> bytes:
    """It is empty only at the end, however few loans pass the filter."""
    desk, view, after = _desk(question), question.argument(View), question.ticket.loan_id
    scenario = desk.scenario(view)
    stress = stress_in(scenario, view.year or 0) if scenario else None
    while True:
        ids = question.shard.ids_after(after, PAGE * (10 if view.only else 1))
        values = loan_values(question.shard.homes_of(ids), desk, stress)
        page = values.filter(pl.col("loan_id").is_in(ids), wanted(view.only, desk, stress)).sort("loan_id").head(PAGE)
        if page.height or not ids:
            return pack(page)
        after = ids[-1]
