"""A typed client for the gateway. It waits for the gateway to come back, and resumes streams by itself."""

from housetick.client.affordability import AffordabilityCalls
from housetick.client.asynchronous import Asynchronous
from housetick.client.blocking import Blocking
from housetick.client.bridges import BridgeCalls
from housetick.client.changes import ChangeCalls
from housetick.client.credit import CreditCalls
from housetick.client.market import MarketCalls
from housetick.client.nneg import NnegCalls
from housetick.client.ownership import OwnershipCalls
from housetick.client.portfolio import PortfolioCalls
from housetick.client.risk import RiskCalls
from housetick.client.slices import SliceCalls
from housetick.client.trends import TrendCalls
from housetick.client.viability import ViabilityCalls
from housetick.contracts.affordability import Supposing
from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.choices import Feed, Occupancy, Product, PropertyType, RateType, Repayment, Sex, Status
from housetick.contracts.filters import Condition, Operator
from housetick.contracts.loans import Action, Borrower, EquityRelease, Loan, LoanChange
from housetick.contracts.market import Figures, Observation, Submission
from housetick.contracts.nneg import QuoteTerms
from housetick.contracts.own_columns import OwnValue
from housetick.contracts.ownership import SchemeSupposing
from housetick.contracts.risk import Scenario, Shock
from housetick.contracts.viability import TargetSupposing

__all__ = [
    "Action",
    "AsyncClient",
    "BalanceSheet",
    "Borrower",
    "Client",
    "Condition",
    "EquityRelease",
    "Feed",
    "Figures",
    "Loan",
    "LoanChange",
    "Observation",
    "Occupancy",
    "Operator",
    "OwnValue",
    "Product",
    "PropertyType",
    "QuoteTerms",
    "RateType",
    "Repayment",
    "Scenario",
    "SchemeSupposing",
    "Sex",
    "Shock",
    "Status",
    "Submission",
    "Supposing",
    "TargetSupposing",
]


class _Calls(
    AffordabilityCalls,
    BridgeCalls,
    ChangeCalls,
    CreditCalls,
    MarketCalls,
    NnegCalls,
    OwnershipCalls,
    PortfolioCalls,
    RiskCalls,
    SliceCalls,
    TrendCalls,
    ViabilityCalls,
):
    """Every call that both clients have."""


class Client(_Calls, Blocking):
    """Each call waits for its answer, and each watch is an iterator."""


class AsyncClient(_Calls, Asynchronous):
    """It has the calls of `Client`. Await each call, and read each watch with `async for`."""
