"""Reading a file of low-cost home ownership sales, for an audit."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import polars as pl

from housetick.processors.ownership.model.taxpayer import ALL_PRODUCTS, MOST_RENT_PCT, Household, Sale, UsualTerms
from housetick.processors.ownership.readers.columns import (
    PRICE_HEADINGS,
    SHARE_HEADINGS,
    finish,
    note_empty_cells,
    note_low_incomes,
    note_rows,
    open_table,
    pounds,
    require_cells,
    shares,
    yearly_pounds,
)
from housetick.readers.tables import Column, Document, Table, plain
from housetick.readers.tables.rates import INTEREST
from housetick.readers.tapes import cells as tape_cells

_HEADINGS = {
    "sale": ("sale_id", "sale", "id", "reference"),
    "price": PRICE_HEADINGS,
    "share": SHARE_HEADINGS,
    "income": ("income", "household income", "gross income", "income 1"),
    "second income": ("second_income", "income 2", "partner income"),
    "joint": ("joint", "joint income", "joint application"),
    "savings": ("savings",),
    "rent": ("rent_rate_pct", "rent rate", "rent rate %"),
    "debt": ("debt_payments", "debt", "annual debt payments"),
    "grant": ("grant", "grant paid"),
    "product": ("product", "product type", "product name", "sale type", "type of sale", "scheme type", "tenure"),
}
_LOOSE_PRODUCT_HEADINGS = ("scheme", "type", "programme")
"""A column with one of these headings may hold something else, so it is read only if it names a known product."""
_WITH_RENT = re.compile(r"sharedowner|(?:newbuild|social)homebuy|flexible|^(?:so|nbhb|opso|hold)$")
"""New Build HomeBuy and Social HomeBuy were shared ownership under another name, so this is tried first."""
_WITHOUT_RENT = re.compile(r"homebuy|equityloan|sharedequity|firstbuy|^(?:hb|omhb)$")
_PRODUCT_NOT_STATED = "not stated"


def read_sales(document: Document, usual: UsualTerms, say: Callable[[str], None]) -> Iterator[Sale]:
    """Check the whole file, and return its sales one at a time.

    A sale may have no income. `usual` gives the rent rate and debt payments of a sale that has none of its own.
    """
    table, columns = open_table(document, _HEADINGS, required=("price", "share", "income"), kind="a file of sales")
    require_cells(columns["price"], columns["share"])
    products = columns.get("product") or _loosely_headed_products(table)

    def optional(name: str, read: Callable[[Column], pl.Series]) -> pl.Series:
        """Read a column, or return a null for each row if the file does not have it."""
        return read(columns[name]) if name in columns else _nulls(table)

    second_incomes = optional("second income", yearly_pounds).fill_null(0)
    # If the first income is not known then neither is the household's, whatever the second is.
    incomes = yearly_pounds(columns["income"]) + second_incomes
    note_rows(
        columns["income"],
        incomes.is_null(),
        what_they_have="no income",
        consequence="Such a sale is not tested, and it still counts among the year's sales.",
    )
    note_low_incomes(columns["income"], incomes)
    note_empty_cells(columns.get("savings"), taken_as="no savings")
    note_empty_cells(columns.get("debt"), taken_as=f"debt payments of {usual.debt_payments:,.0f} a year")
    note_empty_cells(columns.get("grant"), taken_as="setting no limit on the grant saved")
    sales = pl.DataFrame(
        {
            "name": _names(table, columns.get("sale")),
            "product": _product_names(table, products),
            "share_pct": shares(columns["share"]) * 100,
            "grant": optional("grant", pounds),
            "price": pounds(columns["price"], least=1),
            "income": incomes,
            "joint": _are_joint(table, columns, second_incomes),
            "savings": optional("savings", pounds).fill_null(0),
            "rent_rate_pct": _rent_rates_pct(table, columns, products=products, usual_pct=usual.rent_rate_pct),
            "debt_payments": optional("debt", yearly_pounds).fill_null(usual.debt_payments),
        }
    )
    finish(document, table, say, headings=_HEADINGS)
    return map(_sale_in, sales.iter_rows(named=True))


def _sale_in(row: Mapping[str, Any]) -> Sale:
    household = None
    if row["income"] is not None:
        household = Household(
            price=row["price"],
            income=row["income"],
            joint=row["joint"],
            savings=row["savings"],
            rent_rate_pct=row["rent_rate_pct"],
            debt_payments=row["debt_payments"],
        )
    return Sale(
        name=row["name"], household=household, share_pct=row["share_pct"], grant=row["grant"], product=row["product"]
    )


def _nulls(table: Table) -> pl.Series:
    return pl.repeat(None, len(table), dtype=pl.Float64, eager=True)


def _names(table: Table, ids: Column | None) -> pl.Series:
    """Return each sale's id, or the number of its line if it has none."""
    lines = table.lines.cast(pl.String)
    if ids is None:
        return lines
    names = ids.cells.str.strip_chars()
    is_repeat = names.is_not_null() & ~names.is_first_distinct()
    note_rows(ids, is_repeat, what_they_have="a repeated id", consequence="Every row is counted.")
    return names.fill_null(lines)


def product_key(name: str) -> str:
    """Return a product's name without capitals, spaces or punctuation. Words in brackets are kept."""
    return "".join(filter(str.isalnum, name.casefold()))


def _product_names(table: Table, products: Column | None) -> pl.Series:
    """Return each sale's product. Spellings with the same `product_key` become one name."""
    if products is None:
        return pl.repeat(ALL_PRODUCTS, len(table), eager=True)
    written = products.text.fill_null(_PRODUCT_NOT_STATED)
    # The commonest spelling stands for the rest. Ties go by the alphabet, so the order of the rows does not matter.
    counts = written.alias("spelling").value_counts().sort("count", "spelling", descending=[True, False])
    names: dict[str, str] = {}
    for spelling in counts["spelling"]:
        names.setdefault(product_key(spelling), spelling)
    return written.replace({spelling: names[product_key(spelling)] for spelling in counts["spelling"]})


def _are_joint(table: Table, columns: Mapping[str, Column], second_incomes: pl.Series) -> pl.Series:
    """Tell whether each income is joint: as the file states, or else if there is a second income."""
    has_second_income = second_incomes > 0
    if "joint" not in columns:
        if "second income" not in columns:
            table.notes.append(
                f'{table.sheet.name}: with no "joint" or "second_income" column, every income is single.'
            )
        return has_second_income
    stated = tape_cells.flags(columns["joint"])
    note_empty_cells(columns["joint"], taken_as="joint only where there is a second income")
    note_rows(
        columns["joint"],
        ~stated & has_second_income,
        what_they_have="a second income and no joint application",
        consequence="Both incomes are counted, at the multiple for a single one.",
    )
    return stated.fill_null(has_second_income)


def _rent_rates_pct(
    table: Table, columns: Mapping[str, Column], *, products: Column | None, usual_pct: float
) -> pl.Series:
    """Return each sale's rent rate: its own if it has one, or else none for an equity loan, or else the usual rate."""
    own_pct = _nulls(table)
    if "rent" in columns:
        own_pct = tape_cells.fractions(columns["rent"], INTEREST, 0, MOST_RENT_PCT / 100) * 100
    usual_rent = f"the usual rent of {usual_pct:g}%"
    if products is None:
        note_empty_cells(columns.get("rent"), taken_as=usual_rent)
        return own_pct.fill_null(usual_pct)

    pays_rent = pl.Series([_pays_rent(product) for product in products.text], dtype=pl.Boolean)
    note_rows(
        products,
        pays_rent.is_null() & own_pct.is_null(),
        what_they_have="a product that is not known",
        consequence=(
            f'They are charged {usual_rent}. Write "shared ownership" or "equity loan", or give rent_rate_pct.'
        ),
    )
    note_rows(
        products,
        ~pays_rent & (own_pct > 0),
        what_they_have="an equity loan with a rent rate",
        consequence="That rate is charged.",
    )
    if "rent" in columns:
        lacks_a_rate = pays_rent & columns["rent"].text.is_null()
        note_rows(
            columns["rent"], lacks_a_rate, what_they_have="no rent rate", consequence=f"They are charged {usual_rent}."
        )
    is_charged_rent = pays_rent.fill_null(True)
    products_pct = is_charged_rent.cast(pl.Float64) * usual_pct
    return own_pct.fill_null(products_pct)


def _loosely_headed_products(table: Table) -> Column | None:
    """Return a column with a vague heading, such as "type", if any of its cells names a known product."""
    for heading in _LOOSE_PRODUCT_HEADINGS:
        column = table.column([heading])
        if column is not None and any(_pays_rent(product) is not None for product in column.text.unique()):
            column.read_as("products")
            return column
    return None


def _pays_rent(product: str | None) -> bool | None:
    """Tell whether a product charges rent on the share that is not bought. None means that it is not known."""
    if _WITH_RENT.search(plain(product)):
        return True
    if _WITHOUT_RENT.search(plain(product)):
        return False
    return None
