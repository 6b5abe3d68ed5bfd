"""Naming what a study is given and does not use."""

from collections.abc import Collection, Iterator

from housetick.processors.affordability.model.definition import Inputs, Study

_AREAS_NAMED = 5


def keys_with_no_effect(study: Study) -> Iterator[str]:
    """Yield a sentence for each key that the study's profile, tax mode or other keys leave unused."""
    layers: list[Inputs] = [study, *study.area.values()]
    if study.profile == "uk":
        unused_taxes = ["tax_rate_pct", "state_tax_pct", "tax_years"]
        reason = "the UK profile has no tax relief"
    elif study.tax_mode == "itemising":
        unused_taxes = ["tax_rate_pct"]
        reason = "the itemising test sets the tax rate"
    else:
        unused_taxes = ["state_tax_pct", "tax_years"]
        reason = 'tax_mode is not "itemising"'
    for key in unused_taxes:
        if any(getattr(layer, key, None) not in (None, ()) for layer in layers):
            yield f"{key} has no effect, because {reason}."
    if study.stamp_duty and study.profile != "uk":
        yield 'stamp_duty has no effect, because the profile is not "uk".'

    combined = [study.inputs_for(area) for area in ("", *study.area)]
    has_base_value = any(inputs.base_value is not None for inputs in combined)
    if not has_base_value and any(inputs.base_period is not None for inputs in combined):
        yield "base_period has no effect without base_value."
    has_prices = any(inputs.sale_prices or inputs.price_quantiles for inputs in combined)
    if not has_prices and any(inputs.prices_period is not None for inputs in combined):
        yield "prices_period has no effect without sales, sale_prices or price_quantiles."
    if any(inputs.sale_prices and inputs.price_quantiles for inputs in combined):
        yield "price_quantiles has no effect where there are sale prices too."
    if study.areas and (left_out := study.area.keys() - set(study.areas)):
        yield f"the inputs for {_listed(left_out)} are not used, because `areas` leaves them out."


def areas_with_no_prices(name: str, study: Study, series: Collection[str]) -> list[str]:
    """Return a sentence about any areas that have inputs and are not studied, as when a code is mistyped."""
    if study.areas or not (left_out := study.area.keys() - set(study.areas_in(series))):
        return []
    return [
        f'affordability "{name}" has inputs for {_listed(left_out)}, and no price series for them, so they are not '
        "used. Check the codes, or give their prices."
    ]


def _listed(areas: Collection[str]) -> str:
    named = ", ".join(f'"{area}"' for area in sorted(areas)[:_AREAS_NAMED])
    return f"{named} and {len(areas) - _AREAS_NAMED:,} other areas" if len(areas) > _AREAS_NAMED else named
