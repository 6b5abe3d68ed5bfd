"""Reading the prices of sales, for the Housing Opportunity Index, from a plain table or a Price Paid file."""

from collections.abc import Callable

import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.periods import parse_period
from housetick.processors.affordability.model.definition import UNNAMED_AREA
from housetick.processors.affordability.readers.area_table import AREA_HEADINGS
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import Document
from housetick.readers.tables.table import find_tables, only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets
from housetick.readers.tapes.cells import dates, money

_HEADINGS = {
    "price": ("price", "price paid", "sale price"),
    "area": AREA_HEADINGS,
    "date": ("date", "sale date", "deed date"),
}
_PENCE_IN_A_POUND = 100


def read_prices(document: Document, period: str, say: Callable[[str], None]) -> dict[str, list[float]]:
    """Return each area's prices, in rising order. If `period` is not empty, only its sales are kept.

    In a file with no areas, every sale is in `UNNAMED_AREA`.
    """
    sales = _price_paid_sales(document, say) if _is_price_paid(document) else _listed_sales(document, say)
    days = sales["day"].drop_nulls()
    if period and len(days):
        wanted = parse_period(period)
        sales = sales.filter(pl.col("day").is_between(wanted.first_day, wanted.last_day))
    elif period:
        say(f"{document.name}: it has no date column, so all its sales are taken to be in {period}.")
    elif len(days):
        years = days.dt.year().unique().sort()
        if len(years) > 1:
            say(f"{document.name}: its sales of {years[0]} to {years[-1]} are all used as priced. --period picks some.")

    if sales.is_empty():
        when = f" in {period}" if period else ""
        raise InputError(f"{document.name}: it has no sales{when}.")
    prices_by_area = sales.sort("area", "price").group_by("area", maintain_order=True).agg("price")
    return dict(prices_by_area.rows())


def _is_price_paid(document: Document) -> bool:
    """Tell whether this is HM Land Registry's file, which has either no header or a PAON (house number) column."""
    tables = find_tables(document.sheets, _HEADINGS, ["price"])
    return not tables or tables[0].column(["PAON"]) is not None


def _price_paid_sales(document: Document, say: Callable[[str], None]) -> pl.DataFrame:
    """Return the day, price and area of each standard sale in a Price Paid file."""
    paid = read_sales([document])
    for note in paid.notes:
        say(note)
    standard = paid.frame.filter("standard")
    left_out = paid.frame.height - standard.height
    if left_out:
        say(f"{document.name}: sales that are not standard, such as repossessions, are left out: {left_out:,}.")
    return standard.select("day", price=pl.col("price") / _PENCE_IN_A_POUND, area=pl.lit(UNNAMED_AREA))


def _listed_sales(document: Document, say: Callable[[str], None]) -> pl.DataFrame:
    """Return the day, price and area of each row of a plain table."""
    table = only_table(document.sheets, _HEADINGS, required=["price"], kind="a file of sales")
    table.refuse_cut_off()
    columns = table.columns(_HEADINGS)
    for name, column in columns.items():
        cells = column.labels if name == "area" else column.text
        column.reject(cells.is_null(), "is missing")
    sales = pl.DataFrame(
        {
            "price": money(columns["price"], least=1) / _PENCE_IN_A_POUND,
            "area": columns["area"].labels if "area" in columns else UNNAMED_AREA,
            "day": dates(columns["date"]) if "date" in columns else None,
        }
    )
    table.note_unused_columns("Each row counts as one sale. Only price, area and date are read.")
    table.finish(say)
    note_unused_sheets(document, used=[table.sheet.name], say=say)
    return sales
