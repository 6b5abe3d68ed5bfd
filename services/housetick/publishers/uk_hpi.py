"""The UK HPI with a row for each area and month: the full file, its separate files, and the web application's."""

import polars as pl

from housetick.choices import Feed
from housetick.errors import InputError
from housetick.files import Column, Document, Table
from housetick.files.table import find_table
from housetick.market.house_prices import PropertyType, price_series
from housetick.market.periods import Frequency
from housetick.market.regions import AREA_CODE
from housetick.market.series import Series
from housetick.publishers.observations import Reading, joined, periods, series_in

_PRICES = {
    PropertyType.UNKNOWN: ("AveragePrice", "Average price All property types"),
    PropertyType.DETACHED: ("DetachedPrice", "Detached_Average_Price", "Average price Detached houses"),
    PropertyType.SEMI_DETACHED: (
        "SemiDetachedPrice",
        "Semi_Detached_Average_Price",
        "Average price Semi-detached houses",
    ),
    PropertyType.TERRACED: ("TerracedPrice", "Terraced_Average_Price", "Average price Terraced houses"),
    PropertyType.FLAT: ("FlatPrice", "Flat_Average_Price", "Average price Flats and maisonettes"),
}
_COLUMNS = {
    "period": ("Date", "Period", "Year"),
    "area": ("AreaCode", "Region GSS code"),
    "name": ("RegionName", "Name"),
    "volume": ("SalesVolume",),
    "quarter": ("Quarter",),
}


def read(document: Document) -> Reading | None:
    tables = find_table(document.sheets, _COLUMNS, ["period", "area"])
    if not tables:
        return None
    series = [each for table in tables for each in _series(table)]
    return Reading(_layout(tables[0]), Feed.HPI, tables, series)


def _series(table: Table) -> list[Series]:
    found = table.columns(_COLUMNS)
    prices = {kind: table.column(names) for kind, names in _PRICES.items()}
    if not any(prices.values()) and "volume" not in found:
        raise InputError(
            f"{table.sheet.name}: this looks like the UK HPI, but has no average prices and no sales volumes. "
            "Use the full file, or the average price, property type or sales file."
        )
    when = periods(
        joined(found["period"], found["quarter"]) if "quarter" in found else found["period"],
        Frequency.MONTHLY,
    )
    codes = area_codes(found["area"])
    found["area"].reject(found["area"].text.is_null(), "is not an area code such as E09000024")
    titles = found["name"].text if "name" in found else ""
    series = []
    for kind, column in prices.items():
        volumes = found.get("volume") if kind is PropertyType.UNKNOWN else None
        if column or volumes:
            series += series_in(
                table, Feed.HPI, when, series_names(codes, kind), column, titles=titles, volumes=volumes
            )
    return series


def series_names(codes: pl.Series, kind: PropertyType = PropertyType.UNKNOWN) -> pl.Series:
    before, _, after = price_series("|", kind).partition("|")
    return before + codes + after


def area_codes(column: Column) -> pl.Series:
    codes = column.text.str.to_uppercase()
    unsound = ~codes.str.contains(f"^{AREA_CODE.pattern}$")
    column.reject(unsound, "is not an area code such as E09000024")
    return codes.set(unsound.fill_null(False), None)


def _layout(table: Table) -> str:
    if table.column(["Region GSS code"]):
        return "UK HPI web application"
    by_type = table.column(_PRICES[PropertyType.FLAT])
    if table.column(_PRICES[PropertyType.UNKNOWN]):
        return "UK HPI full file" if by_type else "UK HPI average prices"
    return "UK HPI prices by property type" if by_type else "UK HPI sales"
