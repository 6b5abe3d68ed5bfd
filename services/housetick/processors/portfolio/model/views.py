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
from housetick.processors.portfolio.model.credit.assumptions import assumption_sums, notes_on_assumptions
from housetick.processors.portfolio.model.credit.catalogue import credit_inputs_of, whole_catalogue
from housetick.processors.portfolio.model.credit.columns import credit_rows
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_columns import NOT_DUE, loan_rows
from housetick.processors.portfolio.model.loan_measures import EXPECTED_LOSSES, HAS_EXPECTED_LOSS
from housetick.processors.portfolio.model.stress import (
    filter_sums_by_scenario,
    headline_sums,
    notes_on_scenarios,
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
    return inputs.weighted_scenarios if EXPECTED_LOSS in view.slice.measures else {}


def valued_loans(block: Block, inputs: ValuationInputs, view: View) -> CreditLoans:
    """Value some loans as they are, or in the worst year of the view's scenario."""
    scenario = inputs.scenario(view)
    if scenario is None:
        return CreditLoans(block, inputs)
    return CreditLoans(block, inputs, scenario, view.worst_years.of(view.scenario, scenario))


def catalogue_in(inputs: ValuationInputs, view: View) -> Catalogue[CreditLoans]:
    """Return the columns and measures that a view has. With no scenario, the expected loss is the weighted one."""
    if inputs.scenario(view):
        return whole_catalogue(inputs, stressed=True)
    weighted = inputs.weighted_scenarios
    return whole_catalogue(inputs, more_measures=[_weighted_loss(weighted, view.worst_years)] if weighted else [])


def _weighted_loss(scenarios: Mapping[str, Scenario], years: WorstYears) -> Measure[CreditLoans]:
    """Return the measure that weights each scenario's expected loss, just as the book's own figure does."""

    @lru_cache(maxsize=len(scenarios))
    def under(name: str, loans: CreditLoans) -> CreditLoans:
        return valued_loans(loans.block, loans.inputs, View(scenario=name, worst_years=years))

    def losses_under(name: str) -> Amount[CreditLoans]:
        return lambda loans: EXPECTED_LOSSES(under(name, loans))

    def has_a_loss_under_any(loans: CreditLoans) -> Flags:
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


def credit_inputs_in(inputs: ValuationInputs, view: View) -> object:
    """Return what the view's slice depends on because it has credit figures, or None if it has none."""
    return credit_inputs_of(inputs, columns_named=view.slice.columns_named, measures_named=view.slice.measures)


def sliced(inputs: ValuationInputs, view: View, *, version: int) -> Calculation[Slice]:
    """The view's slice. Under a scenario, its filter and its groups go by that scenario's values too."""
    slicer = Slicer(view.slice, catalogue_in(inputs, view))
    scenario = inputs.scenario(view)
    has_credit = credit_inputs_in(inputs, view) is not None
    scenarios = inputs.weighted_scenarios if has_credit and not scenario else _scenarios_under(inputs, view)

    def sums_of(block: Block) -> Sums:
        loans = valued_loans(block, inputs, view)
        sums = slicer.sums(loans)
        sums["regions"] = loans_by_region(block, inputs.table)
        sums |= filter_sums_by_scenario(block, inputs, scenarios)
        if has_credit:
            sums |= assumption_sums(loans)
        return sums

    def result_from(sums: Sums) -> Slice:
        notes = dating_notes(inputs.table, inputs.market)
        notes += stale_notes(book_freshness(sums["regions"], inputs.table, inputs.market))
        notes += notes_on_scenarios(scenarios, inputs, sums)
        if has_credit:
            notes += notes_on_assumptions(sums, inputs)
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


def picker(inputs: ValuationInputs, view: View, *, of_credit: bool = False) -> Picker[CreditLoans]:
    """Return what lists the loans that a view asks for, with their values or else with their credit figures."""
    if view.only is LoanFilter.REFERRED and (inputs.scenario(view) or not inputs.calibration):
        raise InputError(
            f'Referrals need a calibration in the settings of "{inputs.portfolio}", such as "{FIVE_AREAS}", '
            "and no scenario."
        )
    query = replace(view.loans, where=(*view.loans.where, _ONLY[view.only])) if view.only else view.loans
    work_out = partial(valued_loans, inputs=inputs, view=view)
    return Picker(query, catalogue_in(inputs, view), work_out=work_out, export=credit_rows if of_credit else loan_rows)
