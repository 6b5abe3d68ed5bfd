"""Naming what a study is given and does not use."""

from collections.abc import Collection, Iterator

from housetick.market.market import Market
from housetick.processors.affordability.model.alignments import Alignments
from housetick.processors.affordability.model.definition import UNNAMED_AREA, Study
from housetick.processors.affordability.model.inputs import Inputs, series_named_by

_MOST_AREAS_NAMED = 5


def keys_with_no_effect(study: Study) -> Iterator[str]:
    """Yield a sentence for each key that the study's profile, tax mode or other keys leave unused."""
    yield from _unused_taxes(study)
    yield from _unused_periods_and_prices(study)
    yield from _unused_earlier_figures(study)
    yield from _unused_earners(study)
    if study.areas:
        left_out = study.area.keys() - set(study.areas)
        if left_out:
            yield f"the inputs for {_listed(left_out)} are not used, because `areas` leaves them out."


def _unused_taxes(study: Study) -> Iterator[str]:
    layers: list[Inputs] = [study, *study.area.values()]
    is_given = {
        "tax_rate_pct": any(layer.tax_rate_pct is not None for layer in layers),
        "state_tax_pct": any(layer.state_tax_pct is not None for layer in layers),
        "tax_years": bool(study.tax_years),
    }
    if study.profile == "uk":
        unused_keys = ["tax_rate_pct", "state_tax_pct", "tax_years"]
        reason = "the UK profile has no tax relief"
    elif study.tax_mode == "itemising":
        unused_keys = ["tax_rate_pct"]
        reason = "the itemising test sets the tax rate"
    else:
        unused_keys = ["state_tax_pct", "tax_years"]
        reason = 'tax_mode is not "itemising"'
    for key in unused_keys:
        if is_given[key]:
            yield f"{key} has no effect, because {reason}."
    if study.stamp_duty and study.profile != "uk":
        yield 'stamp_duty has no effect, because the profile is not "uk".'


def _unused_periods_and_prices(study: Study) -> Iterator[str]:
    inputs_of_areas = [study.inputs_for(area) for area in (UNNAMED_AREA, *study.area)]
    has_base_value = any(inputs.base_value is not None for inputs in inputs_of_areas)
    if not has_base_value and any(inputs.base_period is not None for inputs in inputs_of_areas):
        yield "base_period has no effect without base_value."
    has_sale_prices = any(inputs.has_sale_prices for inputs in inputs_of_areas)
    if not has_sale_prices and any(inputs.prices_period is not None for inputs in inputs_of_areas):
        yield "prices_period has no effect without sales, sale_prices or price_quantiles."
    if any(inputs.sale_prices and inputs.price_quantiles for inputs in inputs_of_areas):
        yield "price_quantiles has no effect where there are sale prices too."


def _unused_earners(study: Study) -> Iterator[str]:
    layers: list[Inputs] = [study, *study.area.values()]
    if all(layer.earners is None for layer in layers):
        return
    if all(layer.pay is None for layer in layers):
        yield "earners has no effect without pay. Give one earner's pay as `pay`, in place of `income`."
    elif study.earners is None:
        paid_areas = [area for area in (UNNAMED_AREA, *study.area) if study.inputs_for(area).pay is not None]
        if any(area == UNNAMED_AREA or study.area[area].earners is None for area in paid_areas):
            yield "earners is given only for some areas, so any other with pay has one earner. Give it for all."


def _unused_earlier_figures(study: Study) -> Iterator[str]:
    inputs_of_areas = [study.inputs_for(area) for area in (UNNAMED_AREA, *study.area)]
    for name in sorted({name for inputs in inputs_of_areas for name in inputs.earlier or {}}):
        if not any(series_named_by(getattr(inputs, name)) for inputs in inputs_of_areas):
            yield f"earlier.{name} has no effect, because {name} follows no series."


def earlier_series_not_found(name: str, study: Study, market: Market) -> list[str]:
    """Return a sentence for each `earlier` series that no area has. No result shows it: the history is only shorter."""
    alignments = Alignments(market, study.result_frequency)
    wanted = set()
    found = set()
    for area in study.areas_in(market.series):
        for series_name in study.inputs_for(area).earlier_series_names():
            wanted.add(series_name)
            if alignments.published(series_name, area):
                found.add(series_name)
    return [
        f'affordability "{name}" takes earlier figures from "{series_name}", which is in none of the files, so its '
        "history may start later."
        for series_name in sorted(wanted - found)
    ]


def areas_with_no_prices(name: str, study: Study, market: Market) -> list[str]:
    """Return a sentence about any areas that have inputs and are not studied, as when a code is mistyped."""
    if study.areas:
        return []
    alignments = Alignments(market, study.result_frequency)
    studied = study.areas_in(market.series)
    left_out = study.area.keys() - {alignments.code_among(study.area, area) for area in studied}
    if not left_out:
        return []
    return [
        f'affordability "{name}" has inputs for {_listed(left_out)}, and no price series for them, so they are not '
        "used. Check the codes, or give their prices."
    ]


def _listed(areas: Collection[str]) -> str:
    """Name the first few areas, and count the rest."""
    named = ", ".join(f'"{area}"' for area in sorted(areas)[:_MOST_AREAS_NAMED])
    if len(areas) <= _MOST_AREAS_NAMED:
        return named
    return f"{named} and {len(areas) - _MOST_AREAS_NAMED:,} other areas"
