"""Reading a study from TOML, with the table of areas and the file of sales that it names."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from housetick.contracts import errors
from housetick.contracts.affordability import KIND
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.periods import parse_period
from housetick.contracts.records import from_fields
from housetick.processors.affordability.model.definition import SOURCES, Study
from housetick.processors.affordability.model.unused_inputs import keys_with_no_effect
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import Column, Document, open_file
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import find_table, only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets
from housetick.readers.tapes.cells import dates, money

_AREA = ("area", "area code", "code", "LAD code", "cbsa", "authority")
_TABLE = {
    "area": _AREA,
    "title": ("title", "name", "area name"),
    **{name: (name, name.removesuffix("_pct") + " %") for name in (*SOURCES, "base_period", "prices_period")},
    "income": ("income", "median income", "family income", "household income"),
    "council_tax": ("council_tax", "band D council tax"),
}
_SALES = {"price": ("price", "price paid", "sale price"), "area": _AREA, "date": ("date", "sale date", "deed date")}
_MOST_PRICES = 200
"""For each area, in a definition. Thinning to these moves an HOI by a quarter of a point at most."""
_LEAST_USUAL_PCT = {
    "rate_pct": 0.25,
    "expected_growth_pct": 0.25,
    "property_tax_pct": 0.05,
    "tax_rate_pct": 1,
    "state_tax_pct": 0.25,
}
"""A column whose figures are all smaller than this probably holds fractions."""


def read_study(name: str, section: object, path: Path, say: Callable[[str], None] = errors.warn) -> Study:
    """Read one [affordability.NAME] section. `path` is the TOML file's, and the files it names are found from there."""
    place = f"{path.name}, {KIND}.{name}".lstrip(", ")
    keys = dict(section) if isinstance(section, dict) else {}
    area_table = keys.pop("area_table", None)
    sales = keys.pop("sales", None)
    from_files = {} if area_table is None else read_areas(open_file(path.parent / str(area_table)), say)
    if sales is not None:
        if "prices_period" not in keys:
            raise InputError(f"{place}: prices_period: say which period's sales to use.")
        for area, prices in read_prices(open_file(path.parent / str(sales)), str(keys["prices_period"]), say).items():
            if area:
                from_files.setdefault(area, {})["sale_prices"] = _thinned(prices)
            elif "sale_prices" in keys:
                raise InputError(f"{place}: it has both a file of sales and sale_prices. Remove one of them.")
            else:
                keys["sale_prices"] = _thinned(prices)

    typed = keys.get("area", {})
    if isinstance(typed, dict) and all(isinstance(inputs, dict) for inputs in typed.values()):
        for area, inputs in typed.items():
            for key in sorted(inputs.keys() & from_files.get(area, {}).keys()):
                say(f"{place}: area.{area}.{key} is used in place of the file's figure for that area.")
        keys["area"] = {area: from_files.get(area, {}) | typed.get(area, {}) for area in from_files | typed}
    study = from_fields(Study, keys, place)
    for note in keys_with_no_effect(study):
        say(f"{place}: {note}")
    return study


def read_areas(document: Document, say: Callable[[str], None]) -> dict[str, dict[str, Any]]:
    """Read each area's inputs. A cell is a number, or the name of a series. An empty one takes the definition's."""
    table = only_table(document.sheets, _TABLE, ["area"], "a table of areas")
    table.refuse_cut_off()
    columns = table.columns(_TABLE)
    if strange := [heading for heading in table.headings if heading and heading not in table.fields]:
        hint = suggestion(strange[0], _TABLE)
        raise InputError(f'{table.sheet.name}: "{strange[0]}" is not an input.{hint} Rename or remove the column.')
    codes = columns.pop("area")
    codes.reject(codes.labels.is_null(), "names no area")
    codes.reject(codes.labels.is_duplicated(), "is on more than one row")
    cells_by_input = {
        name: _sources(name, column) if name in SOURCES else column.text.to_list() for name, column in columns.items()
    }
    table.note_unused_columns("Head each column with the name of an input.")
    table.finish(say)
    note_unused_sheets(document, used=[table.sheet.name], say=say)
    return {
        code: {name: cells[row] for name, cells in cells_by_input.items() if cells[row] is not None}
        for row, code in enumerate(codes.labels)
    }


def _sources(name: str, column: Column) -> list[object]:
    """Return a number or the name of a series for each cell."""
    named = column.text.str.contains(r"^\p{L}\S*$") & ~column.text.str.contains(r"(?i)^(gbp|usd)[\d.,]+$")
    without_names = replace(column, cells=column.cells.set(named.fill_null(False), None))
    in_percent = name.endswith("_pct")
    if in_percent and column.table.sheet.workbook and "%" in column.heading:
        raise InputError(f'{column.place}: a cell shown as 5% holds 0.05. Type 5, and end the heading with "_pct".')
    figures = numbers(without_names, money=not in_percent)
    largest = figures.abs().max()
    if in_percent and isinstance(largest, float) and 0 < largest < _LEAST_USUAL_PCT[name]:
        column.note(f"read as percent, so its largest figure is {largest:g}%. If they are fractions, multiply by 100.")
    return [text if figure is None else figure for figure, text in zip(figures, column.text, strict=True)]


def read_prices(
    document: Document, period: str = "", say: Callable[[str], None] = errors.warn
) -> dict[str, list[float]]:
    """Return prices in rising order, by area, which is empty where the file has none. `period` keeps only its sales."""
    tables = find_table(document.sheets, _SALES, ["price"])
    is_price_paid = not tables or tables[0].column(["PAON"]) is not None
    sales = _price_paid_sales(document, say) if is_price_paid else _listed_sales(document, say)
    days = sales["day"].drop_nulls()
    if period and len(days):
        wanted = parse_period(period)
        sales = sales.filter(pl.col("day").is_between(wanted.first_day, wanted.last_day))
    elif period:
        say(f"{document.name}: it has no date column, so all its sales are taken to be in {period}.")
    elif len(days) and (years := days.dt.year().unique().sort()).len() > 1:
        say(f"{document.name}: its sales of {years[0]} to {years[-1]} are all used as priced. --period picks some.")
    if not sales.height:
        raise InputError(f"{document.name}: it has no sales{f' in {period}' if period else ''}.")
    return dict(sales.sort("area", "price").group_by("area", maintain_order=True).agg("price").rows())


def _price_paid_sales(document: Document, say: Callable[[str], None]) -> pl.DataFrame:
    paid = read_sales([document])
    for note in paid.notes:
        say(note)
    standard = paid.frame.filter("standard")
    if left_out := paid.frame.height - standard.height:
        say(f"{document.name}: sales that are not standard, such as repossessions, are left out: {left_out:,}.")
    return standard.select("day", price=pl.col("price") / 100, area=pl.lit(""))


def _listed_sales(document: Document, say: Callable[[str], None]) -> pl.DataFrame:
    table = only_table(document.sheets, _SALES, ["price"], "a file of sales")
    table.refuse_cut_off()
    columns = table.columns(_SALES)
    for name, column in columns.items():
        cells = column.labels if name == "area" else column.text
        column.reject(cells.is_null(), "is missing")
    sales = pl.DataFrame(
        {
            "price": money(columns["price"], 1) / 100,
            "area": columns["area"].labels if "area" in columns else "",
            "day": dates(columns["date"]) if "date" in columns else None,
        }
    )
    table.note_unused_columns("Each row counts as one sale. Only price, area and date are read.")
    table.finish(say)
    note_unused_sheets(document, used=[table.sheet.name], say=say)
    return sales


def _thinned(prices: list[float]) -> list[float]:
    if len(prices) <= _MOST_PRICES:
        return prices
    return [prices[(2 * at + 1) * len(prices) // (2 * _MOST_PRICES)] for at in range(_MOST_PRICES)]
