"""Printing the ownership results that are more than a plain list of figures.

`live` says that a result came from the running system, so that its version is shown.
"""

from collections.abc import Sequence

from housetick.contracts.ownership import SchemeFigures, Surplus
from housetick.contracts.records import to_json_fields
from housetick.processors.ownership.model.products import ProductFigures
from housetick.processors.ownership.model.taxpayer import Audit
from housetick.reports.records import show_figures, show_records
from housetick.reports.terminal import percent, pounds, say, show_json, show_table


def show_products(products: Sequence[ProductFigures], *, as_json: bool) -> None:
    """Print the figures of each product, a row each."""
    if as_json:
        show_json({"products": [to_json_fields(product) for product in products]})
    else:
        show_records(products)


def show_audit(audit: Audit, *, as_json: bool) -> None:
    """Print an audit's totals, and then the paper's Figure 17, with a row for each product."""
    show_figures(audit, as_json=as_json)
    if as_json:
        return
    headings = ["product", "sales", "no income", "could buy more", "mean extra"]
    headings_for_the_year = ["sales in year", "could buy more in year", "grant saved in year"]
    rows = [
        (
            product.product,
            f"{product.sales:,}",
            f"{product.without_income:,}",
            percent(product.could_buy_more_pct),
            pounds(product.mean_extra),
            f"{product.sales_in_year:,}",
            "-" if product.could_buy_more_in_year is None else f"{product.could_buy_more_in_year:,.0f}",
            pounds(product.grant_saved_in_year),
        )
        for product in audit.products
    ]
    show_table([*headings, *headings_for_the_year], rows)


def show_saving(saving: float, *, as_json: bool) -> None:
    if as_json:
        show_json({"saving": saving})
    else:
        show_table(headings=None, rows=[("saving", pounds(saving))])


def show_scheme(figures: SchemeFigures, *, as_json: bool, live: bool) -> None:
    """Print a scheme's figures and the inputs behind them, and say why any input is missing."""
    show_figures(figures, as_json=as_json, live=live)
    if not as_json:
        rows = [
            (used.name, used.series, used.period or "", pounds(used.value), pounds(used.base))
            for used in figures.inputs
        ]
        show_table(["input", "series", "period", "figure", "base"], rows, text_columns=3)
    for used in figures.inputs:
        if used.missing:
            say(f"{used.name}: {used.missing}")


def show_surplus(surplus: Surplus, *, as_json: bool, live: bool) -> None:
    """Print a register's surplus in total and by area, and say which shares could not be valued."""
    show_figures(surplus, as_json=as_json, live=live)
    if not as_json:
        show_records(surplus.areas, text_columns=3)
    for area in surplus.areas:
        if area.unvalued:
            say(f'{pounds(area.unvalued)} in {area.area} is left out: "{area.series}" does not reach back to it.')
