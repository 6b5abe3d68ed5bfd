"""What the processor of no-negative-equity guarantees (NNEG) is asked, and what it answers. Money is in pounds."""

from dataclasses import dataclass, field
from datetime import date
from typing import Annotated

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Advance, Product, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.loans import HIGHEST_RATE_PCT, OLDEST, YOUNGEST, Working
from housetick.contracts.market import Freshness
from housetick.contracts.own_columns import OwnValue
from housetick.contracts.records import Given, Money, Price
from housetick.contracts.slices import LoanQuery, SliceQuery

KIND = "nneg"
DEFINITION = "basis"
HIGHEST_PREMIUM = 0.05
"""A breakeven premium is looked for from zero up to this yearly rate."""
BASIS_POINTS = 1e4
"""The number of basis points in a whole."""
INSTALMENTS = 10
"""An advance that is not a lump sum is lent in this many equal parts, at the end of each of the first years."""

# The questions that a ticket can put to this processor's workers.
SUMS_QUESTION = "sums"
TOTALS_QUESTION = "totals"
LOAN_QUESTION = "loan"
QUOTE_QUESTION = "quote"

Age = Annotated[int, Field(ge=YOUNGEST, le=OLDEST)]
LoanRate = Annotated[float, Field(ge=0, le=HIGHEST_RATE_PCT)]


@stored_as("StressedCost")
@dataclass(frozen=True, slots=True)
class StressedCost:
    """The cost of the guarantees, and the value of the loans, under the stress that has this name."""

    name: str
    guarantee_cost: float
    loan_value: float


@stored_as("GuaranteeFigures")
@dataclass(frozen=True, slots=True)
class GuaranteeFigures:
    """The figures of one loan, or of a group of loans.

    The balance is rolled up to the day, and `loan_value` is net of the guarantee. The sensitivities are first-order
    changes in the guarantee's cost: `delta` for the house price index up 1%, and the others for a rise of one
    percentage point.
    """

    name: str
    loans: int
    balance: float
    indexed_value: float
    guarantee_cost: float
    loan_value: float
    delta: float
    vega: float
    rate_sensitivity: float
    deferment_sensitivity: float
    stresses: tuple[StressedCost, ...]


@stored_as("IndexGrowth")
@dataclass(frozen=True, slots=True)
class IndexGrowth:
    """The compound yearly growth of a house price series, over the `years` between two of its periods."""

    growth_pct: float
    series: str
    first_period: str
    last_period: str
    years: float


@stored_as("Footing")
@dataclass(frozen=True, slots=True)
class Footing:
    """What a price rests on. `basis_hash` is the same wherever the basis, with its life table, is the same.

    `index_growth` is set if the basis measures the growth of index-linked loans from a series.
    """

    basis: str
    basis_hash: str
    model_revision: int
    day: date | None
    curve_date: date | None
    deferment_pct: float | None
    deferment_date: date | None
    notes: tuple[str, ...]
    index_growth: IndexGrowth | None = None


@stored_as("Guarantees")
@dataclass(frozen=True, slots=True)
class Guarantees:
    """A book's guarantees on one basis, in total and by group. `GuaranteeFigures` says what the figures mean.

    `loans` and `balance` count every loan. The other figures count only the loans that could be priced.
    """

    portfolio: str
    version: int
    as_at: str | None
    footing: Footing
    loans: int
    balance: float
    indexed_value: float
    guarantee_cost: float
    loan_value: float
    delta: float
    vega: float
    rate_sensitivity: float
    deferment_sensitivity: float
    stresses: tuple[StressedCost, ...]
    unpriced_loans: int
    unpriced_balance: float
    ages: tuple[GuaranteeFigures, ...]
    ltv_bands: tuple[GuaranteeFigures, ...]
    regions: tuple[GuaranteeFigures, ...]
    unpriced: tuple[GuaranteeFigures, ...]
    freshness: tuple[Freshness, ...] = ()


@dataclass(frozen=True, slots=True)
class ExitYear:
    """What happens if the loan ends in this year.

    `term` is the years until the sale, with its delay. `forward` is the home's expected price then, net of costs, and
    `put` is the present value of the expected shortfall.
    """

    year: int
    term: float
    exit_chance: float
    balance: float
    forward: float
    volatility_pct: float
    spot_rate_pct: float
    put: float


@dataclass(frozen=True, slots=True)
class ExplainedGuarantee:
    """One loan's price, with its working. The guarantee's cost is the sum over `years` of exit_chance x put.

    If the loan has no price, `unpriced` gives the reason.
    """

    version: int
    footing: Footing
    figures: GuaranteeFigures
    unpriced: str
    ages: tuple[int, ...]
    expected_exit_years: float | None
    years: tuple[ExitYear, ...]
    working: Working


@dataclass(frozen=True, slots=True)
class QuoteTerms(Given):
    """A new loan, with one or two ages and a sex for each. `drawdown` is yearly, until `undrawn` is used up."""

    value: Price
    advance: Price
    rate_pct: LoanRate
    age: Annotated[tuple[Age, ...], Field(min_length=1, max_length=2)]
    sex: tuple[Sex, ...]
    product: Product = Product.ROLL_UP
    drawdown: Money = 0.0
    undrawn: Money = 0.0

    def __post_init__(self) -> None:
        if len(self.sex) != len(self.age):
            raise InputError("Give a sex for each age.")
        if self.drawdown and not self.undrawn:
            raise InputError("A drawdown needs an undrawn amount to come from.")


@stored_as("LargestAdvance")
@dataclass(frozen=True, slots=True)
class LargestAdvance:
    """The most that an index-linked loan lends to borrowers of these ages, at once or in all of ten instalments.

    The balance grows with the index, the charge and the premium that pays for the guarantee. If no premium up to 5%
    does, there is no such loan, and the last three figures are None. Only a quote has an `amount`, which is in pounds.
    """

    ages: tuple[int, ...]
    advance: Advance
    charge_pct: float
    index_growth_pct: float
    expected_exit_years: float
    breakeven_premium_bp: float | None
    largest_advance_pct: float | None
    amount: float | None


@dataclass(frozen=True, slots=True)
class Quote:
    """The price of a new loan.

    The breakeven premium, added to the rate, pays for the guarantee. It is None if 5% would not be enough.
    `cost_pct` is the cost as a share of `total_advance`, which is the first advance and every drawing to come.
    `largest_advances` are for the same home and borrowers, if the basis can price index-linked loans.
    """

    version: int
    footing: Footing
    guarantee_cost: float
    cost_pct: float
    loan_value: float
    breakeven_premium_bp: float | None
    expected_exit_years: float
    years: tuple[ExitYear, ...]
    total_advance: float = 0.0
    largest_advances: tuple[LargestAdvance, ...] = ()


@stored_as("CardCell")
@dataclass(frozen=True, slots=True)
class CardCell:
    """One new loan on a rate card. `cost_pct` is the guarantee's cost as a share of the advance."""

    product: Product
    rate_pct: float
    age: int
    ltv_pct: float
    cost_pct: float
    breakeven_premium_bp: float | None


@stored_as("RateCard")
@dataclass(frozen=True, slots=True)
class RateCard:
    """The prices of new lump-sum loans, by age and LTV. It has no cells while the basis waits for its curve.

    It has the `largest_advances` for each age, if the basis can price index-linked loans.
    """

    version: int
    footing: Footing
    sex: tuple[Sex, ...]
    cells: tuple[CardCell, ...]
    largest_advances: tuple[LargestAdvance, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class LoanGuarantee:
    """One loan's price. Money is in pounds, and the balance is rolled up to the day. `age` is the youngest borrower's.

    A loan with no price has the reason in `unpriced`. `own` has a value for each of the lender's own columns.
    """

    loan_id: str
    age: int
    region: str
    balance: float
    indexed_value: float | None
    ltv_pct: float | None
    guarantee_cost: float | None
    loan_value: float | None
    delta: float | None
    vega: float | None
    rate_sensitivity: float | None
    deferment_sensitivity: float | None
    unpriced: str | None
    own: tuple[OwnValue, ...] = ()


@dataclass(frozen=True, slots=True)
class Asked:
    """The argument of a ticket. Each question reads only the fields that bear on it.

    It prices on the `basis`, on `day` or else the system's, with the house prices of the month `as_at` or else the
    latest. `stress` names one of the basis's. `terms` are those of a loan to quote for.
    """

    basis: str
    terms: QuoteTerms | None = None
    day: date | None = None
    as_at: str = ""
    stress: str = ""
    loans: LoanQuery = field(default_factory=LoanQuery)
    slice: SliceQuery = field(default_factory=SliceQuery)
