"""The `get` and `watch` commands, which ask the running system. They load no calculations, and so start quickly."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Annotated

import typer

from housetick.client import Client
from housetick.contracts.choices import LoanFilter
from housetick.contracts.portfolio import Movement
from housetick.options.general import After, AfterCursor, AlwaysJson, Json, OneLoan, Timeout
from housetick.options.live import SinceOptions, WhenOptions, connected
from housetick.processors.portfolio.commands.options import RateChange, Report, Reverse, ScenarioOptions, rates_supposed
from housetick.processors.portfolio.reports.credit import show_credit, show_loan_credit
from housetick.processors.portfolio.reports.month_end import MonthEnd
from housetick.processors.portfolio.reports.risk import show_risk, show_what_if
from housetick.processors.portfolio.reports.valuations import show_loan, show_movement, show_valuation
from housetick.reports.records import show_record
from housetick.reports.terminal import say


def get_valuation(portfolio: str, when: WhenOptions, timeout: Timeout = 120, as_json: Json = False) -> None:
    with connected(timeout) as client:
        valuation = client.valuation(portfolio, when.version_on(client), as_at=when.as_at)
    show_valuation(valuation, as_json=as_json, live=True)


def get_loan(portfolio: str, loan_id: str, when: WhenOptions, timeout: Timeout = 120, as_json: Json = False) -> None:
    with connected(timeout) as client:
        explained = client.loan(portfolio, loan_id, when.version_on(client), as_at=when.as_at)
    show_loan(explained, as_json=as_json, live=True)


def get_risk(
    portfolio: str,
    what_if: ScenarioOptions,
    when: WhenOptions,
    reverse: Reverse = False,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    scenario = what_if.supposed() or what_if.scenario
    with connected(timeout) as client:
        version = when.version_on(client)
        if scenario:
            show_what_if(client.what_if(portfolio, scenario, version, as_at=when.as_at), as_json=as_json, live=True)
            return
        risk = client.risk(portfolio, version, as_at=when.as_at)
        breaking_points = client.breaking_points(portfolio, risk.version, as_at=when.as_at) if reverse else None
        show_risk(risk, breaking_points, as_json=as_json, live=True)


def get_credit(
    portfolio: str,
    when: WhenOptions,
    rate_change: RateChange = None,
    loan: OneLoan = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    supposing = rates_supposed(rate_change, loan=loan)
    with connected(timeout) as client:
        version = when.version_on(client)
        if loan is not None:
            show_loan_credit(client.loan_credit(portfolio, loan, version, as_at=when.as_at), as_json=as_json, live=True)
            return
        credit = client.credit(portfolio, version, as_at=when.as_at, supposing=supposing)
    show_credit(credit, as_json=as_json, live=True)


def get_movement(
    portfolio: str,
    since: SinceOptions,
    when: WhenOptions,
    report: Report = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    with connected(timeout) as client:
        from_version = since.version_on(client)
        version = when.version_on(client)
        movement = client.movement(portfolio, from_version, version, from_as_at=since.from_as_at, as_at=when.as_at)
        show_movement(movement, as_json=as_json, live=True)
        if report:
            _month_end(client, portfolio, movement=movement, as_at=when.as_at).write(report)
            say(f"Wrote {report}.")


def _month_end(client: Client, portfolio: str, *, movement: Movement, as_at: str) -> MonthEnd:
    """Ask for everything at the movement's own version, so that the sheets agree whatever arrives meanwhile."""
    version = movement.version
    valuation = client.valuation(portfolio, version, as_at=as_at)
    risk = client.risk(portfolio, version, as_at=as_at)
    referrals: Iterable[Mapping[str, object]] = ()
    if risk.bands:
        referrals = map(asdict, client.loans(portfolio, version, as_at=as_at, only=LoanFilter.REFERRED))
    return MonthEnd(
        valuation=valuation,
        risk=risk,
        breaking_points=client.breaking_points(portfolio, version, as_at=as_at),
        movement=movement,
        referrals=referrals,
        rejects=client.rejects(portfolio, version),
        sources=client.sources(portfolio, version),
    )


def watch_valuation(portfolio: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for valuation in client.watch_valuation(portfolio, after):
            show_record(valuation)


def watch_risk(portfolio: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for risk in client.watch_risk(portfolio, after):
            show_record(risk)


def watch_credit(portfolio: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        if not client.credit(portfolio).loans_with_terms:
            say(f'"{portfolio}" has no loan terms. Unless it has credit settings, nothing comes until it has some.')
        for credit in client.watch_credit(portfolio, after):
            show_record(credit)


def watch_limits(
    after: AfterCursor = None,
    portfolio: Annotated[list[str] | None, typer.Option(help="Only this portfolio. Repeatable.")] = None,
    as_json: AlwaysJson = True,
) -> None:
    with connected() as client:
        for change in client.watch_limits(portfolio or (), after):
            show_record(change)
