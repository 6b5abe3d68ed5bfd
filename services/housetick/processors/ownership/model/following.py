"""Finding the series that a scheme or a register follows, and reading its latest figure."""

from dataclasses import replace
from datetime import date

import numpy as np

from housetick.contracts.choices import PropertyType, Status
from housetick.contracts.market import Measure
from housetick.contracts.ownership import SchemeInput
from housetick.contracts.periods import Period
from housetick.market.house_prices import price_series
from housetick.market.market import Market
from housetick.market.series import STATUSES, Series


def usable_series(market: Market, name: str, measure: Measure) -> Series | None:
    """Return a series without its gaps and forecasts. Return None if that leaves nothing, or it has another measure."""
    series = market.find(name)
    if series is None or series.measure is not measure:
        return None
    has_figure = ~np.isnan(series.values)
    is_forecast = series.statuses == STATUSES.index(Status.FORECAST)
    usable = has_figure & ~is_forecast
    return series.take(usable) if usable.any() else None


def nearest_price_series(market: Market, area: str, property_type: PropertyType, *, since: date) -> str:
    """Return the name of the nearest UK House Price Index series that reaches back to a day.

    The area's own prices for the type of home are tried first, then its prices for all types, and then those of the
    areas that contain it. If none will do, the area's own series is named, so that a message can say what is missing.
    """
    geography = market.geography
    for code in (*geography.successors(area), area, *geography.containing(area)):
        for type_tried in (property_type, PropertyType.UNKNOWN):
            name = price_series(code, type_tried)
            series = usable_series(market, name, Measure.LEVEL)
            if series is not None and series.frequency.first_day(series.periods[0]) <= since:
                return name
    return price_series(area, property_type)


def rate_input(market: Market, *, name: str, rate: str | float) -> SchemeInput:
    """Return a rate that is stated as a number, or the latest figure of the series that it names."""
    if not isinstance(rate, str):
        return SchemeInput(name=name, series="", value=rate)
    series = usable_series(market, rate, Measure.RATE)
    if series is None:
        return _missing_input(market, name=name, series_name=rate, measure=Measure.RATE)
    return _latest_input(series, name=name, series_name=rate)


def index_input(market: Market, *, name: str, series_name: str, base_period: Period) -> SchemeInput:
    """Return an index's latest figure, and its figure in the base period or else the last one before that."""
    series = usable_series(market, series_name, Measure.LEVEL)
    if series is None:
        return _missing_input(market, name=name, series_name=series_name, measure=Measure.LEVEL)
    latest = _latest_input(series, name=name, series_name=series_name)
    figures_up_to_base = series.values[series.periods <= series.frequency.ordinal(base_period.last_day)]
    if not len(figures_up_to_base):
        return replace(latest, missing=f'"{series_name}" starts after {base_period}.')
    return replace(latest, base=series.mean_in(base_period) or float(figures_up_to_base[-1]))


def _latest_input(series: Series, *, name: str, series_name: str) -> SchemeInput:
    return SchemeInput(
        name=name,
        series=series_name,
        period=series.frequency.label(series.periods[-1]),
        value=float(series.values[-1]),
    )


def _missing_input(market: Market, *, name: str, series_name: str, measure: Measure) -> SchemeInput:
    if market.find(series_name):
        reason = f'"{series_name}" has no figures as a {measure}.'
    else:
        reason = f'"{series_name}" has not been published.'
    return SchemeInput(name=name, series=series_name, missing=reason)
