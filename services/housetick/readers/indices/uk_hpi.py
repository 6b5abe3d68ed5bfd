"""Reads the UK HPI with a row for each area and month: the full file, its parts, and the web application's."""

import re
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import Feed, PropertyType
from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import AREA_CODE
from housetick.market.house_prices import price_series
from housetick.market.series import Series
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import (
    joined,
    read_periods,
)
from housetick.readers.indices.statuses import holds_statuses, stated_statuses
from housetick.readers.tables import Column, Document, Table, plain
from housetick.readers.tables.sheet import scale_in
from housetick.readers.tables.table import find_tables

# In these tables, an unknown type of home stands for all types together.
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
_INDICES = {
    PropertyType.UNKNOWN: ("Index", "House price index All property types", "House price index", "HPI"),
    PropertyType.DETACHED: ("DetachedIndex", "House price index Detached houses"),
    PropertyType.SEMI_DETACHED: ("SemiDetachedIndex", "House price index Semi-detached houses"),
    PropertyType.TERRACED: ("TerracedIndex", "House price index Terraced houses"),
    PropertyType.FLAT: ("FlatIndex", "House price index Flats and maisonettes"),
}
_COLUMNS = {
    "period": ("Date", "Period", "Year"),
    "area": ("AreaCode", "Region GSS code"),
    "name": ("RegionName", "Name", "Area name"),
    "volume": ("SalesVolume",),
    "type": ("Property type",),
}
_TYPE_WORDS = {
    PropertyType.UNKNOWN: "all alldwellings alltypes allproperties allpropertytypes",
    PropertyType.DETACHED: "d detached detachedhouses",
    PropertyType.SEMI_DETACHED: "s semidetached semidetachedhouses",
    PropertyType.TERRACED: "t terraced terracedhouses",
    PropertyType.FLAT: "f flat flats flatmaisonette flatsandmaisonettes",
}
_OTHER_FIGURES = (
    r"(index|averageprice)sa|sa(index|averageprice)|combinedaverageprice"
    r"|(averageprice|housepriceindex|salesvolume)?"
    r"(cash|mortgage|ftb|foo|new|old|firsttimebuyer|formerowneroccupier|newbuild|existingpropert(y|ies))"
    r"(s|purchases)?((average)?price|index|salesvolume)?"
)
"""These head the figures that are seasonally adjusted, or by funding, buyer or age of home. No result uses them."""
_FOREIGN_FIGURES = re.compile(r"price$|value|rent|cost|earning|income")
_HARMLESS = (
    rf"{_OTHER_FIGURES}|.*(12?m%|monthly|annual)change|percentagechange(monthly|yearly).*"
    r"|uri|reportingperiod|pivotabledate"
)


def read(document: Document) -> Reading | None:
    """Read the tables of the index. Any other table of periods and area codes is left to be read as a plain table."""
    candidates = find_tables(document.sheets, _COLUMNS, ["period", "area"])
    tables = [table for table in candidates if _has_figures_of_the_index(table)]
    if not tables:
        return None
    series = []
    for table in tables:
        series += _series(table)
    return Reading(layout=_layout(tables[0]), feed=Feed.HPI, tables=tables, series=series)


def _has_figures_of_the_index(table: Table) -> bool:
    """Tell whether a table has the index's main figures. Refuse one that has only its other figures."""
    if any(map(table.column, [*_PRICES.values(), _COLUMNS["volume"]])):
        return True
    if any(map(table.column, _INDICES.values())):
        # Beside figures that the UK HPI does not have, "index" is the index of something else, or a row's number.
        return not any(_FOREIGN_FIGURES.search(plain(heading)) for heading in table.headings)
    if any(re.fullmatch(_OTHER_FIGURES, plain(heading)) for heading in table.headings):
        raise InputError(
            f"{table.sheet.name}: this looks like the UK HPI, but its figures are seasonally adjusted or for some "
            "buyers or homes only. Use the full file, or the average price, indices, property type or sales file."
        )
    return False


def _prices_or_indices(table: Table) -> dict[PropertyType, Column]:
    """Return for each type of home its column of average prices; or, where it has no prices, its index."""
    chosen = {}
    for kind in PropertyType:
        prices = table.column(_PRICES[kind])
        index = table.column(_INDICES[kind])
        if prices is not None and (_has_figures(prices) or not _has_figures(index)):
            chosen[kind] = replace(prices, unit=scale_in(prices.heading))
        elif index is not None:
            chosen[kind] = index
    return chosen


def _has_figures(column: Column | None) -> bool:
    return column is not None and column.text.count() > 0


def _series(table: Table) -> list[Series]:
    """Make a series for each area and type of home. Sales volumes go with the series of all types."""
    columns = table.columns(_COLUMNS)
    figures = _prices_or_indices(table)
    periods = read_periods(_dates(columns["period"]), Frequency.MONTHLY)
    codes = area_codes(columns["area"])
    columns["area"].reject(columns["area"].text.is_null(), "is not an area code such as E09000024")
    titles = columns["name"].text if "name" in columns else ""
    statuses = _statuses(table)
    series = []
    for kind in PropertyType:
        is_all_types = kind is PropertyType.UNKNOWN
        volumes = columns.get("volume") if is_all_types else None
        names = _names_by_type(codes, columns["type"]) if is_all_types and "type" in columns else None
        if kind in figures or volumes:
            series += series_in(
                table,
                feed=Feed.HPI,
                periods=periods,
                names=series_names(codes, kind) if names is None else names,
                values=figures.get(kind),
                titles=titles,
                volumes=volumes,
                statuses=statuses,
            )
    _note_indices(table, figures)
    indices = map(table.column, _INDICES.values())
    note_other_columns(table, harmless=_HARMLESS, used=[index.heading for index in indices if index is not None])
    return series


def _dates(column: Column) -> Column:
    """Join a column of bare years to the column of months or quarters beside it."""
    part = column.table.column(["Month", "Quarter"])
    if part is not None and column.text.str.contains(r"^\d{4}$").all():
        return joined(column, part)
    return column


def _statuses(table: Table) -> pl.Series | None:
    column = table.column(["Status"])
    if column is None or not holds_statuses(column):
        return None
    table.fields[column.heading] = "status"
    return stated_statuses(column)


def _names_by_type(codes: pl.Series, types: Column) -> pl.Series:
    """Name the series of each row, in a file that has a row for each type of home."""
    names = pl.repeat(None, len(codes), dtype=pl.String, eager=True)
    written = types.text.unique().drop_nulls()
    for kind, words in _TYPE_WORDS.items():
        spellings = [text for text in written if plain(text) in words.split()]
        is_this_kind = types.text.is_in(spellings).fill_null(False)
        names = series_names(codes, kind).zip_with(is_this_kind, names)
    types.reject(names.is_null() & codes.is_not_null(), "is not all, detached, semi-detached, terraced or flat")
    return names


def _note_indices(table: Table, figures: dict[PropertyType, Column]) -> None:
    """Say where an index stands in for prices, and where a row has only an index among rows that have prices."""
    standing_in = []
    for kind, column in figures.items():
        index = table.column(_INDICES[kind])
        if index is None or not index.text.count():
            continue
        if index.heading == column.heading:
            standing_in.append(f'"{index.heading}"')
        else:
            index_only = index.text.is_not_null() & column.text.is_null()
            note_rows_left_out(table, index_only, because=f'"{index.heading}" has a figure and "{column.heading}" none')
    if standing_in:
        table.notes.append(
            f"{table.sheet.name}: with no average prices, {listed(standing_in)} is read as the UK HPI. That gives "
            "the growth of house prices, and not prices in pounds: for affordability, use a file of average prices."
        )


def series_names(codes: pl.Series, kind: PropertyType = PropertyType.UNKNOWN) -> pl.Series:
    """Do what `price_series` does, for a whole column of area codes."""
    placeholder = "{code}"
    before, _, after = price_series(placeholder, kind).partition(placeholder)
    return before + codes + after


def area_codes(column: Column) -> pl.Series:
    """Return the codes in capitals. Any other cell is null, and is recorded as a problem."""
    codes = column.text.str.to_uppercase()
    unsound = ~codes.str.contains(f"^{AREA_CODE.pattern}$")
    column.reject(unsound, "is not an area code such as E09000024")
    return codes.set(unsound.fill_null(False), None)


def _layout(table: Table) -> str:
    """Tell from a table's columns which of the index's files it is."""
    if table.column(["Region GSS code"]):
        return "UK HPI web application"
    if _prices_or_indices(table) and not any(map(table.column, _PRICES.values())):
        return "UK HPI indices"
    by_type = table.column(_PRICES[PropertyType.FLAT])
    if table.column(_PRICES[PropertyType.UNKNOWN]):
        return "UK HPI full file" if by_type else "UK HPI average prices"
    return "UK HPI prices by property type" if by_type else "UK HPI sales"
