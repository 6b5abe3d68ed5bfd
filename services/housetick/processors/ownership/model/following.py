"""Which series an area follows, and where a series stands."""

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


def usable(market: Market, name: str, measure: Measure) -> Series | None:
    """Its figures, other than forecasts."""
    series = market.series.get(name)
    if series is None or series.measure is not measure:
        return None
    known = ~np.isnan(series.values) & (series.statuses != STATUSES.index(Status.FORECAST))
    return series.take(known) if known.any() else None


def house_prices(market: Market, area: str, kind: PropertyType, since: date) -> str:
    """The nearest UK HPI series that reaches back: the area's type, its all-types, then the areas around it."""
    geography = market.geography
    areas = [*geography.successors(area), area, *geography.containing(area)]
    names = [price_series(code, each) for code in areas for each in (kind, PropertyType.UNKNOWN)]
    found = (
        name
        for name in names
        if (series := usable(market, name, Measure.LEVEL)) and series.frequency.first_day(series.periods[0]) <= since
    )
    return next(found, price_series(area, kind))


def latest_input(market: Market, name: str, series_name: str, base: Period | None = None) -> SchemeInput:
    """An index has a `base`, and a rate has none. Where the base period has no figure, the last before it serves."""
    measure = Measure.RATE if base is None else Measure.LEVEL
    if (series := usable(market, series_name, measure)) is None:
        why = f"has no figures as a {measure}" if series_name in market.series else "has not been published"
        return SchemeInput(name, series_name, missing=f'"{series_name}" {why}.')
    found = SchemeInput(name, series_name, series.frequency.label(series.periods[-1]), float(series.values[-1]))
    if base is None:
        return found
    before = series.values[series.periods <= series.frequency.ordinal(base.last_day)]
    if not len(before):
        return replace(found, missing=f'"{series_name}" starts after {base}.')
    return replace(found, base=series.mean_in(base) or float(before[-1]))
