"""Reading files of sales, of lettings and of retained shares."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from housetick.books import tape_cells as cells
from housetick.errors import InputError
from housetick.files import Column, Document, Table, open_file, plain
from housetick.files.numbers import numbers
from housetick.files.rates import INTEREST, SHARE
from housetick.files.sheet import Aliases
from housetick.files.table import only_table
from housetick.market import regions
from housetick.market.regions import AREA_CODE
from housetick.ownership.records import REGISTER
from housetick.ownership.register import Register
from housetick.ownership.taxpayer import LOWER_QUARTILES, MOST_RENT_PCT, AuditedSale, Household, Letting, audit_sale
from housetick.records import Money, from_fields
from housetick.terminal import say

_AREA = ("area", "region", "area code", "government region")
_SHARE = ("share_pct", "share", "share %", "share bought", "share sold", "initial share")
_PRICE = ("price", "value", "market value", "property value")
_SALES = {
    "sale": ("sale_id", "sale", "id", "reference"),
    "price": _PRICE,
    "share": _SHARE,
    "income": ("income", "household income", "gross income", "income 1"),
    "second income": ("second_income", "income 2", "partner income"),
    "joint": ("joint", "joint income", "joint application"),
    "savings": ("savings",),
    "rent": ("rent_rate_pct", "rent rate", "rent rate %"),
    "debt": ("debt_payments", "debt", "annual debt payments"),
    "grant": ("grant", "grant paid"),
}
_LETTINGS = {
    "area": _AREA,
    "income": ("income", "earned income", "gross earned income", "household income"),
    "age": ("age", "main earner age", "age of main earner"),
    "people": ("people", "household size", "persons"),
}
_REGISTER = {
    "area": _AREA,
    "date": ("quarter", "date", "sale date", "period"),
    "retained": ("retained_value", "initial value", "retained equity"),
    "surplus": ("construction_surplus",),
    "price": _PRICE,
    "share": _SHARE,
    "cost": ("cost", "total cost"),
}
_REGIONS = {plain(name): code for code, name in regions.NAMES.items()}
_REGIONS |= {
    "east": "E12000006",
    "eastern": "E12000006",
    "yorkshireandhumber": "E12000003",
    "yorkshirehumber": "E12000003",
}


def _table(
    document: Document, headings: Aliases, required: Sequence[str], kind: str
) -> tuple[Table, dict[str, Column]]:
    table = only_table(document.sheets, headings, required, kind)
    table.refuse_cut_off()
    if not len(table):
        raise InputError(f"{table.sheet.name}: it has a header and no rows.")
    return table, table.columns(headings)


def _given(*columns: Column) -> None:
    for column in columns:
        column.reject(column.text.is_null(), "is missing")


def _pounds(column: Column, least: float = 0) -> pl.Series:
    return cells.money(column, least) / 100


def area_key(name: str) -> str:
    return name.upper() if AREA_CODE.fullmatch(name.upper()) else _REGIONS.get(plain(name), name)


def read_audit(document: Document, usual: Household, say: Callable[[str], None]) -> list[AuditedSale]:
    """`usual` gives the rent rate and debt payments of a sale that has none of its own."""
    table, found = _table(document, _SALES, ("price", "share", "income"), "a file of sales")
    _given(found["price"], found["share"], found["income"])

    def amounts(name: str, otherwise: float | None) -> pl.Expr:
        return pl.lit(_pounds(found[name]) if name in found else None, pl.Float64).fill_null(pl.lit(otherwise))

    second = amounts("second income", 0)
    if not {"joint", "second income"} & found.keys():
        table.notes.append(f'{table.sheet.name}: with no "joint" or "second_income" column, every income is single.')
    rent = cells.fractions(found["rent"], INTEREST, 0, MOST_RENT_PCT / 100) * 100 if "rent" in found else None
    rows = pl.select(
        sale=pl.lit(found["sale"].cells.str.strip_chars() if "sale" in found else None).fill_null(
            table.lines.cast(pl.String)
        ),
        share=cells.fractions(found["share"], SHARE, 0, 1) * 100,
        grant=amounts("grant", None),
        price=_pounds(found["price"], 1),
        income=amounts("income", None) + second,
        joint=pl.lit(cells.flags(found["joint"]) if "joint" in found else None).fill_null(second > 0),
        savings=amounts("savings", 0),
        rent=pl.lit(rent).fill_null(usual.rent_rate_pct),
        debt=amounts("debt", usual.debt_payments),
    )
    table.finish(say)
    return [audit_sale(sale, Household(*household), share, grant) for sale, share, grant, *household in rows.rows()]


def read_lettings(document: Document, quartiles: Mapping[Any, object], say: Callable[[str], None]) -> list[Letting]:
    """`quartiles` are laid over the paper's. A letting may have no income, and then needs nothing else."""
    table, found = _table(document, _LETTINGS, list(_LETTINGS), "a file of lettings")
    given = from_fields(dict[str, Money], dict(quartiles), "quartiles")
    known = LOWER_QUARTILES | {area_key(area): income for area, income in given.items()}
    incomes, areas = _pounds(found["income"]), found["area"].text
    lower = areas.replace_strict(
        {each: known.get(area_key(each)) for each in areas.drop_nulls().unique()}, default=None, return_dtype=pl.Float64
    )
    found["area"].reject(
        lower.is_null() & incomes.is_not_null(), "has no lower quartile of income. Give one with --quartile"
    )
    counts = []
    for name, least, most in (("age", 14, 120), ("people", 1, 50)):
        counts.append(count := numbers(found[name]))
        missing = found[name].text.is_null() & incomes.is_not_null()
        found[name].reject(~count.is_between(least, most) | missing, f"is not from {least} to {most}")
    table.finish(say)
    if not given:
        say("The income thresholds are the paper's, for 2004-05. --quartile gives others.")
    return [Letting(*row) for row in zip(incomes, *(each.fill_null(0) for each in (lower, *counts)), strict=True)]


def read_cohorts(document: Document, say: Callable[[str], None]) -> list[dict[str, Any]]:
    """A row gives the value retained; or else a home's price and the share sold, and perhaps its cost."""
    table, found = _table(document, _REGISTER, ("area", "date"), "a register")
    if "retained" in found:
        _given(found["retained"])
        retained = _pounds(found["retained"])
    elif "price" in found and "share" in found:
        _given(found["price"], found["share"])
        retained = _pounds(found["price"]) * (1 - cells.fractions(found["share"], SHARE, 0, 1))
    else:
        raise InputError(f'{table.sheet.name}: a register needs a column "retained_value", or "price" and "share_pct".')
    surplus = numbers(found["surplus"], money=True) if "surplus" in found else retained * 0
    if "surplus" not in found and "cost" in found and "price" in found:
        surplus = _pounds(found["price"]) - _pounds(found["cost"])
    _given(found["area"], found["date"])
    days, areas = cells.dates(found["date"]), found["area"].text
    table.notes[:] = [note for note in table.notes if "middle month" not in note]
    table.finish(say)
    rows = pl.DataFrame(
        {
            "area": areas.replace({each: area_key(each) for each in areas.unique()}),
            "quarter": days.dt.strftime("%Y-Q") + days.dt.quarter().cast(pl.String),
            "retained_value": retained,
            "construction_surplus": surplus,
        }
    )
    return rows.sort(pl.all()).group_by("area", "quarter", maintain_order=True).sum().to_dicts()


def read_register(name: str, section: object, path: Path) -> Register:
    """`path` is the TOML file's. The register's own file is found from there."""
    keys = dict(section) if isinstance(section, dict) else {}
    if "file" in keys:
        keys["cohorts"] = read_cohorts(open_file(path.parent / str(keys.pop("file"))), say)
    return from_fields(Register, keys, f"{path.name}, {REGISTER}.{name}")
