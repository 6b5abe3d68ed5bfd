"""The commands that price new loans from files."""

from housetick.options.files import SeriesOptions
from housetick.options.general import Json
from housetick.processors.nneg.commands.basis_options import BasisOptions
from housetick.processors.nneg.commands.loan_options import NewLoanOptions
from housetick.processors.nneg.operations.new_loans import QuoteRequest, quote, rate_card
from housetick.processors.nneg.reports.tables import show_card, show_quote
from housetick.reports.terminal import say


def nneg_quote(*, basis: BasisOptions, loan: NewLoanOptions, series: SeriesOptions, as_json: Json = False) -> None:
    """Show the price of one new loan."""
    request = QuoteRequest(terms=loan.terms(), pricer=basis.request(series.request()))
    show_quote(quote(request, say), as_json=as_json, live=False)


def nneg_card(*, basis: BasisOptions, series: SeriesOptions, as_json: Json = False) -> None:
    """Show the basis's rate card."""
    show_card(rate_card(basis.request(series.request()), say), as_json=as_json, live=False)
