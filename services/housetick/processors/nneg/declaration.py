"""What the NNEG processor takes, publishes and serves."""

from collections.abc import Iterable, Mapping
from typing import Any

from housetick.contracts.balance_sheet import BALANCE_SHEET
from housetick.contracts.choices import BookKind, Role
from housetick.contracts.declarations import (
    DefinitionKind,
    ProcessorDeclaration,
    ResultKind,
    Rpc,
    RpcService,
    its_portfolio,
    no_portfolio,
)
from housetick.contracts.nneg import DEFINITION, KIND, Guarantees, RateCard
from housetick.contracts.saved_slices import SAVED_SLICES
from housetick.processors.nneg import gauges

_COMPARED = ("guarantee_cost", "loan_value")


def _unknown_in_guarantees(guarantees: Guarantees, _results: Mapping[str, Any]) -> Iterable[str]:
    has_no_price = guarantees.loans > 0 and guarantees.unpriced_loans == guarantees.loans
    return _COMPARED if has_no_price else ()


GUARANTEES = ResultKind(
    record=Guarantees,
    book=BookKind.EQUITY_RELEASE,
    definition=DEFINITION,
    noun="book and basis",
    key_prefix="book/",
    compared=_COMPARED,
    unknown_fields=_unknown_in_guarantees,
    gauges=(gauges.TOTALS, *gauges.SPLITS),
)
RATE_CARDS = ResultKind(
    record=RateCard, definition=DEFINITION, noun="basis", key_prefix="card/", gauges=(gauges.LARGEST_ADVANCES,)
)

DECLARATION = ProcessorDeclaration(
    name=KIND,
    port_offset=13,
    definitions=(
        DefinitionKind(
            name=DEFINITION,
            reader="housetick.processors.nneg.readers.basis_file:read_basis",
            record="housetick.processors.nneg.model.basis:Basis",
            about_portfolios=False,
        ),
        DefinitionKind(
            name=BALANCE_SHEET,
            reader="housetick.processors.nneg.readers.balance_sheet_file:read_balance_sheet",
            record="housetick.contracts.balance_sheet:SavedBalanceSheet",
            about_portfolios=True,
            check="housetick.processors.nneg.definition_checks:check_balance_sheets",
        ),
    ),
    results=(GUARANTEES, RATE_CARDS, SAVED_SLICES[BookKind.EQUITY_RELEASE]),
    rpc_services=(
        RpcService(
            name="NnegService",
            proto="nneg",
            servicer="housetick.processors.nneg.rpc:NnegService",
            rpcs=(
                Rpc(name="GetGuarantees", role=Role.READ, concerns=its_portfolio),
                Rpc(name="WatchGuarantees", role=Role.READ, concerns=its_portfolio),
                Rpc(name="ExplainGuarantee", role=Role.READ, concerns=its_portfolio),
                Rpc(name="StreamGuarantees", role=Role.READ, concerns=its_portfolio),
                Rpc(name="GetCashFlows", role=Role.READ, concerns=its_portfolio),
                Rpc(name="GetEffectiveValue", role=Role.READ, concerns=its_portfolio),
                Rpc(name="QuoteLoan", role=Role.READ, concerns=no_portfolio),
                Rpc(name="GetRateCard", role=Role.READ, concerns=no_portfolio),
                Rpc(name="WatchRateCard", role=Role.READ, concerns=no_portfolio),
            ),
        ),
    ),
)
