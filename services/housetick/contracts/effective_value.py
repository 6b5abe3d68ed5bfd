"""The effective-value statement of an equity-release book. Money is in pounds."""

from dataclasses import dataclass
from datetime import date

from housetick.contracts.break_evens import BreakEven, Trial
from housetick.contracts.nneg import Footing


@dataclass(frozen=True, slots=True, kw_only=True)
class EffectiveValue:
    """A book's economic value beside its effective value. It claims no compliance with any regulator's test.

        economic_value = risk_free_value - expenses - guarantee_cost - other_risks
        effective_value = balance_sheet_value + matching_adjustment_benefit
        headroom = economic_value - effective_value

    The test is `met` if there is headroom. Loans with no price count for nothing, so if there are some and there is no
    headroom, `met` is None. `balance_sheet_name` names the saved figures, and is empty for figures that were given.
    """

    portfolio: str
    version: int
    as_at: str | None
    footing: Footing
    balance_sheet_name: str
    balance_sheet_day: date | None
    loans: int
    unpriced_loans: int
    unpriced_balance: float
    risk_free_value: float
    expenses: float
    guarantee_cost: float
    other_risks: float
    economic_value: float
    balance_sheet_value: float
    matching_adjustment_benefit: float
    effective_value: float
    headroom: float
    met: bool | None
    break_evens: tuple[BreakEven, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class StatementPass:
    """What one pass over a book gives: the statement, or else the trials so far, with which to ask for the next."""

    trials: tuple[Trial, ...] = ()
    statement: EffectiveValue | None = None
