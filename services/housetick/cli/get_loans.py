"""The command `housetick get loans`, for either kind of book. It is apart from the other `get` commands for Polars."""

from pathlib import Path
from typing import Annotated, Any

import typer

from housetick.contracts.choices import BookKind
from housetick.contracts.credit import LoanCredit
from housetick.contracts.errors import InputError
from housetick.contracts.filters import say_if_none_passed
from housetick.contracts.nneg import LoanGuarantee
from housetick.contracts.portfolio import LoanValue
from housetick.contracts.trends import indexed_back_note
from housetick.options.live import BasisName, PricingDay, WhenOptions, connected
from housetick.options.slices import ListingOptions, ScenarioOrStress
from housetick.processors.portfolio.commands.options import Only
from housetick.reports.loan_export import loans_as_columns
from housetick.reports.terminal import say
from housetick.reports.writing import write_or_print


def get_loans(
    portfolio: str,
    when: WhenOptions,
    listing: ListingOptions,
    out: Annotated[Path | None, typer.Option(help="A .csv or .parquet file. [default: CSV on standard output]")] = None,
    only: Only = None,
    scenario: ScenarioOrStress = "",
    basis: BasisName = "",
    on: PricingDay = None,
    credit: Annotated[bool, typer.Option("--credit", help="Give payments, credit losses and risk weights.")] = False,
) -> None:
    query = listing.query()
    if credit and only:
        raise InputError("--only is for values. With --credit, use --where.")
    with connected() as client:
        columns = client.columns(portfolio, when.version_on(client), scenario=scenario)
        if columns.kind is BookKind.MORTGAGE:
            if basis or on:
                raise InputError(f'"{portfolio}" is a book of mortgages. --basis and --on are for equity release.')
            asked: dict[str, Any] = {
                "as_at": when.as_at,
                "scenario": scenario,
                "where": query.where,
                "sort": query.sort,
                "top": query.top,
            }
            if credit:
                loans = loans_as_columns(client.credit_loans(portfolio, columns.version, **asked), LoanCredit, columns)
            else:
                valued = client.loans(portfolio, columns.version, only=only or "", **asked)
                loans = loans_as_columns(valued, LoanValue, columns)
            if when.as_at:
                say(indexed_back_note(version=columns.version, month=when.as_at))
        else:
            if credit:
                raise InputError(f'"{portfolio}" is an equity-release book. --credit is for mortgages.')
            if only:
                raise InputError(f'"{portfolio}" is an equity-release book. --only is for mortgages: use --where.')
            priced = client.priced_loans(
                portfolio,
                columns.version,
                basis=basis,
                on=on,
                as_at=when.as_at,
                stress=scenario,
                where=query.where,
                sort=query.sort,
                top=query.top,
            )
            loans = loans_as_columns(priced, LoanGuarantee, columns)
            # A list of loans has no notes of its own, and a count of them prices nothing.
            counted = client.slice(portfolio, columns.version, measures="loans", basis=basis, on=on, as_at=when.as_at)
            for note in counted.notes:
                say(note)
    say_if_none_passed(query.where, loans=loans.height, say=say)
    write_or_print(loans if query.order else loans.sort("loan_id"), out)
