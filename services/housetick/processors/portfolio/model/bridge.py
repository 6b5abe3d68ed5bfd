"""The bridge of a book of mortgages: its measures, and what a reader should know. walk.py has its steps."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from housetick.books.block import Block
from housetick.books.bridging.bridger import Bridger, measure_names
from housetick.books.bridging.comparison import Comparison
from housetick.books.bridging.cutting import Cut
from housetick.books.bridging.matching import has_home_ids
from housetick.books.price_age import book_freshness, loans_by_region
from housetick.books.slicing.measures import Known, Measure
from housetick.books.sums import Calculation, Sums
from housetick.contracts.bridges import AskedBridge, Bridge, BridgeEnd, BridgeQuery
from housetick.contracts.choices import BookKind
from housetick.contracts.credit import EXPECTED_CREDIT_LOSS, MONTHLY_PAYMENTS, RISK_WEIGHTED_ASSETS
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import stale_notes
from housetick.contracts.portfolio import SCENARIO
from housetick.contracts.risk import EXPECTED_LOSS, Scenario, View, WorstYears
from housetick.contracts.slices import MeasureUnit, SliceQuery
from housetick.market.panel import Flags
from housetick.market.series import Ints
from housetick.processors.portfolio.model.bridge_ends import BridgedLoans, End, Loss
from housetick.processors.portfolio.model.credit.catalogue import whole_catalogue
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_measures import EXPECTED_LOSSES, HAS_EXPECTED_LOSS
from housetick.processors.portfolio.model.stress import filter_sums_by_scenario, notes_on_scenarios
from housetick.processors.portfolio.model.valuation import MODEL_REVISION, label_of
from housetick.processors.portfolio.model.views import catalogue_in, worst_years
from housetick.processors.portfolio.model.walk import REDEEMED_LOANS, STEPS, STEPS_WITH_CREDIT, Walk

_USUAL_MEASURES = ("balance", "indexed_value", "weighted_ltv_pct", "negative_equity_loans", "negative_equity_balance")
_OTHER_MEASURES = (EXPECTED_LOSS, "loans", "aggregate_ltv_pct", "shortfall")
_CREDIT_MEASURES = (
    MONTHLY_PAYMENTS,
    "weighted_rate_pct",
    "payment_shock",
    EXPECTED_CREDIT_LOSS,
    "loss_coverage_pct",
    "regulatory_value",
    RISK_WEIGHTED_ASSETS,
    "risk_weight_pct",
    "capital",
)
_OF_CREDIT_LOSS = (EXPECTED_CREDIT_LOSS, "loss_coverage_pct")
_BY_REGION = "loans by region"
_WITH_HOME_IDS = "loans with home ids"
_OPENING_SHOCKS = "opening shocks"
_CLOSING_SHOCKS = "closing shocks"


class MortgageBridge(Comparison[Bridge]):
    """A query that has been checked against both ends."""

    def __init__(self, asked: AskedBridge, *, old_inputs: ValuationInputs, inputs: ValuationInputs) -> None:
        query = asked.query
        self._query = query
        old_scenarios = _scenarios_of(old_inputs, query)
        scenarios = _scenarios_of(inputs, query)
        if query.scenario and not old_scenarios and not scenarios:
            raise NotFoundError.among(SCENARIO, query.scenario, inputs.scenarios)
        usual = (*_USUAL_MEASURES, EXPECTED_LOSS) if old_scenarios or scenarios else _USUAL_MEASURES
        names = measure_names(query.measures, usual=usual, others=(*_OTHER_MEASURES, *_CREDIT_MEASURES))
        losses = [name for name in names if name in (EXPECTED_LOSS, *_OF_CREDIT_LOSS)]
        self._follows_loss = bool(losses)
        if losses and not old_scenarios and not scenarios:
            raise InputError(f"{losses[0]} needs scenarios that have weights, or the name of a scenario.")
        if query.scenario and not losses:
            raise InputError(
                f"A scenario bears only on {EXPECTED_LOSS} and {EXPECTED_CREDIT_LOSS}. Add one of those measures, or "
                "leave the scenario out."
            )
        follows_credit = any(name in _CREDIT_MEASURES for name in names)

        def end(its_inputs: ValuationInputs, its_scenarios: dict[str, Scenario], worst_years: WorstYears) -> End:
            return End(
                inputs=its_inputs,
                scenarios=its_scenarios if EXPECTED_LOSS in names else {},
                worst_years=worst_years,
                credit_scenarios=its_scenarios if follows_credit else None,
            )

        self._opening = end(old_inputs, old_scenarios, asked.opening.worst_years)
        self._closing = end(inputs, scenarios, asked.closing.worst_years)
        # Only one end may have scenarios, so the measures are those of a book that has.
        measure_named = whole_catalogue(inputs, stressed=True).measure
        self._bridger: Bridger[Any] = Bridger(
            measures=[self._expected_loss() if name == EXPECTED_LOSS else measure_named(name) for name in names],
            first_step=REDEEMED_LOANS,
            steps=STEPS_WITH_CREDIT if follows_credit else STEPS,
            cut=Cut.of(query.by, opening=whole_catalogue(old_inputs), closing=whole_catalogue(inputs)),
        )

    def sums(self, *, old_block: Block, block: Block) -> Sums:
        walk = Walk(old_block=old_block, old_end=self._opening, block=block, end=self._closing)
        sums = self._bridger.sums(walk.crossing())
        sums[_WITH_HOME_IDS] = np.array([_loans_with_home_ids(old_block), _loans_with_home_ids(block)])
        sums[_BY_REGION] = loans_by_region(block, self._closing.inputs.table)
        opening_shocks = filter_sums_by_scenario(old_block, self._opening.inputs, self._opening.all_scenarios)
        closing_shocks = filter_sums_by_scenario(block, self._closing.inputs, self._closing.all_scenarios)
        sums |= opening_shocks.within(_OPENING_SHOCKS)
        sums |= closing_shocks.within(_CLOSING_SHOCKS)
        return sums

    def result_from(self, sums: Sums) -> Bridge:
        inputs = self._closing.inputs
        stale_prices = stale_notes(book_freshness(sums[_BY_REGION], inputs.table, inputs.market))
        return self._bridger.bridge_from(
            sums,
            notes=[*_notes_on_home_ids(sums), *self._notes_on_both_ends(sums), *stale_prices],
            portfolio=inputs.portfolio,
            kind=BookKind.MORTGAGE,
            model_revision=MODEL_REVISION,
            opening=_described(self._opening.inputs),
            closing=_described(inputs),
            scenario=self._query.scenario,
        )

    def _expected_loss(self) -> Measure[Any]:
        """Return the measure that has an amount for each scenario of each end. At any stage, one end's are all zero."""
        old_losses = [Loss(name, is_closing=False) for name in self._opening.scenarios]
        losses = [Loss(name, is_closing=True) for name in self._closing.scenarios]
        old_figure = self._figure_of_loss(self._opening)
        closing_figure = self._figure_of_loss(self._closing)

        def figure(*pence: int) -> float:
            return (old_figure(*pence[: len(old_losses)]) or 0.0) + (closing_figure(*pence[len(old_losses) :]) or 0.0)

        has_scenarios_throughout = old_losses and losses
        lacking = HAS_EXPECTED_LOSS.lacking if has_scenarios_throughout else "no scenario, value or probability"
        scenario = self._query.scenario
        return Measure(
            name=EXPECTED_LOSS,
            label=f'Expected loss under "{scenario}"' if scenario else "Expected loss, weighted",
            unit=MeasureUnit.POUNDS,
            amounts=tuple(partial(_pence_of, loss) for loss in (*old_losses, *losses)),
            figure=figure,
            known=Known(marked=_has_any_loss, lacking=lacking),
        )

    def _figure_of_loss(self, end: End) -> Callable[..., float | None]:
        """Return what makes one end's figure from the loss under each of its scenarios, just as a slice does."""
        if not end.scenarios:
            return lambda: None
        return catalogue_in(end.inputs, View(scenario=self._query.scenario)).measure(EXPECTED_LOSS).figure

    def _notes_on_both_ends(self, sums: Sums) -> list[str]:
        wanted = f'scenario "{self._query.scenario}"' if self._query.scenario else "scenario that has a weight"
        notes = []
        for when, end, shock_sums in (
            ("At the start", self._opening, sums.part(_OPENING_SHOCKS)),
            ("At the end", self._closing, sums.part(_CLOSING_SHOCKS)),
        ):
            if self._follows_loss and not end.all_scenarios:
                notes.append(f"{when}, there is no {wanted}.")
            notes += [f"{when}: {note}" for note in notes_on_scenarios(end.all_scenarios, end.inputs, shock_sums)]
        return notes


def _scenarios_of(inputs: ValuationInputs, query: BridgeQuery) -> dict[str, Scenario]:
    """Return the scenarios that one end's expected loss rests on."""
    if query.scenario:
        return {name: scenario for name, scenario in inputs.scenarios.items() if name == query.scenario}
    return inputs.weighted_scenarios


def worst_years_at_one_end(inputs: ValuationInputs, query: BridgeQuery) -> Calculation[WorstYears]:
    """Find the worst year of each scenario that one end's expected loss rests on. A bridge must be told these."""
    view = View()
    if query.may_follow_loss and _scenarios_of(inputs, query):
        view = View(scenario=query.scenario, slice=SliceQuery(measures=(EXPECTED_LOSS,)))
    return worst_years(inputs, view)


def _pence_of(loss: Loss, loans: BridgedLoans) -> Ints:
    if loss not in loans.under:
        return np.zeros(len(loans.block), np.int64)
    return EXPECTED_LOSSES(loans.under[loss])


def _has_any_loss(loans: BridgedLoans) -> Flags:
    has_one = np.zeros(len(loans.block), np.bool_)
    for stressed in loans.under.values():
        has_one |= HAS_EXPECTED_LOSS.marked(stressed)
    return has_one


def _loans_with_home_ids(block: Block) -> int:
    return block.frame["home_id"].count() if has_home_ids(block) else 0


def _notes_on_home_ids(sums: Sums) -> list[str]:
    at_the_start, at_the_end = sums[_WITH_HOME_IDS].tolist()
    if bool(at_the_start) == bool(at_the_end):
        return []
    return [
        f"Only the {'closing' if at_the_end else 'opening'} book has home ids. A loan that gains or loses one counts "
        "as redeemed, and as new."
    ]


def _described(inputs: ValuationInputs) -> BridgeEnd:
    market = inputs.market
    return BridgeEnd(
        portfolio=inputs.portfolio, version=market.version, as_at=label_of(inputs.table.as_at), day=market.day
    )
