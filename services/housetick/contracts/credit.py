"""What the portfolio service answers about payments, credit losses and capital.

Money is in pounds. A figure that no loan has is None, and never zero.
"""

from dataclasses import dataclass
from datetime import date

from housetick.contracts.avro_names import stored_as
from housetick.contracts.market import Freshness
from housetick.contracts.own_columns import OwnValue

CREDIT_QUESTION = "credit"
LOAN_CREDIT_QUESTION = "credit of a loan"
CREDIT_PAGE_QUESTION = "page of credit"

WHAT_IF = "what if"
"""The name of a scenario that is only supposed."""

# These are the names of the three figures that a lender reports, as measures.
MONTHLY_PAYMENTS = "monthly_payments"
EXPECTED_CREDIT_LOSS = "expected_credit_loss"
RISK_WEIGHTED_ASSETS = "risk_weighted_assets"

FIGURES_IN_WORDS = {
    "monthly_payments": "monthly payment",
    "payment_shock": "payment shock",
    "shock_to_income_pct": "shock as a share of income",
    "interest_cover_pct": "interest cover",
    "expected_credit_loss": "expected credit loss",
    "risk_weighted_assets": "risk weight",
}
"""The figures that a loan may lack, in the order in which their gaps are listed."""


@stored_as("FixesEnding")
@dataclass(frozen=True, slots=True, kw_only=True)
class FixesEnding:
    """The loans whose fixes end in one quarter, such as 2027-Q3, and the change in their monthly payments."""

    quarter: str
    loans: int
    balance: float
    monthly_payments: float | None
    payment_shock: float | None
    shock_to_income_pct: float | None


@stored_as("StageTotals")
@dataclass(frozen=True, slots=True, kw_only=True)
class StageTotals:
    """The loans in one stage. `loss_coverage_pct` is the loss over the balance of those that have one."""

    stage: int
    loans: int
    balance: float
    expected_credit_loss: float | None
    loss_coverage_pct: float | None


@stored_as("ScenarioCredit")
@dataclass(frozen=True, slots=True, kw_only=True)
class ScenarioCredit:
    """The payments at one scenario's interest rates, and the loss on its path of house prices."""

    name: str
    weight_pct: float
    rate_change_points: float
    monthly_payments: float | None
    payment_shock: float | None
    short_cover_loans: int | None
    expected_credit_loss: float | None


@stored_as("ValuesDue")
@dataclass(frozen=True, slots=True, kw_only=True)
class ValuesDue:
    """The homes that are due a new regulatory value in one quarter, with their loans. The quarter may be "overdue"."""

    quarter: str
    homes: int
    loans: int
    balance: float


@stored_as("FurtherFall")
@dataclass(frozen=True, slots=True, kw_only=True)
class FurtherFall:
    """The homes that a further fall in every price would give a new regulatory value, and what that would add."""

    fall_pct: float
    homes: int
    loans: int
    balance: float
    added_risk_weighted_assets: float
    added_capital: float


@stored_as("CreditGap")
@dataclass(frozen=True, slots=True, kw_only=True)
class CreditGap:
    """The loans that have no part in a figure, because they lack something. A loan has one reason for each figure."""

    figure: str
    lacks: str
    loans: int
    balance: float

    @property
    def in_words(self) -> str:
        figure = FIGURES_IN_WORDS[self.figure]
        return f"Loans with no {figure}, for lack of {self.lacks}: {self.loans:,}, of £{self.balance:,.2f}."


@stored_as("Credit")
@dataclass(frozen=True, slots=True, kw_only=True)
class Credit:
    """A portfolio's payments, expected credit loss and risk-weighted assets on one `day`.

    Each total is of the loans that have the figure, and `gaps` counts the others. `expected_credit_loss` is weighted
    over the scenarios that have weights. `stepped_homes` have a regulatory value that the index has supplied.
    """

    portfolio: str
    version: int
    model_revision: int
    as_at: str | None
    day: date
    loans: int
    balance: float
    loans_with_terms: int
    reference_rate_pct: float | None
    after_fix_rate_pct: float | None
    weighted_rate_pct: float | None
    monthly_payments: float | None
    payment_shock: float | None
    shock_to_income_pct: float | None
    interest_cover_pct: float | None
    short_cover_loans: int | None
    short_cover_balance: float | None
    expected_credit_loss: float | None
    loss_coverage_pct: float | None
    regulatory_value: float | None
    stepped_homes: int | None
    risk_weighted_assets: float | None
    risk_weight_pct: float | None
    capital: float | None
    risk_weighted_assets_before_2027: float | None
    fixes_ending: tuple[FixesEnding, ...]
    stages: tuple[StageTotals, ...]
    scenarios: tuple[ScenarioCredit, ...]
    values_due: tuple[ValuesDue, ...]
    further_falls: tuple[FurtherFall, ...]
    gaps: tuple[CreditGap, ...]
    freshness: tuple[Freshness, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class LoanCredit:
    """One loan's credit figures. Each of the three fields that end in `_lacks` says why there is no such figure.

    The interest cover and the regulatory value are those of the whole home. `regulatory_value_from` is tape, age or
    fall. `fall_to_trigger_pct` is the further fall in the index beyond which the home needs a new value.
    """

    loan_id: str
    monthly_payment: float | None
    stage: int
    expected_credit_loss: float | None
    risk_weight_pct: float | None
    balance: float
    current_rate_pct: float | None
    fix_ends: date | None
    payment_after_fix: float | None
    payment_shock: float | None
    shock_to_income_pct: float | None
    interest_cover_pct: float | None
    short_cover: bool | None
    regulatory_value: float | None
    regulatory_value_date: date | None
    regulatory_value_from: str | None
    regulatory_ltv_pct: float | None
    new_value_due: date | None
    fall_to_trigger_pct: float | None
    risk_weighted_assets: float | None
    risk_weight_before_2027_pct: float | None
    payment_lacks: str | None
    loss_lacks: str | None
    weight_lacks: str | None
    own: tuple[OwnValue, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class LossYear:
    """One year of one scenario for a loan: expected_loss = chance_of_default_pct x loss x discount_factor.

    `exposure` is the loan's balance at the start of the year, and `sale_price` what the home would fetch at its end.
    `chance_of_default_pct` is that of lasting until this year and then defaulting.
    """

    scenario: str
    year: int
    exposure: float
    sale_price: float
    loss: float
    chance_of_default_pct: float
    discount_factor: float
    expected_loss: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ExplainedCredit:
    """One loan's credit figures, with their working in sentences, and its loss year by year."""

    loan: LoanCredit
    steps: tuple[str, ...]
    years: tuple[LossYear, ...]
    version: int = 0
