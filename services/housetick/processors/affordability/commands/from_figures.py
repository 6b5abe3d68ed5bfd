"""`housetick dhai` and `housetick hai`, which need only a few typed figures."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.contracts.records import from_options
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.processors.affordability.commands.options import (
    CouncilTax,
    Income,
    IncomeShare,
    MortgageRate,
    PropertyTax,
)
from housetick.processors.affordability.model.typed import DhaiTerms, HaiTerms
from housetick.processors.affordability.operations import from_figures as operations
from housetick.processors.affordability.reports.terminal import show_area
from housetick.reports.records import show_figures


@dataclass(frozen=True, slots=True, kw_only=True)
class TaxOptions(OptionGroup):
    """The taxes on owning a home: first those of the US, and then those of the UK."""

    property_tax: PropertyTax = None
    tax_rate: Annotated[float | None, typer.Option(metavar="PCT", help="Marginal income tax. [default: 0]")] = None
    itemise: Annotated[int | None, typer.Option(metavar="YEAR", help="Find the tax rate by that year's test.")] = None
    state_tax: Annotated[float | None, typer.Option(metavar="PCT", help="With --itemise. [default: 3]")] = None
    council_tax: CouncilTax = None
    stamp_duty: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Add the UK duty of that day.")] = None
    country: Annotated[str | None, typer.Option(help="Whose duty: england, scotland, wales, northern-ireland.")] = None


def dhai(
    income: Income,
    value: Annotated[float, typer.Option(help="Of a constant-quality house.")],
    rate: MortgageRate,
    expected_growth: Annotated[float, typer.Option(metavar="PCT", help="Of house prices, a year.")],
    taxes: TaxOptions,
    upkeep: Annotated[float | None, typer.Option(metavar="PCT", help="With insurance. [default: 2.55]")] = None,
    transaction: Annotated[
        float | None, typer.Option(metavar="PCT", help="Costs of moving, a year, for a 15-year stay. [default: 0.6]")
    ] = None,
    holding_years: Annotated[float | None, typer.Option(help="The length of the stay. [default: 15]")] = None,
    income_share: IncomeShare = None,
    as_json: Json = False,
) -> None:
    request = from_options(
        DhaiTerms,
        income=income,
        value=value,
        rate_pct=rate,
        expected_growth_pct=expected_growth,
        property_tax_pct=taxes.property_tax,
        tax_rate_pct=taxes.tax_rate,
        itemise=taxes.itemise,
        state_tax_pct=taxes.state_tax,
        council_tax=taxes.council_tax,
        stamp_duty=taxes.stamp_duty,
        country=taxes.country,
        upkeep_pct=upkeep,
        transaction_pct=transaction,
        holding_years=holding_years,
        income_share_pct=income_share,
    )
    show_area(operations.dhai(request), as_json=as_json, live=False)


def hai(
    income: Income,
    price: Annotated[float, typer.Option(help="The median price.")],
    rate: MortgageRate,
    income_share: IncomeShare = None,
    as_json: Json = False,
) -> None:
    request = from_options(HaiTerms, income=income, price=price, rate_pct=rate, income_share_pct=income_share)
    show_figures(operations.hai(request), as_json=as_json)
