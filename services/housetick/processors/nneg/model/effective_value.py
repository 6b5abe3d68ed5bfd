"""The effective-value statement, which takes several passes over a book.

The first pass finds the headroom. Each later one tries a level for every break-even that is still being searched for.
When none is, a last pass gives the statement.
"""

from collections.abc import Sequence

import numpy as np

from housetick.books.block import Block
from housetick.books.sums import Calculation, Sums
from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.break_evens import Trial
from housetick.contracts.effective_value import EffectiveValue, StatementPass
from housetick.contracts.errors import InputError
from housetick.processors.nneg.model.basis import Approach, Stress
from housetick.processors.nneg.model.book import LoansInForce, to_pence
from housetick.processors.nneg.model.break_evens import Search, searches_for
from housetick.processors.nneg.model.kernel import VALUE
from housetick.processors.nneg.model.loan_prices import PricedLoans
from housetick.processors.nneg.model.value_sums import ValueSums
from housetick.processors.nneg.model.views import BookView


class Statement:
    """How one book's statement is worked out. Money is in whole pence until it is reported."""

    def __init__(self, view: BookView, figures: BalanceSheet, *, saved_as: str = "") -> None:
        view.check_can_price()
        self._view = view
        self._figures = figures
        self._saved_as = saved_as
        self._searches = searches_for(view.pricer.basis)
        self._risk_free = Stress(name="risk-free", rates_points=-view.pricer.basis.spread_pct)
        self._deductions = _pence(figures.expenses) + _pence(figures.other_risks)
        self._effective_value = _pence(figures.value) + _pence(figures.matching_adjustment_benefit)

    def of(self, whole_book: Block) -> EffectiveValue:
        """Make every pass over a book that is in memory."""
        last = self.pass_after(()).of(whole_book)
        while last.statement is None:
            last = self.pass_after(last.trials).of(whole_book)
        return last.statement

    def pass_after(self, trials: Sequence[Trial]) -> Calculation[StatementPass]:
        """Return the pass that follows some trials. The first follows none."""
        levels = self._next_levels(trials) if trials else {}
        return self._trying(levels, trials) if levels else self._as_assumed(trials)

    def _next_levels(self, trials: Sequence[Trial]) -> dict[Search, float]:
        return {search: level for search in self._searches if (level := search.next_level(trials)) is not None}

    def _headroom(self, loan_value: int) -> int:
        return loan_value - self._deductions - self._effective_value

    def _trying(self, levels: dict[Search, float], earlier: Sequence[Trial]) -> Calculation[StatementPass]:
        stresses = [search.stress_at(level, self._risk_free) for search, level in levels.items()]

        def sums_of(block: Block) -> Sums:
            loans = LoansInForce(block, self._view.table, self._view.pricer)
            return Sums(loan_values=np.array([to_pence(loans.figures(stress)[:, VALUE]).sum() for stress in stresses]))

        def result_from(sums: Sums) -> StatementPass:
            trials = [
                Trial(assumption=search.assumption, level_pct=level, headroom_pence=self._headroom(loan_value))
                for (search, level), loan_value in zip(levels.items(), sums["loan_values"].tolist(), strict=True)
            ]
            return StatementPass(trials=(*earlier, *trials))

        return Calculation(sums_of=sums_of, result_from=result_from)

    def _as_assumed(self, earlier: Sequence[Trial]) -> Calculation[StatementPass]:
        view = self._view

        def sums_of(block: Block) -> Sums:
            loans = PricedLoans(block, table=view.table, pricer=view.pricer, stress=self._risk_free)
            linked_loans = np.array([block.column("linked").sum()])
            return Sums(values=ValueSums.of(loans).as_array(), linked=linked_loans).plus(view.footing_sums(block))

        def result_from(sums: Sums) -> StatementPass:
            values = ValueSums.from_array(sums["values"])
            if not values.any_has_a_price:
                raise InputError(
                    f'No loan of "{view.portfolio}" has a price, so it has no economic value. Its totals say why.'
                )
            headroom = self._headroom(values.loan_value)
            trials = tuple(earlier) or tuple(
                Trial(assumption=search.assumption, level_pct=search.assumed_pct, headroom_pence=headroom)
                for search in self._searches
            )
            if self._next_levels(trials):
                return StatementPass(trials=trials)
            return StatementPass(statement=self._statement(sums, values, trials))

        return Calculation(sums_of=sums_of, result_from=result_from)

    def _statement(self, sums: Sums, values: ValueSums, trials: Sequence[Trial]) -> EffectiveValue:
        view = self._view
        figures = self._figures
        headroom = self._headroom(values.loan_value)
        cannot_be_told = headroom <= 0 and values.unpriced_loans > 0
        return EffectiveValue(
            portfolio=view.portfolio,
            version=view.market.version,
            as_at=view.as_at,
            footing=view.footing_from(sums, *self._notes(values, has_linked_loans=bool(sums["linked"][0]))),
            balance_sheet_name=self._saved_as,
            balance_sheet_day=figures.day,
            loans=values.loans,
            unpriced_loans=values.unpriced_loans,
            unpriced_balance=values.unpriced_balance / 100,
            risk_free_value=(values.loan_value + values.guarantee_cost) / 100,
            expenses=_pence(figures.expenses) / 100,
            guarantee_cost=values.guarantee_cost / 100,
            other_risks=_pence(figures.other_risks) / 100,
            economic_value=(values.loan_value - self._deductions) / 100,
            balance_sheet_value=_pence(figures.value) / 100,
            matching_adjustment_benefit=_pence(figures.matching_adjustment_benefit) / 100,
            effective_value=self._effective_value / 100,
            headroom=headroom / 100,
            met=None if cannot_be_told else headroom > 0,
            break_evens=tuple(search.break_even(trials) for search in self._searches),
        )

    def _notes(self, values: ValueSums, *, has_linked_loans: bool) -> list[str]:
        pricer = self._view.pricer
        figures = self._figures
        notes = []
        if values.unpriced_loans:
            notes.append(
                f"{values.on_unpriced}, and so no part in the economic value, the headroom or the break-evens."
            )
        if figures.day and figures.day != pricer.day:
            notes.append(
                f"The balance sheet's figures are of {figures.day}, and the loans are priced on {pricer.day}. "
                f"To compare like with like, add --on {figures.day}."
            )
        if pricer.basis.approach is Approach.REAL_WORLD:
            notes.append(
                "This is a real-world basis, and the test is meant for one with a deferment rate. "
                "Its growth rate is varied in place of that."
            )
        if pricer.basis.spread_pct:
            notes.append(
                f"The basis's spread of {pricer.basis.spread_pct:g}% is left out, because the economic value is "
                "risk-free. So the cost of the guarantee differs from that in the book's totals."
            )
        if has_linked_loans:
            notes.append(
                "For index-linked loans, the deferment or growth rate has no effect, the volatility moves by as many "
                "points from their own, and a fall in prices lowers the balances too."
            )
        return notes


def _pence(pounds: float) -> int:
    return round(pounds * 100)
