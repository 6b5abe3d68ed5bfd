"""The commands that price a book from files."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.filters import conditions_in, say_if_none_passed
from housetick.options.files import HousePriceOptions, TapeOptions
from housetick.options.general import AsAt, Json, OneLoan
from housetick.options.groups import OptionGroup
from housetick.options.slices import ListingOptions
from housetick.processors.nneg.commands.balance_sheet_options import BalanceSheetOptions
from housetick.processors.nneg.commands.basis_options import BasisOptions
from housetick.processors.nneg.commands.cash_flow_options import CashFlowOptions
from housetick.processors.nneg.operations.books import PriceRequest, prepare, price
from housetick.processors.nneg.reports.cash_flows import show_cash_flows
from housetick.processors.nneg.reports.effective_value import show_effective_value
from housetick.processors.nneg.reports.tables import show_explained, show_guarantees
from housetick.reports.records import show_record
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input, write_table


@dataclass(frozen=True, slots=True, kw_only=True)
class PricingOptions(OptionGroup):
    """How to read a tape, and what to price it on."""

    basis: BasisOptions
    house_prices: HousePriceOptions
    as_at: AsAt = ""
    tape: TapeOptions

    def request(self, book: Path, *, out: Path | None = None, columns_named: Sequence[str] = ()) -> PriceRequest:
        """Return the request, unless the command would write over one of its inputs."""
        inputs = [book, *self.basis.paths, *self.house_prices.paths]
        check_not_an_input(outputs=[out, self.tape.rejects], inputs=inputs)
        return PriceRequest(
            tape=self.tape.request(book).wanting(columns_named),
            pricer=self.basis.request(self.house_prices.request()),
            as_at=self.as_at,
        )


def nneg_price(
    *,
    book: Path,
    pricing: PricingOptions,
    out: Annotated[Path | None, typer.Option(help="Write each loan's price, as .csv or .parquet.")] = None,
    listing: ListingOptions,
    loan: OneLoan = None,
    as_json: Json = False,
) -> None:
    """Show a book's totals or one loan's working, and write each loan's price if that is asked for."""
    query = listing.query_for(out)
    request = pricing.request(book, out=out, columns_named=query.columns_named)
    priced = price(request, say, on_rejects=partial(pricing.tape.write_rejects, book))
    if out:
        loans = priced.loans(query)
        say_if_none_passed(query.where, loans=loans.height, say=say)
        write_table(loans, out)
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


def nneg_cash_flows(*, book: Path, pricing: PricingOptions, wanted: CashFlowOptions, as_json: Json = False) -> None:
    """Show a book's expected cash flows, year by year."""
    where = conditions_in(wanted.where or ())
    request = pricing.request(book, out=wanted.out, columns_named=[condition.column for condition in where])
    priced = prepare(request, say, on_rejects=partial(pricing.tape.write_rejects, book))
    show_cash_flows(priced.cash_flows(where, stress=wanted.scenario), as_json=as_json, live=False, out=wanted.out)


def nneg_effective_value(
    *,
    book: Path,
    pricing: PricingOptions,
    figures: BalanceSheetOptions,
    definitions: Annotated[Path | None, typer.Option(help="A TOML file with a [balance-sheet.NAME] section.")] = None,
    portfolio: Annotated[
        str | None, typer.Option(help="Whose figures to take, if that file has several books'.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show a book's effective-value statement."""
    given = figures.given()
    if given and (definitions or portfolio):
        raise InputError("Give the figures as options or in --definitions, not both.")
    source = given or definitions
    if source is None:
        raise InputError("Give --value and --matching-adjustment-benefit, or a file of them with --definitions.")
    priced = prepare(pricing.request(book), say, on_rejects=partial(pricing.tape.write_rejects, book))
    show_effective_value(priced.effective_value(source, portfolio=portfolio), as_json=as_json, live=False)
