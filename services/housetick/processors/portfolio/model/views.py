"""A book of mortgages as a view asks to see it: sliced, or as a list of loans, under any scenario."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from housetick.books.block import Block
from housetick.books.dating import dating_notes
from housetick.books.price_age import book_freshness, loans_by_region
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.measures import Amount, Known, Measure
from housetick.books.slicing.picking import Picker
from housetick.books.slicing.slicer import Slicer
from housetick.books.sums import Calculation, Sums
from housetick.contracts.choices import LoanFilter
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Condition, Operator
from housetick.contracts.market import stale_notes
from housetick.contracts.portfolio import FIVE_AREAS
from housetick.contracts.risk import EXPECTED_LOSS, Scenario, View, WorstYears
from housetick.contracts.slices import MeasureUnit, Slice
from housetick.market.panel import Flags
from housetick.processors.portfolio.model.catalogue import catalogue_of
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_columns import NOT_DUE, loan_rows
from housetick.processors.portfolio.model.loan_measures import EXPECTED_LOSSES, HAS_EXPECTED_LOSS
from housetick.processors.portfolio.model.loan_values import ValuedLoans
from housetick.processors.portfolio.model.stress import (
    filter_sums_by_scenario,
    headline_sums,
    notes_on_scenarios,
    stress_in,
    stress_result,
)
from housetick.processors.portfolio.model.valuation import MODEL_REVISION, label_of

_ONLY = {
    LoanFilter.DUE: Condition(column="due", operator=Operator.DIFFERS, values=(NOT_DUE,)),
    LoanFilter.REFERRED: Condition(column="referred", operator=Operator.EQUALS, values=("yes",)),
}


def worst_years(inputs: ValuationInputs, view: View) -> Calculation[WorstYears]:
    """Find the worst year of each scenario that a view rests on. It must be told these before anything below."""
    paths = {name: scenario for name, scenario in _scenarios_under(inputs, view).items() if len(scenario.years) > 1}

    def sums_of(block: Block) -> Sums:
        sums = Sums()
        for position, scenario in enumerate(paths.values()):
            sums |= headline_sums(block, inputs, scenario, thresholds_bp=()).within(str(position))
        return sums

    def result_from(sums: Sums) -> WorstYears:
        years = {}
        for position, (name, scenario) in enumerate(paths.items()):
            years[name] = stress_result(sums.part(str(position)), name, scenario).worst.year
        return WorstYears(years)

    return Calculation(sums_of=sums_of, result_from=result_from)


def _scenarios_under(inputs: ValuationInputs, view: View) -> dict[str, Scenario]:
    if scenario := inputs.scenario(view):
        return {view.scenario: scenario}
    return _weighted_scenarios(inputs) if EXPECTED_LOSS in view.slice.measures else {}


def _weighted_scenarios(inputs: ValuationInputs) -> dict[str, Scenario]:
    return {name: scenario for name, scenario in inputs.scenarios.items() if scenario.weight_pct}


def valued_loans(block: Block, inputs: ValuationInputs, view: View) -> ValuedLoans:
    """Value some loans as they are, or in the worst year of the view's scenario."""
    scenario = inputs.scenario(view)
    if scenario is None:
        return ValuedLoans(block, inputs)
    year = view.worst_years.of(view.scenario, scenario)
    return ValuedLoans(block, inputs, stress_in(scenario, year, block=block, inputs=inputs))


def catalogue_in(inputs: ValuationInputs, view: View) -> Catalogue[ValuedLoans]:
    """Return the columns and measures that a view has. With no scenario, the expected loss is the weighted one."""
    if inputs.scenario(view):
        return catalogue_of(inputs, stressed=True)
    weighted = _weighted_scenarios(inputs)
    return catalogue_of(inputs, more_measures=[_weighted_loss(weighted, view.worst_years)] if weighted else [])


def _weighted_loss(scenarios: Mapping[str, Scenario], years: WorstYears) -> Measure[ValuedLoans]:
    """Return the measure that weights each scenario's expected loss, just as the book's own figure does."""

    @lru_cache(maxsize=len(scenarios))
    def under(name: str, loans: ValuedLoans) -> ValuedLoans:
        return valued_loans(loans.block, loans.inputs, View(scenario=name, worst_years=years))

    def losses_under(name: str) -> Amount[ValuedLoans]:
        return lambda loans: EXPECTED_LOSSES(under(name, loans))

    def has_a_loss_under_any(loans: ValuedLoans) -> Flags:
        return np.asarray(np.logical_or.reduce([HAS_EXPECTED_LOSS.marked(under(name, loans)) for name in scenarios]))

    def figure(*pence: int) -> float:
        weights = [scenario.weight_pct for scenario in scenarios.values()]
        weighted_losses = sum(weight * (loss / 100) for weight, loss in zip(weights, pence, strict=True))
        return round(weighted_losses / math.fsum(weights), 2)

    return Measure(
        name=EXPECTED_LOSS,
        label="Expected loss, weighted",
        unit=MeasureUnit.POUNDS,
        amounts=tuple(map(losses_under, scenarios)),
        figure=figure,
        known=Known(marked=has_a_loss_under_any, lacking=HAS_EXPECTED_LOSS.lacking),
    )


def sliced(inputs: ValuationInputs, view: View, *, version: int) -> Calculation[Slice]:
    """The view's slice. Under a scenario, its filter and its groups go by that scenario's values too."""
    slicer = Slicer(view.slice, catalogue_in(inputs, view))
    scenario = inputs.scenario(view)

    def sums_of(block: Block) -> Sums:
        sums = slicer.sums(valued_loans(block, inputs, view))
        sums["regions"] = loans_by_region(block, inputs.table)
        sums |= filter_sums_by_scenario(block, inputs, _scenarios_under(inputs, view))
        return sums

    def result_from(sums: Sums) -> Slice:
        notes = dating_notes(inputs.table, inputs.market)
        notes += stale_notes(book_freshness(sums["regions"], inputs.table, inputs.market))
        notes += notes_on_scenarios(_scenarios_under(inputs, view), inputs, sums)
        return slicer.slice_from(
            sums,
            notes=notes,
            portfolio=inputs.portfolio,
            version=version,
            model_revision=MODEL_REVISION,
            as_at=label_of(inputs.table.as_at),
            scenario=view.scenario,
            year=view.worst_years.of(view.scenario, scenario) if scenario else None,
        )

    return Calculation(sums_of=sums_of, result_from=result_from)


def picker(inputs: ValuationInputs, view: View) -> Picker[ValuedLoans]:
    """Return what lists the loans that a view asks for."""
    if view.only is LoanFilter.REFERRED and (inputs.scenario(view) or not inputs.calibration):
        raise InputError(
            f'Referrals need a calibration in the settings of "{inputs.portfolio}", such as "{FIVE_AREAS}", '
            "and no scenario."
        )
    query = replace(view.loans, where=(*view.loans.where, _ONLY[view.only])) if view.only else view.loans
    work_out = partial(valued_loans, inputs=inputs, view=view)
    return Picker(query, catalogue_in(inputs, view), work_out=work_out, export=loan_rows)
