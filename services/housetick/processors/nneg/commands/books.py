"""The command that prices a book from files."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.options.files import HousePriceOptions, TapeOptions
from housetick.options.general import AsAt, Json, OneLoan
from housetick.options.slices import ListingOptions
from housetick.processors.nneg.commands.basis_options import BasisOptions
from housetick.processors.nneg.operations.books import PriceRequest, price
from housetick.processors.nneg.reports.tables import show_explained, show_guarantees
from housetick.reports.records import show_record
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input, write_table


def nneg_price(
    *,
    book: Path,
    basis: BasisOptions,
    house_prices: HousePriceOptions,
    as_at: AsAt = "",
    out: Annotated[Path | None, typer.Option(help="Write each loan's price, as .csv or .parquet.")] = None,
    listing: ListingOptions,
    loan: OneLoan = None,
    tape: TapeOptions,
    as_json: Json = False,
) -> None:
    """Show a book's totals or one loan's working, and write each loan's price if that is asked for."""
    check_not_an_input(outputs=[out, tape.rejects], inputs=[book, *basis.paths, *house_prices.paths])
    query = listing.query_for(out)
    request = PriceRequest(
        tape=tape.request(book).wanting(query.columns_named), pricer=basis.request(house_prices.request()), as_at=as_at
    )
    priced = price(request, say, on_rejects=partial(tape.write_rejects, book))
    if out:
        write_table(priced.loans(query), out)
    if loan is not None:
        show_explained(priced.explain(loan), as_json=as_json, live=False)
    elif as_json:
        show_record(
            priced.totals,
            live=False,
            rejected_rows=priced.tape.rejects.height,
            rejected_balance=priced.tape.rejected_balance,
        )
    else:
        show_guarantees(priced.totals, as_json=False, live=False)
