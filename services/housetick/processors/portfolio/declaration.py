"""What the portfolio processor takes, publishes and serves."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from housetick.contracts.choices import BookKind, Role
from housetick.contracts.credit import Credit
from housetick.contracts.declarations import (
    DefinitionKind,
    EventKind,
    PlainResult,
    ProcessorDeclaration,
    ResultKind,
    Rpc,
    RpcService,
    its_portfolio,
    no_portfolio,
)
from housetick.contracts.headlines import weighted_loss_if_known
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, Valuation
from housetick.contracts.risk import LimitChange, Risk
from housetick.contracts.saved_slices import SAVED_SLICES
from housetick.processors.portfolio import gauges


def _has_no_value(valuation: Valuation) -> bool:
    return valuation.loans > 0 and valuation.unvalued_loans == valuation.loans


def _unknown_in_valuation(valuation: Valuation, _results: Mapping[str, Any]) -> Iterable[str]:
    return ("indexed_value", "negative_equity_loans") if _has_no_value(valuation) else ()


def _unknown_in_risk(risk: Risk, results: Mapping[str, Any]) -> Iterator[str]:
    valuation = results[VALUATIONS.key(risk.portfolio)]
    if _has_no_value(valuation):
        yield from ("scenarios.worst.sale_shortfall", "bands.referred_loans")
    if weighted_loss_if_known(risk, valuation) is None:
        yield "expected_loss"


VALUATIONS = ResultKind(
    record=Valuation,
    book=BookKind.MORTGAGE,
    noun="mortgage portfolio",
    key_prefix="valuation/",
    compared=(
        "as_at",
        "loans",
        "balance",
        "indexed_value",
        "weighted_ltv_pct",
        "negative_equity_loans",
        "unvalued_loans",
    ),
    unknown_fields=_unknown_in_valuation,
    gauges=gauges.VALUATION,
)
RISKS = ResultKind(
    record=Risk,
    book=BookKind.MORTGAGE,
    noun="mortgage portfolio",
    key_prefix="risk/",
    compared=(
        "due_loans",
        "expected_loss",
        "scenarios.worst.sale_shortfall",
        "limits.value_pct",
        "limits.status",
        "bands.referred_loans",
    ),
    unknown_fields=_unknown_in_risk,
    gauges=gauges.RISK,
)
CREDITS = ResultKind(
    record=Credit,
    book=BookKind.MORTGAGE,
    noun="mortgage portfolio with loan terms",
    key_prefix="credit/",
    compared=(
        "monthly_payments",
        "payment_shock",
        "short_cover_loans",
        "expected_credit_loss",
        "risk_weighted_assets",
    ),
    gauges=gauges.CREDIT,
)


def _portfolios_changed(request: Any) -> Iterable[str]:
    return [change.portfolio for change in request.changes]


def _portfolio_loaded(request: Any) -> Iterable[str]:
    """A load need name its portfolio only in its first message. One that names another is refused as bad input."""
    return [request.portfolio] if request.portfolio else []


def _portfolios_watched(request: Any) -> Iterable[str]:
    """A watch that names none is given those that its token covers."""
    return list(request.portfolios)


_PORTFOLIO_SERVICE = RpcService(
    name="PortfolioService",
    proto="portfolio",
    servicer="housetick.processors.portfolio.rpc.valuations:PortfolioService",
    rpcs=(
        Rpc(name="ListPortfolios", role=Role.READ, concerns=no_portfolio),
        Rpc(name="GetValuation", role=Role.READ, concerns=its_portfolio),
        Rpc(
            name="WatchValuation",
            role=Role.READ,
            concerns=its_portfolio,
            plain=PlainResult(kind=VALUATIONS, name_field="portfolio", result_field="valuation"),
        ),
        Rpc(name="GetValuationHistory", role=Role.READ, concerns=its_portfolio),
        Rpc(name="GetLoan", role=Role.READ, concerns=its_portfolio),
        Rpc(name="StreamLoans", role=Role.READ, concerns=its_portfolio),
        Rpc(name="ExplainMovement", role=Role.READ, concerns=its_portfolio),
        Rpc(name="ListSources", role=Role.READ, concerns=its_portfolio),
        Rpc(name="StreamRejects", role=Role.READ, concerns=its_portfolio),
        Rpc(name="ChangeLoans", role=Role.WRITE, concerns=_portfolios_changed),
        Rpc(name="LoadBook", role=Role.WRITE, concerns=_portfolio_loaded),
    ),
)

_RISK_SERVICE = RpcService(
    name="RiskService",
    proto="risk",
    servicer="housetick.processors.portfolio.rpc.risk:RiskService",
    rpcs=(
        Rpc(name="GetRisk", role=Role.READ, concerns=its_portfolio),
        Rpc(
            name="WatchRisk",
            role=Role.READ,
            concerns=its_portfolio,
            plain=PlainResult(kind=RISKS, name_field="portfolio", result_field="risk"),
        ),
        Rpc(name="RunScenario", role=Role.READ, concerns=its_portfolio),
        Rpc(name="GetLimitFilter", role=Role.READ, concerns=its_portfolio),
        Rpc(name="FindBreakingPoints", role=Role.READ, concerns=its_portfolio),
        Rpc(name="WatchLimits", role=Role.READ, concerns=_portfolios_watched),
    ),
)

_CREDIT_SERVICE = RpcService(
    name="CreditService",
    proto="credit",
    servicer="housetick.processors.portfolio.rpc.credit:CreditService",
    rpcs=(
        Rpc(name="GetCredit", role=Role.READ, concerns=its_portfolio),
        Rpc(
            name="WatchCredit",
            role=Role.READ,
            concerns=its_portfolio,
            plain=PlainResult(kind=CREDITS, name_field="portfolio", result_field="credit"),
        ),
        Rpc(name="GetLoanCredit", role=Role.READ, concerns=its_portfolio),
        Rpc(name="StreamLoanCredit", role=Role.READ, concerns=its_portfolio),
    ),
)

DECLARATION = ProcessorDeclaration(
    name=KIND,
    port_offset=11,
    definitions=(
        DefinitionKind(
            name=KIND,
            reader="housetick.contracts.portfolio:PortfolioSettings",
            about_portfolios=True,
            check="housetick.processors.portfolio.definition_checks:check_settings",
            check_needs_market=lambda settings: settings.credit is not None,
        ),
        DefinitionKind(
            name=SCENARIO,
            reader="housetick.processors.portfolio.operations.filter_checks:read_scenario",
            record="housetick.contracts.risk:Scenario",
            about_portfolios=True,
            check="housetick.processors.portfolio.definition_checks:check_scenarios",
        ),
        DefinitionKind(
            name=LIMIT,
            reader="housetick.processors.portfolio.operations.filter_checks:read_limit",
            record="housetick.contracts.risk:Limit",
            about_portfolios=True,
            check="housetick.processors.portfolio.definition_checks:check_limits",
        ),
        DefinitionKind(
            name=CALIBRATION,
            reader="housetick.processors.portfolio.model.calibration:Calibration",
            about_portfolios=True,
        ),
    ),
    shipped_definitions={"boe": "housetick.processors.portfolio.readers.definitions:BANK_OF_ENGLAND"},
    results=(VALUATIONS, RISKS, CREDITS, SAVED_SLICES[BookKind.MORTGAGE]),
    events=EventKind(record=LimitChange, listed_as="limits", about_portfolios=True),
    rpc_services=(_PORTFOLIO_SERVICE, _RISK_SERVICE, _CREDIT_SERVICE),
)
