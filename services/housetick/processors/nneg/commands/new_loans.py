"""The commands that price new loans from files."""

from typing import Annotated

import typer

from housetick.options.general import Json
from housetick.processors.nneg.commands.basis_options import BasisOptions
from housetick.processors.nneg.commands.loan_options import NewLoanOptions
from housetick.processors.nneg.operations.new_loans import QuoteRequest, quote, rate_card
from housetick.processors.nneg.reports.tables import show_card, show_quote
from housetick.readers.indices.market_files import MarketRequest
from housetick.reports.terminal import say

AcceptDoubtfulCurve = Annotated[bool, typer.Option("--accept-doubtful", help="Use a curve that looks wrong.")]


def nneg_quote(
    *, basis: BasisOptions, loan: NewLoanOptions, accept_doubtful: AcceptDoubtfulCurve = False, as_json: Json = False
) -> None:
    """Show the price of one new loan."""
    request = QuoteRequest(terms=loan.terms(), pricer=basis.request(MarketRequest(accept_doubtful=accept_doubtful)))
    show_quote(quote(request, say), as_json=as_json, live=False)


def nneg_card(*, basis: BasisOptions, accept_doubtful: AcceptDoubtfulCurve = False, as_json: Json = False) -> None:
    """Show the basis's rate card."""
    request = basis.request(MarketRequest(accept_doubtful=accept_doubtful))
    show_card(rate_card(request, say), as_json=as_json, live=False)
