"""`housetick hoi`, which needs the prices of sales."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.records import from_options
from housetick.options.general import Dates, Decimals, Json, pairs_in
from housetick.options.groups import OptionGroup
from housetick.processors.affordability.commands.options import CouncilTax, Income, MortgageRate, PropertyTax
from housetick.processors.affordability.model.typed import HoiTerms
from housetick.processors.affordability.operations import from_sales as operations
from housetick.readers.tables import ReadOptions
from housetick.reports.records import show_figures
from housetick.reports.terminal import say


@dataclass(frozen=True, slots=True, kw_only=True)
class SalesOptions(OptionGroup):
    """Where the prices come from: a table of sales, or typed quantiles."""

    sales: Annotated[Path | None, typer.Option(help="A table with a price column, or a Price Paid file.")] = None
    period: Annotated[str, typer.Option(show_default=False, help="Only its sales in, say, 2024.")] = ""
    date_order: Dates = None
    decimal_mark: Decimals = None
    quantile: Annotated[list[str] | None, typer.Option(metavar="PCT=PRICE", help="Instead of sales. Repeat it.")] = None


def hoi(
    income: Income,
    rate: MortgageRate,
    prices: SalesOptions,
    property_tax: PropertyTax = None,
    insurance: Annotated[float | None, typer.Option(metavar="PCT", help="Of the price. [default: 0.05]")] = None,
    council_tax: CouncilTax = None,
    as_json: Json = False,
) -> None:
    terms = from_options(
        HoiTerms,
        income=income,
        rate_pct=rate,
        property_tax_pct=property_tax,
        insurance_pct=insurance,
        council_tax=council_tax,
    )
    request = operations.HoiRequest(
        terms=terms,
        sales=prices.sales,
        period=prices.period,
        read_options=ReadOptions(date_order=prices.date_order, decimal_mark=prices.decimal_mark),
        quantiles=pairs_in(prices.quantile, "--quantile"),
    )
    show_figures(operations.hoi(request, say), as_json=as_json)
