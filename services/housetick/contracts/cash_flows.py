"""What an equity-release book is expected to pay and to receive, year by year. Money is in pounds."""

from dataclasses import dataclass

from housetick.contracts.nneg import Footing


@dataclass(frozen=True, slots=True, kw_only=True)
class CashFlowYear:
    """What is expected of the loans that end in one year, and what is lent at its end. Year 1 starts on the day.

    `net_receipts` is `balance_due` less `guarantee_shortfall`, and `net_cash_flow` is that less `drawdowns`. Only the
    last two figures are discounted: `present_value` is that of the net cash flow, and `guarantee_cost` that of the
    shortfall.
    """

    year: int
    loans_ending: float
    balance_due: float
    guarantee_shortfall: float
    net_receipts: float
    drawdowns: float
    net_cash_flow: float
    present_value: float
    guarantee_cost: float


@dataclass(frozen=True, slots=True, kw_only=True)
class CashFlows:
    """The expected cash flows of the loans that pass the filter `where`, under the basis's stress `scenario`, if any.

    `loans` counts them all, and those with no price have no cash flows. `loan_value` and `guarantee_cost` are the sums
    of their prices, and are None if none has one. The `years` add up to those two, to within a penny a loan.
    Receipts come `sale_delay_years` after the end of their year.
    """

    portfolio: str
    version: int
    as_at: str | None
    footing: Footing
    where: tuple[str, ...]
    scenario: str
    sale_delay_years: float
    loans: int
    unpriced_loans: int
    unpriced_balance: float
    loan_value: float | None
    guarantee_cost: float | None
    years: tuple[CashFlowYear, ...]
