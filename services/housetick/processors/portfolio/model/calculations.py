"""Each calculation over a whole book, defined once for the commands, the Python functions and the workers.

movement.py and bridge.py have those that compare two books, and views.py has slices.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from housetick.books.sums import Calculation, Sums
from housetick.contracts.portfolio import Valuation
from housetick.contracts.risk import Light, ReverseStress, Risk, Scenario, View, WhatIf
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.reverse_stress import breaking_points, fall_sums
from housetick.processors.portfolio.model.risk import risk_from, risk_sums
from housetick.processors.portfolio.model.stress import scenario_notes, scenario_sums, stress_result


def valuation(inputs: ValuationInputs, *, version: int) -> Calculation[Valuation]:
    """The totals, and their splits by band, region, type and index level."""
    return Calculation(sums_of=inputs.sums, result_from=partial(inputs.valuation, version=version))


def risk(
    inputs: ValuationInputs, *, version: int, lights_before: Mapping[str, Light] | None = None
) -> Calculation[Risk]:
    """Every scenario and limit, the value bands, and the revaluations that are due."""
    return Calculation(
        sums_of=partial(risk_sums, inputs=inputs),
        result_from=partial(risk_from, inputs=inputs, version=version, lights_before=lights_before or {}),
    )


def what_if(inputs: ValuationInputs, view: View, *, version: int) -> Calculation[WhatIf]:
    """One scenario in full. A view that has no scenario gets one in which prices do not move."""
    scenario = inputs.scenario(view) or Scenario()

    def result_from(sums: Sums) -> WhatIf:
        result = stress_result(sums, view.scenario, scenario)
        worst_year_sums = sums.part(str(result.worst.year))
        valuation = inputs.valuation(worst_year_sums, version)
        notes = (*valuation.notes, *scenario_notes(view.scenario, scenario, inputs, sums))
        return WhatIf(result=result, valuation=replace(valuation, notes=notes))

    return Calculation(sums_of=partial(scenario_sums, inputs=inputs, scenario=scenario), result_from=result_from)


def reverse_stress(inputs: ValuationInputs) -> Calculation[ReverseStress]:
    """The fall in prices that would break each limit."""
    return Calculation(sums_of=partial(fall_sums, inputs=inputs), result_from=partial(breaking_points, inputs=inputs))
