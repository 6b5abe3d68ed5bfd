"""The `get` and `watch` commands, which ask a running system. This module imports no calculations."""

from housetick.options.general import After, AlwaysJson, Json, OneLoan, Timeout, Version
from housetick.options.live import BasisName, connected
from housetick.processors.nneg.commands.balance_sheet_options import BalanceSheetOptions
from housetick.processors.nneg.commands.cash_flow_options import CashFlowOptions
from housetick.processors.nneg.commands.live_options import LivePricingOptions
from housetick.processors.nneg.commands.loan_options import NewLoanOptions
from housetick.processors.nneg.reports.cash_flows import show_cash_flows
from housetick.processors.nneg.reports.effective_value import show_effective_value
from housetick.processors.nneg.reports.tables import show_card, show_explained, show_guarantees, show_quote
from housetick.reports.records import show_record

_TIMEOUT_SECONDS = 120
_STATEMENT_TIMEOUT_SECONDS = 600
"""Finding the break-evens prices the whole book many times."""


def get_nneg(
    *,
    portfolio: str,
    pricing: LivePricingOptions,
    loan: OneLoan = None,
    timeout: Timeout = _TIMEOUT_SECONDS,
    as_json: Json = False,
) -> None:
    """Show a book's totals, or one loan's working."""
    as_at = pricing.when.as_at
    with connected(timeout) as client:
        version = pricing.when.version_on(client)
        if loan is None:
            book = client.guarantees(portfolio, version, basis=pricing.basis, on=pricing.on, as_at=as_at)
            pricing.say_if_not_the_day_of_the_close(client, book.footing)
            show_guarantees(book, as_json=as_json, live=True)
        else:
            explained = client.guarantee(portfolio, loan, version, basis=pricing.basis, on=pricing.on, as_at=as_at)
            pricing.say_if_not_the_day_of_the_close(client, explained.footing)
            show_explained(explained, as_json=as_json, live=True)


def get_cash_flows(
    *,
    portfolio: str,
    pricing: LivePricingOptions,
    wanted: CashFlowOptions,
    timeout: Timeout = _TIMEOUT_SECONDS,
    as_json: Json = False,
) -> None:
    """Show a book's expected cash flows, year by year."""
    with connected(timeout) as client:
        flows = client.cash_flows(
            portfolio,
            pricing.when.version_on(client),
            basis=pricing.basis,
            on=pricing.on,
            as_at=pricing.when.as_at,
            stress=wanted.scenario,
            where=wanted.where or (),
        )
        pricing.say_if_not_the_day_of_the_close(client, flows.footing)
    show_cash_flows(flows, as_json=as_json, live=True, out=wanted.out)


def get_effective_value(
    *,
    portfolio: str,
    figures: BalanceSheetOptions,
    pricing: LivePricingOptions,
    timeout: Timeout = _STATEMENT_TIMEOUT_SECONDS,
    as_json: Json = False,
) -> None:
    """Show a book's effective-value statement."""
    given = figures.given()
    with connected(timeout) as client:
        statement = client.effective_value(
            portfolio,
            pricing.when.version_on(client),
            balance_sheet=given,
            basis=pricing.basis,
            on=pricing.on,
            as_at=pricing.when.as_at,
        )
        pricing.say_if_not_the_day_of_the_close(client, statement.footing)
    show_effective_value(statement, as_json=as_json, live=True)


def get_quote(
    *,
    loan: NewLoanOptions,
    basis: BasisName = "",
    version: Version = None,
    timeout: Timeout = _TIMEOUT_SECONDS,
    as_json: Json = False,
) -> None:
    """Show the price of one new loan."""
    terms = loan.terms()
    with connected(timeout) as client:
        show_quote(client.quote(terms, version, basis=basis), as_json=as_json, live=True)


def get_card(
    *, basis: BasisName = "", version: Version = None, timeout: Timeout = _TIMEOUT_SECONDS, as_json: Json = False
) -> None:
    """Show a basis's rate card."""
    with connected(timeout) as client:
        show_card(client.rate_card(version, basis=basis), as_json=as_json, live=True)


def watch_nneg(*, portfolio: str, basis: BasisName = "", after: After = None, as_json: AlwaysJson = True) -> None:
    """Print a line of JSON for each version of a book's totals."""
    with connected() as client:
        for guarantees in client.watch_guarantees(portfolio, after, basis=basis):
            show_record(guarantees)


def watch_card(*, basis: BasisName = "", after: After = None, as_json: AlwaysJson = True) -> None:
    """Print a line of JSON for each version of a rate card."""
    with connected() as client:
        for card in client.watch_rate_card(after, basis=basis):
            show_record(card)
