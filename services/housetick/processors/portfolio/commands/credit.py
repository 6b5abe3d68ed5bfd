"""The command `housetick credit`, which gives a book's payments, credit losses and capital from files."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.filters import say_if_none_passed
from housetick.contracts.risk import View
from housetick.options.general import Json, OneLoan
from housetick.options.slices import ListingOptions
from housetick.processors.portfolio.commands.options import RateChange, rates_supposed
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.processors.portfolio.reports.credit import show_credit, show_loan_credit
from housetick.reports.terminal import say
from housetick.reports.writing import write_table


def credit(
    book: Path,
    valuing: ValuingOptions,
    listing: ListingOptions,
    rate_change: RateChange = None,
    out: Annotated[Path | None, typer.Option(help="Write each loan's credit figures, as .csv or .parquet.")] = None,
    scenario: Annotated[
        str, typer.Option(show_default=False, help="Write the loans as they would be under this scenario.")
    ] = "",
    loan: OneLoan = None,
    as_json: Json = False,
) -> None:
    if scenario and not out:
        raise InputError("--scenario is for the loans that --out writes. The totals list every scenario.")
    supposing = rates_supposed(rate_change, loan=loan)
    view = View(scenario=scenario, loans=listing.query_for(out))
    valued = valuing.value_file(book, out=out, columns_named=view.columns_named, needs_loan_terms=True)
    if out:
        loans = valued.book.loans(view, of_credit=True)
        say_if_none_passed(view.loans.where, loans=loans.height, say=say)
        write_table(loans, out)
        if supposing:
            say(f"--rate-change is only in the totals. For other rates in {out.name}, give a --scenario.")
    if loan is not None:
        show_loan_credit(valued.book.explain_credit(loan), as_json=as_json, live=False)
        return
    show_credit(valued.book.credit(supposing), as_json=as_json, live=False, said_already=valued.book.totals.notes)
