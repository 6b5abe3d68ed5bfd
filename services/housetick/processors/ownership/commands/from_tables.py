"""The `housetick ownership` commands that read a table of sales or of lettings."""

from pathlib import Path
from typing import Annotated

import polars as pl
import typer

from housetick.contracts.records import from_options
from housetick.options.general import Decimals, Json, pairs_in
from housetick.processors.ownership.commands.options import DebtPayments, OptionalRentRate, OwnershipGrant
from housetick.processors.ownership.model.taxpayer import UsualTerms
from housetick.processors.ownership.operations import from_tables as operations
from housetick.processors.ownership.reports import show_audit, show_demand
from housetick.readers.tables import ReadOptions
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input, write_table


def audit(
    sales: Path,
    rent_rate: OptionalRentRate = None,
    debt_payments: DebtPayments = None,
    sales_in_year: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PRODUCT=N", help="Scale a product to the year's sales. Repeatable. [default: the file's]"
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write each sale's figures, as .csv or .parquet.")] = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    check_not_an_input(outputs=[out], inputs=[sales])
    request = operations.AuditRequest(
        sales=sales,
        read_options=ReadOptions(decimal_mark=decimal_mark),
        usual=from_options(UsualTerms, rent_rate_pct=rent_rate, debt_payments=debt_payments),
        sales_in_year=pairs_in(sales_in_year, "--sales-in-year"),
    )
    result = operations.audit(request, say)
    if out:
        write_table(pl.DataFrame(result.sales, infer_schema_length=None), out)
    show_audit(result.totals, as_json=as_json)


def demand(
    lettings: Path,
    quartile: Annotated[
        list[str] | None, typer.Option(metavar="REGION=INCOME", help="Purchasers' lower quartile. Repeatable.")
    ] = None,
    grant: Annotated[float | None, typer.Option(help="The grant for a new social home, to give the saving.")] = None,
    ownership_grant: OwnershipGrant = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    request = operations.DemandRequest(
        lettings=lettings,
        read_options=ReadOptions(decimal_mark=decimal_mark),
        quartiles=pairs_in(quartile, "--quartile"),
        grant=grant,
        ownership_grant=ownership_grant,
    )
    show_demand(operations.demand(request, say), as_json=as_json)
