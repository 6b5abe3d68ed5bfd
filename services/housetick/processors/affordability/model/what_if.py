"""Changing an area's inputs as a what-if supposes."""

from collections.abc import Mapping

from housetick.contracts.affordability import AgedInput, Supposing


def supposed_inputs(actual: Mapping[str, AgedInput], supposing: Supposing) -> dict[str, AgedInput]:
    """Return the inputs with the what-if's own figures in their place, and then with its changes made."""
    inputs = dict(actual)
    own_figures = {
        "income": supposing.income,
        "value": supposing.value,
        "rate_pct": supposing.rate_pct,
        "property_tax_pct": supposing.property_tax_pct,
        "tax_rate_pct": supposing.tax_rate_pct,
        "expected_growth_pct": supposing.expected_growth_pct,
    }
    for name, figure in own_figures.items():
        if figure is not None:
            inputs[name] = AgedInput(name=name, series="", value=figure)

    price_factor = 1 + supposing.price_change_pct / 100
    # The median price moves in step with the value, whether that is replaced or changed.
    median_price_factor = price_factor
    actual_value = actual["value"].value
    if actual_value and supposing.value:
        median_price_factor *= supposing.value / actual_value

    _change(inputs, "income", times=1 + supposing.income_change_pct / 100)
    _change(inputs, "value", times=price_factor)
    _change(inputs, "median_price", times=median_price_factor)
    _change(inputs, "rate_pct", plus=supposing.rate_change_points)
    _change(inputs, "expected_growth_pct", plus=supposing.growth_change_points)
    return inputs


def _change(inputs: dict[str, AgedInput], name: str, *, times: float = 1, plus: float = 0) -> None:
    """Change an input, if it has a figure. A changed input no longer names a series, because it is not the series'."""
    if name not in inputs or (times == 1 and plus == 0):
        return
    figure = inputs[name].value
    if figure is not None:
        inputs[name] = AgedInput(name=name, series="", value=figure * times + plus)
