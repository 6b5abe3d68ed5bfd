"""Valuing a book against a market with no broker: what the file command and `housetick.value` both run."""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.working import thin_inputs
from housetick.contracts.choices import LAG
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import Lag
from housetick.contracts.periods import parse_month
from housetick.contracts.portfolio import ExplainedLoan, Movement, Valuation
from housetick.contracts.risk import BreakingPoint, Risk, Scenario, View, WhatIf
from housetick.market.freshness import days_by_source
from housetick.market.market import Market
from housetick.processors.portfolio.model.limits import breaking_points, fall_sums
from housetick.processors.portfolio.model.loan_values import explain_loan, loan_values, wanted
from housetick.processors.portfolio.model.movement import movement_from, movement_sums
from housetick.processors.portfolio.model.risk import risk_from, risk_sums
from housetick.processors.portfolio.model.settings import Desk
from housetick.processors.portfolio.model.stress import scenario_sums, stress_in, what_if
from housetick.processors.portfolio.readers.definitions import Defined


@dataclass(frozen=True, eq=False)
class ValuedBook:
    block: Block
    desk: Desk

    @cached_property
    def totals(self) -> Valuation:
        return self.desk.valuation(self.desk.sums(self.block), 0)

    @cached_property
    def risk(self) -> Risk:
        return risk_from(risk_sums(self.block, self.desk), self.desk, 0)

    def what_if(self, view: View) -> WhatIf:
        scenario = self.desk.scenario(view) or Scenario()
        return what_if(scenario_sums(self.block, self.desk, scenario), self.desk, view.scenario, scenario, 0)

    def breaking_points(self) -> list[BreakingPoint]:
        return list(breaking_points(fall_sums(self.block, self.desk), self.desk).limits)

    def since(self, earlier: "ValuedBook") -> Movement:
        if earlier.desk.table.shock or self.desk.table.shock:
            raise InputError("A shock is no part of a movement. Value both without one.")
        return movement_from(
            movement_sums(earlier.block, earlier.desk, self.block, self.desk), earlier.desk, self.desk, 0, 0
        )

    def loans(self, view: View = View()) -> pl.DataFrame:
        """In the order of the tape. In a scenario, as in its worst year."""
        scenario = self.desk.scenario(view)
        stress = stress_in(scenario, self.what_if(view).result.worst.year) if scenario else None
        keep = wanted(view.only, self.desk, stress)
        return loan_values(self.block, self.desk, stress)[np.argsort(self.block.column("row"))].filter(keep)

    def explain(self, loan_id: str) -> ExplainedLoan:
        if not len(self.block.find([loan_id])):
            raise NotFoundError(f'There is no loan "{loan_id}" in {self.desk.portfolio}.')
        return explain_loan(self.block, loan_id, self.desk, self.desk.table.market)

    def warnings(self) -> list[str]:
        totals, found = self.totals, []
        if totals.unvalued_loans:
            reasons = ", ".join(f"{split.name}: {split.loans:,}" for split in totals.unvalued)
            found.append(
                f"{totals.unvalued_loans:,} loans of {totals.unvalued_balance:,.2f} have no value ({reasons})."
            )
        return [*found, *totals.notes, *thin_inputs(self.block, self.desk.table, self.desk.table.market)]


def value_book(
    name: str,
    loans: pl.DataFrame,
    market: Market,
    as_at: str | None = None,
    shock_pct: float = 0.0,
    defined: Defined | None = None,
    day: date | None = None,
) -> ValuedBook:
    if not (math.isfinite(shock_pct) and -100 < shock_pct <= 1000):
        raise InputError(f"A shock of {shock_pct:g}% is not above -100 and at most 1000. A fall is negative: -20.")
    defined = defined or Defined()
    market = replace(market, day=day, lags=days_by_source(defined.all(LAG, Lag)))
    table_by = partial(IndexTable, market, parse_month(as_at) if as_at else None, shock_pct / 100)
    desk = Desk.of(name, defined, table_by, day, market)
    if desk.table.as_at is None:
        raise InputError(NO_PRICES)
    return ValuedBook(Block.of(loans.with_row_index("row")), desk)
