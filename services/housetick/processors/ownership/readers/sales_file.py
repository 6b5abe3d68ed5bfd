"""Reading a file of low-cost home ownership sales, for an audit."""

import re
from collections.abc import Callable, Mapping

import polars as pl

from housetick.processors.ownership.model.taxpayer import MOST_RENT_PCT, AuditedSale, Household, audit_sale
from housetick.processors.ownership.readers import tables
from housetick.readers.tables import Column, Document, Table, plain
from housetick.readers.tables.rates import INTEREST, SHARE
from housetick.readers.tapes import cells as tape_cells

_HEADINGS = {
    "sale": ("sale_id", "sale", "id", "reference"),
    "price": tables.PRICE_HEADINGS,
    "share": tables.SHARE_HEADINGS,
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


def read_audit(document: Document, usual: Household, say: Callable[[str], None]) -> list[AuditedSale]:
    """Audit each sale. `usual` gives the rent rate and debt payments of a sale that has none of its own."""
    table, columns = tables.open_table(
        document, _HEADINGS, required=("price", "share", "income"), kind="a file of sales"
    )
    tables.require_cells(columns["price"], columns["share"], columns["income"])

    def amounts(name: str, read: Callable[[Column], pl.Series]) -> pl.Series:
        return read(columns[name]) if name in columns else _nulls(table)

    second_incomes = amounts("second income", tables.yearly_pounds).fill_null(0)
    incomes = tables.yearly_pounds(columns["income"]) + second_incomes
    tables.note_low_incomes(columns["income"], incomes)
    tables.note_empty_cells(columns.get("savings"), taken_as="no savings")
    tables.note_empty_cells(columns.get("debt"), taken_as=f"debt payments of {usual.debt_payments:,.0f} a year")
    tables.note_empty_cells(columns.get("grant"), taken_as="setting no limit on the grant saved")
    sales = pl.DataFrame(
        {
            "name": _names(table, columns.get("sale")),
            "share_pct": tape_cells.fractions(columns["share"], SHARE, 0, 1) * 100,
            "grant": amounts("grant", tables.pounds),
            "price": tables.pounds(columns["price"], least=1),
            "income": incomes,
            "joint": _are_joint(table, columns, second_incomes),
            "savings": amounts("savings", tables.pounds).fill_null(0),
            "rent_rate_pct": _rent_rates_pct(table, columns, usual.rent_rate_pct),
            "debt_payments": amounts("debt", tables.yearly_pounds).fill_null(usual.debt_payments),
        }
    )
    tables.finish(document, table, say, columns_read=[names[0] for names in _HEADINGS.values()])

    audited = []
    for sale in sales.iter_rows(named=True):
        household = Household(
            price=sale["price"],
            income=sale["income"],
            joint=sale["joint"],
            savings=sale["savings"],
            rent_rate_pct=sale["rent_rate_pct"],
            debt_payments=sale["debt_payments"],
        )
        audited.append(audit_sale(sale["name"], household, sale["share_pct"], sale["grant"]))
    return audited


def _nulls(table: Table) -> pl.Series:
    return pl.repeat(None, len(table), dtype=pl.Float64, eager=True)


def _names(table: Table, ids: Column | None) -> pl.Series:
    """A sale with no id is known by its line."""
    lines = table.lines.cast(pl.String)
    if ids is None:
        return lines
    names = ids.cells.str.strip_chars()
    tables.note_rows(ids, names.is_not_null() & ~names.is_first_distinct(), "a repeated id", "Every row is counted.")
    return names.fill_null(lines)


def _are_joint(table: Table, columns: Mapping[str, Column], second_incomes: pl.Series) -> pl.Series:
    has_second_income = second_incomes > 0
    if "joint" not in columns:
        if "second income" not in columns:
            table.notes.append(
                f'{table.sheet.name}: with no "joint" or "second_income" column, every income is single.'
            )
        return has_second_income
    stated = tape_cells.flags(columns["joint"])
    tables.note_empty_cells(columns["joint"], taken_as="joint only where there is a second income")
    tables.note_rows(
        columns["joint"],
        ~stated & has_second_income,
        "a second income and no joint application",
        "Both incomes are counted, at the multiple for a single one.",
    )
    return stated.fill_null(has_second_income)


def _rent_rates_pct(table: Table, columns: Mapping[str, Column], usual_pct: float) -> pl.Series:
    """A sale's own rate comes first. Otherwise an equity loan pays no rent, and any other product the usual rate."""
    own_pct = _nulls(table)
    if "rent" in columns:
        own_pct = tape_cells.fractions(columns["rent"], INTEREST, 0, MOST_RENT_PCT / 100) * 100
    usual_rent = f"the usual rent of {usual_pct:g}%"
    products = columns.get("product") or _loosely_headed_products(table)
    if products is None:
        tables.note_empty_cells(columns.get("rent"), taken_as=usual_rent)
        return own_pct.fill_null(usual_pct)

    pays_rent = pl.Series([_pays_rent(product) for product in products.text], dtype=pl.Boolean)
    tables.note_rows(
        products,
        pays_rent.is_null() & own_pct.is_null(),
        "a product that is not known",
        f'They are charged {usual_rent}. Write "shared ownership" or "equity loan", or give rent_rate_pct.',
    )
    tables.note_rows(products, ~pays_rent & (own_pct > 0), "an equity loan with a rent rate", "That rate is charged.")
    if "rent" in columns:
        lacks_a_rate = pays_rent & columns["rent"].text.is_null()
        tables.note_rows(columns["rent"], lacks_a_rate, "no rent rate", f"They are charged {usual_rent}.")
    return own_pct.fill_null(pays_rent.fill_null(True).cast(pl.Float64) * usual_pct)


def _loosely_headed_products(table: Table) -> Column | None:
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
