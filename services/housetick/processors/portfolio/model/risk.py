"""A portfolio's risk: partial sums that add up, and the scenarios, limits and bands made from them."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from housetick.books.block import Block
from housetick.books.sums import Part, Sums
from housetick.contracts.risk import Exposure, Light, LimitStatus, Risk, StressResult
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.credit.catalogue import credit_inputs_of
from housetick.processors.portfolio.model.filtered_limits import (
    filtered_limit_sums,
    filtered_limits,
    filtered_share,
    problem_with_limit,
)
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.limits import light_of, share_of
from housetick.processors.portfolio.model.stress import (
    headline_sums,
    notes_on_scenarios,
    notes_on_weights,
    stress_result,
)
from housetick.processors.portfolio.model.valuation import MODEL_REVISION, label_of, narrow_edges_bp
from housetick.processors.portfolio.model.value_bands import value_band_sums, value_bands_from

_NO_SCENARIO = ""
_UNSTRESSED = "unstressed"
_FILTERED_LIMITS = "filtered limits"
_VALUE_BANDS = "value bands"


class _WorstYear(NamedTuple):
    """The worst year of a scenario."""

    position: int
    """Its position among the scenario's years."""
    sums: Sums


def risk_sums(block: Block, inputs: ValuationInputs) -> Sums:
    """Return the sums of the valuation, with those of each scenario and of the calibration's bands."""
    return joined_risk_sums({name: part.sums_of(block) for name, part in risk_parts(inputs).items()}, inputs)


def risk_parts(inputs: ValuationInputs) -> dict[str, Part]:
    """Return the parts of the `risk_sums` by name, each with only the inputs that its own sums depend on."""
    settings = inputs.settings
    of_every_pass = (inputs.table, settings.ltv_bands_pct, inputs.due)
    read_by_filters = (settings, inputs.under_the_bands)
    edges_bp = _edges_summed(inputs, _NO_SCENARIO)
    parts = {_UNSTRESSED: Part(inputs=(of_every_pass, edges_bp), sums_of=partial(inputs.sums, thresholds_bp=edges_bp))}
    for name, scenario in inputs.scenarios.items():
        edges_bp = _edges_summed(inputs, name)
        has_filters = any(shock.where for shock in scenario.shocks)
        parts[_part_of_scenario(name)] = Part(
            inputs=(of_every_pass, edges_bp, scenario, read_by_filters if has_filters else None),
            sums_of=partial(headline_sums, inputs=inputs, scenario=scenario, thresholds_bp=edges_bp),
        )
    for name in (_NO_SCENARIO, *inputs.scenarios):
        if limits := filtered_limits(inputs, name):
            of_credit = credit_inputs_of(
                inputs,
                columns_named=[column for limit in limits.values() for column in limit.columns_named],
                measures_named=[limit.measure for limit in limits.values() if limit.measure],
            )
            parts[_part_of_filtered_limits(name)] = Part(
                inputs=(of_every_pass, read_by_filters, inputs.scenarios.get(name), limits, of_credit),
                sums_of=partial(filtered_limit_sums, inputs=inputs, scenario_name=name),
            )
    if calibration := inputs.calibration:
        parts[_VALUE_BANDS] = Part(
            inputs=(inputs.table, inputs.under_the_bands, settings.refer_band, settings.refer_ltv_pct),
            sums_of=lambda block: Sums({_VALUE_BANDS: value_band_sums(block.homes, inputs, calibration)}),
        )
    return parts


def joined_risk_sums(by_part: Mapping[str, Sums], inputs: ValuationInputs) -> Sums:
    """Join the sums of the `risk_parts`.

    A scenario's sums go under its position among the scenarios, because its name could be any text.
    """
    sums = _with_limits_thresholds(by_part[_UNSTRESSED], inputs, _NO_SCENARIO)
    for position, name in enumerate(inputs.scenarios):
        sums |= _with_limits_thresholds(by_part[_part_of_scenario(name)], inputs, name).within(str(position))
    for name in (_NO_SCENARIO, *inputs.scenarios):
        sums |= by_part.get(_part_of_filtered_limits(name), Sums()).within(_FILTERED_LIMITS)
    if inputs.calibration:
        sums |= by_part[_VALUE_BANDS]
    return sums


def _edges_summed(inputs: ValuationInputs, scenario_name: str) -> tuple[int, ...]:
    """Return the LTVs above which a part sums loans. A new limit at the edge of a band then needs no new sums."""
    return narrow_edges_bp(inputs.settings, inputs.thresholds_bp(scenario_name))


def _with_limits_thresholds(sums: Sums, inputs: ValuationInputs, scenario_name: str) -> Sums:
    """Keep only those rows of a part's `above` that its limits read. All of them might not fit in a message."""
    edges_bp = _edges_summed(inputs, scenario_name)
    rows = [edges_bp.index(threshold) for threshold in inputs.thresholds_bp(scenario_name)]
    return Sums({key: array.take(rows, axis=0) if key.endswith("above") else array for key, array in sums.items()})


def _part_of_scenario(name: str) -> str:
    return f"scenario {name}"


def _part_of_filtered_limits(scenario_name: str) -> str:
    return f"{_FILTERED_LIMITS} {scenario_name}"


def risk_from(sums: Sums, inputs: ValuationInputs, *, version: int, lights_before: Mapping[str, Light]) -> Risk:
    """Turn the `risk_sums` of a whole book into its risk. The limits' hysteresis starts from `lights_before`."""
    results = []
    worst_years = {}
    for position, (name, scenario) in enumerate(inputs.scenarios.items()):
        all_years = sums.part(str(position))
        result = stress_result(all_years, name, scenario)
        results.append(result)
        worst_years[name] = _WorstYear(
            position=scenario.years.index(result.worst.year), sums=all_years.part(str(result.worst.year))
        )

    limits = []
    for name, limit in inputs.limits.items():
        value_pct, note = _measured(name, inputs, sums=sums, worst_years=worst_years)
        status = LimitStatus(
            name=name,
            status=light_of(limit, value_pct, before=lights_before.get(name, Light.GREEN)),
            value_pct=value_pct,
            amber_pct=limit.amber_pct,
            red_pct=limit.red_pct,
            note=note,
            meaning=limit.meaning,
        )
        limits.append(status)

    weighted = [result for result in results if result.weight_pct]
    notes = [*inputs.notes(sums), *_expected_loss_notes(weighted)]
    notes += notes_on_scenarios(inputs.scenarios, inputs, sums)
    for name, limit in inputs.limits.items():
        if problem := problem_with_limit(limit, inputs):
            notes.append(f'The limit "{name}" is not being measured. {problem}')
    bands = None
    if inputs.calibration:
        bands = value_bands_from(sums[_VALUE_BANDS], inputs.settings.calibration_in_use)

    totals = sums["totals"].tolist()
    return Risk(
        portfolio=inputs.portfolio,
        version=version,
        model_revision=MODEL_REVISION,
        as_at=label_of(inputs.table.as_at),
        ages_at=label_of(inputs.ages_at),
        due_loans=totals[kernel.DUE],
        due_balance=totals[kernel.DUE_BALANCE] / 100,
        due_by_age_loans=totals[kernel.DUE_BY_AGE],
        due_by_fall_loans=totals[kernel.DUE_BY_FALL],
        expected_loss=_expected_loss(weighted),
        scenarios=tuple(results),
        limits=tuple(limits),
        bands=bands,
        notes=tuple(notes),
    )


def _measured(
    name: str, inputs: ValuationInputs, *, sums: Sums, worst_years: Mapping[str, _WorstYear]
) -> tuple[float | None, str]:
    """Return a limit's share and its note, in the worst year of its scenario if it has one."""
    limit = inputs.limits[name]
    worst_year = worst_years.get(limit.scenario)
    if limit.scenario and worst_year is None:
        return None, f'There is no scenario "{limit.scenario}".'
    if problem := problem_with_limit(limit, inputs):
        return None, problem
    if limit.is_summed_by_loan:
        row_of_sums = sums.part(_FILTERED_LIMITS)[name][worst_year.position if worst_year else 0]
        return filtered_share(limit, row_of_sums, inputs)
    # No scenario moves a loan to another region or type.
    if worst_year is None or limit.kind is Exposure.CONCENTRATION:
        return share_of(limit, sums, inputs)
    return share_of(limit, worst_year.sums, inputs)


def _total_weight_pct(weighted: Sequence[StressResult]) -> float:
    return math.fsum(result.weight_pct for result in weighted)


def _expected_loss(weighted: Sequence[StressResult]) -> float | None:
    """Return the weighted mean of the scenarios' losses. It is the losses that are weighted, never the prices."""
    if not weighted:
        return None
    weighted_losses = sum(result.weight_pct * result.worst.expected_loss for result in weighted)
    return round(weighted_losses / _total_weight_pct(weighted), 2)


def _expected_loss_notes(weighted: Sequence[StressResult]) -> list[str]:
    if not weighted:
        return []
    notes = notes_on_weights(_total_weight_pct(weighted))
    balance = max(result.worst.balance_without_default for result in weighted)
    if balance:
        notes.append(f"Loans of £{balance:,.2f} have no probability of default, and add nothing to the expected loss.")
    return notes
