"""The `housetick ownership` commands that need only a few typed figures."""

from typing import Annotated

import typer

from housetick.contracts.records import from_options
from housetick.options.general import Json
from housetick.processors.ownership.commands.options import (
    DebtPayments,
    Growth,
    HomePrice,
    OptionalRentRate,
    OwnershipGrant,
    RentRate,
    ShareBought,
    percentage,
)
from housetick.processors.ownership.model.landlord import Development
from housetick.processors.ownership.model.products import Products
from housetick.processors.ownership.model.purchase import Purchase
from housetick.processors.ownership.model.taxpayer import HomesFreed, Household
from housetick.processors.ownership.operations import from_figures as operations
from housetick.processors.ownership.reports import show_products, show_saving
from housetick.reports.records import show_figures


def purchaser(
    price: HomePrice,
    share: ShareBought,
    rent_rate: RentRate,
    mortgage_rate: Annotated[float, percentage("On the share bought.")],
    growth: Growth = None,
    years: Annotated[int | None, typer.Option(help="The mortgage's term. [default: 25]")] = None,
    inflation: Annotated[float | None, percentage("[default: 2]")] = None,
    social_rent: Annotated[
        float | None, percentage("What living in the home is worth, a year. [default: 2.762]")
    ] = None,
    as_json: Json = False,
) -> None:
    request = from_options(
        Purchase,
        price=price,
        share_pct=share,
        rent_rate_pct=rent_rate,
        mortgage_rate_pct=mortgage_rate,
        growth_pct=growth,
        years=years,
        inflation_pct=inflation,
        social_rent_pct=social_rent,
    )
    show_figures(operations.purchaser(request), as_json=as_json)


def products(
    price: Annotated[float | None, typer.Option(help="[default: 150000]")] = None,
    growth: Growth = None,
    mortgage_rate: Annotated[float | None, percentage("For full ownership. [default: 5.225]")] = None,
    rent_rate: OptionalRentRate = None,
    market_rent: Annotated[float | None, percentage("[default: 5.9]")] = None,
    incomes: Annotated[tuple[float, float, float] | None, typer.Option(help="Shared owners' three quartiles.")] = None,
    as_json: Json = False,
) -> None:
    request = from_options(
        Products,
        price=price,
        growth_pct=growth,
        mortgage_rate_pct=mortgage_rate,
        rent_rate_pct=rent_rate,
        market_rent_pct=market_rent,
        incomes=incomes,
    )
    show_products(operations.products(request), as_json=as_json)


def share(
    price: HomePrice,
    income: Annotated[float, typer.Option(help="The household's, gross, a year.")],
    joint: Annotated[bool, typer.Option("--joint", help="Two people earn it.")] = False,
    savings: float = 0,
    rent_rate: OptionalRentRate = None,
    debt_payments: DebtPayments = None,
    as_json: Json = False,
) -> None:
    request = from_options(
        Household,
        price=price,
        income=income,
        joint=joint,
        savings=savings,
        rent_rate_pct=rent_rate,
        debt_payments=debt_payments,
    )
    show_figures(operations.largest_share(request), as_json=as_json)


def saving(
    homes: Annotated[int, typer.Option(help="Social homes freed by tenants who buy.")],
    grant: Annotated[float, typer.Option(help="For a new social home.")],
    ownership_grant: OwnershipGrant = None,
    as_json: Json = False,
) -> None:
    request = from_options(HomesFreed, homes=homes, grant=grant, ownership_grant=ownership_grant)
    show_saving(operations.saving(request), as_json=as_json)


def grant(
    value: HomePrice,
    cost: Annotated[float, typer.Option(help="Of providing it, with land and fees.")],
    share: ShareBought,
    rent_rate: RentRate,
    borrowing_rate: Annotated[float, percentage("The landlord's.")],
    grant_paid: Annotated[float | None, typer.Option(help="For each home, to give the excess.")] = None,
    homes: int = 1,
    as_json: Json = False,
) -> None:
    request = from_options(
        Development,
        value=value,
        cost=cost,
        share_pct=share,
        rent_rate_pct=rent_rate,
        borrowing_rate_pct=borrowing_rate,
        grant_paid=grant_paid,
        homes=homes,
    )
    show_figures(operations.grant(request), as_json=as_json)
