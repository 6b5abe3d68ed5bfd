"""Reading a study from TOML, with the table of areas and the file of sales that it names."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from housetick.affordability.definition import SOURCES, Study
from housetick.affordability.records import KIND
from housetick.books.tape_cells import dates, money
from housetick.errors import InputError, suggestion
from housetick.files import Column, Document, open_file, plain
from housetick.files.numbers import numbers
from housetick.files.table import find_table, only_table
from housetick.market.periods import parse_period
from housetick.records import from_fields
from housetick.sales.price_paid import read_sales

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


def read_study(name: str, section: object, path: Path) -> Study:
    """`path` is the TOML file's. The files that it names are found from there."""
    place = f"{path.name}, {KIND}.{name}".lstrip(", ")
    keys = dict(section) if isinstance(section, dict) else {}
    table, sales = keys.pop("area_table", None), keys.pop("sales", None)
    areas = {} if table is None else read_areas(open_file(path.parent / str(table)))
    if sales is not None:
        if "prices_period" not in keys:
            raise InputError(f"{place}: prices_period: say which period's sales to use.")
        for area, prices in read_prices(open_file(path.parent / str(sales)), str(keys["prices_period"])).items():
            (areas.setdefault(area, {}) if area else keys)["sale_prices"] = _thinned(prices)
    own = keys.get("area", {})
    if isinstance(own, dict) and all(isinstance(each, dict) for each in own.values()):
        keys["area"] = {area: areas.get(area, {}) | own.get(area, {}) for area in areas | own}
    return from_fields(Study, keys, place)


def read_areas(document: Document) -> dict[str, dict[str, Any]]:
    """A cell is a number, or the name of a series. An empty one takes the definition's."""
    table = only_table(document.sheets, _TABLE, ["area"], "a table of areas")
    table.refuse_cut_off()
    found = table.columns(_TABLE)
    if strange := [
        each for each in table.headings if each and each not in {column.heading for column in found.values()}
    ]:
        hint = suggestion(strange[0], _TABLE)
        raise InputError(f'{table.sheet.name}: "{strange[0]}" is not an input.{hint} Rename or remove the column.')
    codes = found.pop("area")
    codes.reject(codes.labels.is_null(), "names no area")
    codes.reject(codes.labels.is_duplicated(), "is on more than one row")
    columns = {name: _sources(column) if name in SOURCES else column.text.to_list() for name, column in found.items()}
    table.raise_problems()
    return {
        code: {name: cells[row] for name, cells in columns.items() if cells[row] is not None}
        for row, code in enumerate(codes.labels)
    }


def _sources(column: Column) -> list[object]:
    named = column.text.str.contains(r"^\p{L}\S*$") & ~column.text.str.contains(r"(?i)^(gbp|usd)[\d.,]+$")
    figures = replace(column, cells=column.cells.set(named.fill_null(False), None))
    in_percent = plain(column.heading).endswith(("pct", "%"))
    cells = zip(numbers(figures, money=not in_percent), column.text, strict=True)
    if in_percent and column.table.sheet.workbook and "%" in column.heading:
        raise InputError(f'{column.place}: a cell shown as 5% holds 0.05. Type 5, and end the heading with "_pct".')
    return [text if number is None else number for number, text in cells]


def read_prices(document: Document, period: str = "") -> dict[str, list[float]]:
    """In order, by area, which is empty where the file has none. Where it has dates, those in `period`."""
    tables = find_table(document.sheets, _SALES, ["price"])
    if not tables or tables[0].column(["PAON"]):
        paid = read_sales([document]).frame.filter("standard")
        sales = paid.select("day", price=pl.col("price") / 100, area=pl.lit(""))
    else:
        table = only_table(document.sheets, _SALES, ["price"], "a file of sales")
        table.refuse_cut_off()
        found = table.columns(_SALES)
        for column in found.values():
            column.reject((column.labels if column is found.get("area") else column.text).is_null(), "is missing")
        area, day = found["area"].labels if "area" in found else "", dates(found["date"]) if "date" in found else None
        sales = pl.DataFrame({"price": money(found["price"], 1) / 100, "area": area, "day": day})
        table.raise_problems()
    if period and sales["day"].count():
        sales = sales.filter(pl.col("day").is_between(parse_period(period).first_day, parse_period(period).last_day))
    if not sales.height:
        raise InputError(f"{document.name}: it has no sales{f' in {period}' if period else ''}.")
    return dict(sales.sort("area", "price").group_by("area", maintain_order=True).agg("price").rows())


def _thinned(prices: list[float]) -> list[float]:
    if len(prices) <= _MOST_PRICES:
        return prices
    return [prices[(2 * at + 1) * len(prices) // (2 * _MOST_PRICES)] for at in range(_MOST_PRICES)]
