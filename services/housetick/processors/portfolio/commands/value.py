"""The command `housetick value`, which values a book from files."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.filters import say_if_none_passed
from housetick.contracts.records import to_json_fields
from housetick.contracts.risk import View
from housetick.options.general import Json, OneLoan
from housetick.options.slices import ListingOptions
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.processors.portfolio.reports.valuations import show_loan, show_valuation
from housetick.reports.records import show_figures
from housetick.reports.terminal import say
from housetick.reports.writing import write_table


def value(
    book: Path,
    valuing: ValuingOptions,
    listing: ListingOptions,
    out: Annotated[Path | None, typer.Option(help="Write each loan's value, as .csv or .parquet.")] = None,
    shock: Annotated[float, typer.Option(metavar="PCT", help="Move every value: -20 is a fall of a fifth.")] = 0.0,
    loan: OneLoan = None,
    as_json: Json = False,
) -> None:
    view = View(loans=listing.query_for(out))
    valued = valuing.value_file(book, out=out, shock_pct=shock, columns_named=view.columns_named)
    if out:
        loans = valued.book.loans(view)
        say_if_none_passed(view.loans.where, loans=loans.height, say=say)
        write_table(loans, out)
    if loan is not None:
        show_loan(valued.book.explain(loan), as_json=as_json, live=False)
        return
    bands = valued.book.bands
    more_json = {
        "shock_pct": shock,
        "rejected_rows": valued.tape.rejects.height,
        "rejected_balance": valued.tape.rejected_balance,
        "bands": to_json_fields(bands) if bands else None,
    }
    show_valuation(valued.book.totals, as_json=as_json, live=False, shock_pct=shock, more_json=more_json)
    if bands and not as_json:
        show_figures(bands, as_json=False)
