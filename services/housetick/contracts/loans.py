"""One loan, a change to one, and the working behind the value of its home."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind, Occupancy, Product, PropertyType, RateType, Repayment, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import BORROWER_NUMBERS, COLUMN_NAMED, Group, LoanColumn, columns_in
from housetick.contracts.loan_units import LONGEST_TEXT, TO_STORED, Check, ColumnUnit
from housetick.contracts.names import checked_name
from housetick.contracts.own_columns import OwnColumn, OwnValue, check_kept, check_values, own_values_in
from housetick.contracts.records import Closed, Given

YOUNGEST = 18
OLDEST = 120
"""A borrower's age must be one of these, or between them."""

HIGHEST_RATE_PCT = COLUMN_NAMED["rate"].limits.highest

DAYS_A_YEAR = 365.25

_LARGEST_UNDRAWN = COLUMN_NAMED["undrawn"].limits.highest
_TERM_COLUMNS = columns_in(Group.EQUITY_RELEASE)
_BORROWER_COLUMNS = columns_in(Group.BORROWER)
_MORTGAGE_TERMS = columns_in(Group.LOAN_TERMS)


def _checks_by_field(columns: Iterable[LoanColumn]) -> dict[str, Check]:
    return {column.field: column.check for column in columns if column.check}


# These are looked up once, since every loan of a book may be checked.
_LOAN_CHECKS = _checks_by_field(columns_in(Group.EVERY_BOOK, Group.MORTGAGE, Group.LOAN_TERMS))
# The money in the terms is left out, because `EquityRelease.check` is told its limit.
_TERM_CHECKS = _checks_by_field(column for column in _TERM_COLUMNS if column.unit is not ColumnUnit.POUNDS)


@stored_as("Borrower")
@dataclass(frozen=True, slots=True)
class Borrower(Given):
    """One of the people whose death, or move into care, ends an equity-release loan."""

    born: date
    sex: Sex
    in_care: bool = False


@stored_as("EquityRelease")
@dataclass(frozen=True, slots=True)
class EquityRelease(Given):
    """The terms that an equity-release loan has beyond those of a mortgage.

    The balance, as it stood on `balance_date`, grows by `rate_pct` a year, and if index-linked with the index too.
    `drawdown` is advanced at the end of each year to come, until `undrawn` is used up.
    """

    rate_pct: float
    balance_date: date
    borrowers: tuple[Borrower, ...]
    product: Product = Product.ROLL_UP
    drawdown: float = 0.0
    undrawn: float = 0.0

    def check(self, largest_amount: float) -> None:
        """Raise InputError if a term is out of range, or the terms do not go together."""
        place = "loan.equity_release"
        _check_fields(self, _TERM_CHECKS, place)
        if not (0 <= self.drawdown <= largest_amount and 0 <= self.undrawn <= largest_amount):
            raise InputError(f"{place}: drawdown and undrawn must be from 0 to {largest_amount:,.0f}.")
        if self.drawdown and not self.undrawn:
            raise InputError(f"{place}.undrawn: a drawdown needs an undrawn amount to come from.")
        if len(self.borrowers) not in BORROWER_NUMBERS:
            raise InputError(f"{place}.borrowers: give one or two.")
        for borrower in self.borrowers:
            age = round((self.balance_date - borrower.born).days / DAYS_A_YEAR)
            if not YOUNGEST <= age <= OLDEST:
                raise InputError(
                    f"{place}.borrowers: one born on {borrower.born} is {age} at the balance date, "
                    f"and an age must be from {YOUNGEST} to {OLDEST}."
                )

    def row(self) -> dict[str, Any]:
        """Return the terms as a book stores them, by the name of each column."""
        row = {column.name: _stored(self, column) for column in _TERM_COLUMNS}
        for number, borrower in enumerate(self.borrowers, start=1):
            for column in _BORROWER_COLUMNS:
                row[column.name_for_borrower(number)] = _stored(borrower, column)
        return row


@stored_as("Loan")
@dataclass(frozen=True, slots=True)
class Loan(Closed):
    """One loan, and the home that it is secured on. Money is in pounds.

    Without a valuation and its date, a loan is counted as unvalued. Loans with the same `home_id` are parts secured on
    one home. `prior_charges` are other lenders' loans that rank ahead. `own` has its values in the lender's own
    columns, and may be given as a mapping, such as `{"Product": "Buy to let", "Rate": 4.5}`.

    The fields from `rate_pct` on are a mortgage's terms, which only the credit figures read. `rate_date` is the day on
    which `rate_pct` was the loan's rate. A tracker follows the moves in Bank Rate since then.
    """

    loan_id: str
    balance: float
    valuation: float | None = None
    valuation_date: date | None = None
    postcode: str = ""
    area_code: str = ""
    property_type: PropertyType = PropertyType.UNKNOWN
    home_id: str = ""
    prior_charges: float = 0.0
    share_pct: float | None = None
    equity_release: EquityRelease | None = None
    new_build: bool = False
    default_pct: float | None = None
    possession_pct: float | None = None
    own: tuple[OwnValue, ...] = ()
    rate_pct: float | None = None
    rate_type: RateType | None = None
    rate_date: date | None = None
    fixed_until: date | None = None
    revert_rate_pct: float | None = None
    maturity_date: date | None = None
    repayment: Repayment | None = None
    interest_only_balance: float | None = None
    occupancy: Occupancy | None = None
    monthly_rent: float | None = None
    income: float | None = None
    days_past_due: int | None = None
    stage: int | None = None
    origination_default_pct: float | None = None
    cash_flow_dependent: bool | None = None

    def __post_init__(self) -> None:
        given: object = self.own
        if not isinstance(given, tuple) and isinstance(given, Mapping):  # The first test is far the quicker.
            object.__setattr__(self, "own", own_values_in(given))

    @property
    def kind(self) -> BookKind:
        return BookKind.EQUITY_RELEASE if self.equity_release else BookKind.MORTGAGE

    def check(self) -> None:
        """Raise InputError if a field is out of range, or the fields do not go together."""
        _check_id(self.loan_id)
        _check_fields(self, _LOAN_CHECKS, "loan")
        if self.own:
            check_values(self.own)
        if self.equity_release:
            self.equity_release.check(largest_amount=_LARGEST_UNDRAWN)
            if self.home_id or self.prior_charges or self.share_pct not in (None, 100):
                raise InputError("loan: an equity-release loan is all the lending on the whole of one home.")
            for term in _MORTGAGE_TERMS:
                if getattr(self, term.field) is not None:
                    raise InputError(f"loan.{term.field}: it is for mortgages. Give the terms in loan.equity_release.")


class Action(StrEnum):
    """What a change does to a loan."""

    UPSERT = "upsert"
    REDEEM = "redeem"


@stored_as("LoanChange")
@dataclass(frozen=True, slots=True)
class LoanChange(Closed):
    """A change to one loan of a portfolio.

    An upsert adds a loan or replaces the whole of it, except that a loan that stays on the same `home_id` keeps its
    value in any of the lender's own columns that the upsert does not mention. A redemption needs only `loan_id`.
    """

    portfolio: str
    action: Action
    loan_id: str = ""
    loan: Loan | None = None

    @property
    def subject(self) -> str:
        """The id of the loan that is changed."""
        return self.loan.loan_id if self.loan else self.loan_id

    def check(self) -> None:
        """Raise InputError if the change could not be made to any book."""
        checked_name(self.portfolio, "portfolio")
        _check_id(self.subject)
        if self.loan_id not in ("", self.subject):
            raise InputError("loan_id: it differs from loan.loan_id. Give one, or make them the same.")
        if self.action is Action.UPSERT:
            if self.loan is None:
                raise InputError("loan: an upsert needs the whole loan.")
            self.loan.check()

    def check_suits(self, kind: BookKind, own_columns: Sequence[OwnColumn] = ()) -> None:
        """Raise InputError if the change's loan is not of a book's kind, or has a value that the book cannot keep."""
        if self.action is not Action.UPSERT or self.loan is None:
            return
        if self.loan.own:
            check_kept(self.loan.own, own_columns, portfolio=self.portfolio)
        if self.loan.kind is not kind:
            need = "need" if kind is BookKind.EQUITY_RELEASE else "cannot have"
            raise InputError(f'loan.equity_release: "{self.portfolio}" holds {kind} loans, which {need} these terms.')


def _stored(record: EquityRelease | Borrower, column: LoanColumn) -> Any:
    """Return a record's value for a column as it is stored: pounds as pence, for example."""
    value = getattr(record, column.field)
    convert = TO_STORED.get(column.unit)
    return convert(value) if convert else value


def _check_fields(record: Loan | EquityRelease, checks: Mapping[str, Check], place: str) -> None:
    """Raise InputError for the first field that fails its check. Empty fields are not checked."""
    for field, check in checks.items():
        value = getattr(record, field)
        if value is None or value == "":
            continue
        if fault := check(value):
            raise InputError(f"{place}.{field}: {fault}.")


def _check_id(loan_id: str) -> None:
    if not loan_id or loan_id != loan_id.strip() or len(loan_id) > LONGEST_TEXT:
        raise InputError(f"loan_id: it needs 1 to {LONGEST_TEXT} characters, with no space at either end.")


@dataclass(frozen=True, slots=True)
class Working:
    """How a home was valued: indexed value = valuation x price_now / price_then. `steps` tells it in sentences."""

    area: str
    placed_by: str
    series: str
    price_then: float | None
    price_now: float | None
    steps: tuple[str, ...]
