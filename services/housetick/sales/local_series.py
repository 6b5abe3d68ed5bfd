"""One place's local series, laid out beside the UK HPI's, with its band and its sales."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from housetick.contracts.choices import PropertyType
from housetick.contracts.errors import NotFoundError
from housetick.contracts.local_index import LocalMonth, LocalSeries, LocalYear
from housetick.contracts.periods import Frequency
from housetick.market.house_prices import PROPERTY_TYPES, type_name
from housetick.market.market import Market
from housetick.market.sales_index import (
    ARAC,
    ERROR,
    RELATIVE,
    in_months,
    local_series,
    place_and_type,
    relative_in,
    trend_under,
    years_at,
)
from housetick.market.series import STATUSES, Series
from housetick.sales.walks import WalkSettings

_COLUMNS = pl.Schema(
    {
        "series": pl.String,
        "period": pl.String,
        "value": pl.Float64,
        "volume": pl.Float64,
        "status": pl.String,
        "official": pl.Float64,
        "standard_error_pct": pl.Float64,
    }
)
_STATUS_NAMES = pl.Series([str(status) for status in STATUSES])
_DEVIATIONS_OF_95 = 1.96


def places_in(market: Market) -> list[str]:
    """Return the outcodes and the sectors that have a local series, in order."""
    ending = f"/{type_name(PropertyType.UNKNOWN)}{RELATIVE}"
    names = (name.removesuffix(RELATIVE) for name in market.sales_index.series if name.endswith(ending))
    return sorted(place for place, _property_type in map(place_and_type, names))


def place_called(text: str, market: Market) -> str:
    """Return the outcode or the sector that a user has typed, such as "rg30", "RG30 2" or "RG30-2"."""
    place = " ".join(text.upper().replace("-", " ").split())
    if local_series(place) + RELATIVE not in market.sales_index.series:
        raise NotFoundError.among("outcode or sector with a local series", text, places_in(market))
    return place


def series_of_place(text: str, property_type: PropertyType, market: Market, *, source: str) -> LocalSeries:
    """Return a place's series in full. `source` says what the index was made from."""
    place = place_called(text, market)
    name = local_series(place, property_type)
    relative = market.sales_index.series[name + RELATIVE]
    error = market.sales_index.series[name + ERROR]
    trend = trend_under(relative, official=market.series, geography=market.geography)
    months = []
    for row in _monthly_rows(name, market).iter_rows(named=True):
        spread = np.exp(_DEVIATIONS_OF_95 * row["standard_error_pct"] / 100)
        month = LocalMonth(
            month=row["period"],
            price=row["value"],
            official=row["official"],
            standard_error_pct=row["standard_error_pct"],
            low_95=row["value"] / spread,
            high_95=row["value"] * spread,
        )
        months.append(month)
    # The first observation is only the base, at the end of the year before the first sale.
    years = (
        LocalYear(
            year=int(relative.periods[row]),
            relative=float(relative.values[row]),
            standard_error_pct=float(error.values[row]),
            sales=int(relative.volumes[row]),
            resales=int(error.volumes[row]),
        )
        for row in range(1, len(relative.periods))
    )
    return LocalSeries(
        name=name,
        place=place,
        property_type=type_name(property_type),
        official_series=trend.name if trend else "",
        source=source,
        version=market.version,
        years=tuple(years),
        months=tuple(months),
    )


def monthly_table(market: Market, places: Sequence[str] = ()) -> pl.DataFrame:
    """Return the monthly local series of some places. With none, return those of every place, and ARAC's prices."""
    return pl.concat([pl.DataFrame(schema=_COLUMNS), *_tables(market, places)], how="diagonal")


def _tables(market: Market, places: Sequence[str]) -> Iterator[pl.DataFrame]:
    if not places:
        yield from (_rows_of(series) for name, series in market.sales_index.series.items() if name.startswith(ARAC))
    for place in [place_called(text, market) for text in places] or places_in(market):
        for property_type in PROPERTY_TYPES:
            yield _monthly_rows(local_series(place, property_type), market)


def _monthly_rows(name: str, market: Market) -> pl.DataFrame:
    """Return a local series from its outcode's first year. Before that, it is the UK HPI."""
    series = market.sales_index.find(name, official=market.series, geography=market.geography)
    if series is None:
        return pl.DataFrame(schema=_COLUMNS)
    relative = market.sales_index.series[name + RELATIVE]
    error = market.sales_index.series[name + ERROR]
    series = series.take(series.periods // 12 > relative.periods[0])
    # Nothing is known of the years after an outcode's last sale, so the error grows as the walks themselves do.
    years_since = np.maximum(years_at(series.periods) - (error.periods[-1] + 1), 0)
    variances = (
        in_months(error, error.values, series.periods) ** 2 + 100**2 * WalkSettings().step_variance * years_since
    )
    return _rows_of(series).with_columns(
        official=series.values / relative_in(relative, series.periods),
        standard_error_pct=np.sqrt(variances),
    )


def _rows_of(series: Series) -> pl.DataFrame:
    columns = {
        "series": pl.repeat(series.name, len(series.periods), eager=True),
        "period": pl.Series(Frequency.MONTHLY.labels(series.periods.tolist()), dtype=pl.String),
        "value": series.values,
        "volume": series.volumes,
        "status": _STATUS_NAMES.gather(series.statuses),
    }
    return pl.DataFrame(columns, nan_to_null=True)
