"""The one table of loan columns: each one's name, unit, range and headings, and how the parts on a home combine.

The stored schemas, the checks on a loan, the tape reader and the exports all read this table. To add a plain optional
column, add a row in the group MORTGAGE or LOAN_TERMS, and a field to `Loan`: in the record, in portfolio.proto, and in
a new version of LoanChange's Avro schema.
"""

from dataclasses import dataclass
from enum import Enum, auto

from housetick.contracts import loan_headings
from housetick.contracts.loan_headings import one_of
from housetick.contracts.loan_units import (
    ANY_AMOUNT,
    ANY_PERCENTAGE,
    CHECKS,
    LARGEST_AMOUNT,
    MORTGAGE_RATE,
    NUMBERS,
    Check,
    ColumnUnit,
    Limits,
)


class Group(Enum):
    """Which books have a column, and which record has its field."""

    EVERY_BOOK = auto()
    """Every book stores it. Its field is on `Loan`."""
    MORTGAGE = auto()
    """A book of mortgages stores it only if it is needed, and null stands for the default. Its field is on `Loan`."""
    LOAN_TERMS = auto()
    """It is like a column of MORTGAGE, but only the credit figures read it, so a fault in it stops no valuation."""
    EQUITY_RELEASE = auto()
    """Every equity-release book stores it. Its field is on `EquityRelease`."""
    BORROWER = auto()
    """An equity-release book stores it for each of two borrowers. Its field is on `Borrower`."""


class Combine(Enum):
    """How the values of several loans that are parts on one home become the home's one value."""

    LEAD_PART = auto()
    """The home takes the value of its lead part, which is the one with the latest valuation."""
    LATEST_GIVEN = auto()
    """The home takes the value of the most recently valued part that has one."""
    LARGEST = auto()
    SUM = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class LoanColumn:
    """One row of the table."""

    name: str
    """The name of the stored column. It is part of the stored format."""
    field: str
    """The name of the field on the record and in the proto."""
    group: Group
    unit: ColumnUnit
    headings: tuple[str, ...]
    """The headings that tapes give it, best first."""
    limits: Limits = ANY_AMOUNT
    """The range of a number. Dates and text are limited by their unit alone."""
    on_a_home: Combine = Combine.LEAD_PART
    if_parts_differ: str | None = None
    """What a note calls the values, if the parts on a home ought to agree and do not."""
    required: bool = False
    """Whether a table must have this column to be taken for a tape."""
    mapped_as: str | None = None
    """What the tape reader and mapping files call it, if that is not its name."""

    @property
    def tape_field(self) -> str:
        return self.mapped_as or self.name

    def name_for_borrower(self, number: int) -> str:
        """Return the name of the stored column for borrower 1 or borrower 2."""
        return f"{self.name}_{number}"

    @property
    def check(self) -> Check | None:
        """The check on a value that a user gives for this column, if it has one."""
        return self.limits.fault_in if self.unit in NUMBERS else CHECKS.get(self.unit)


LOAN_COLUMNS = (
    LoanColumn(
        name="loan_id",
        field="loan_id",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.LOAN_ID,
        headings=loan_headings.LOAN_ID,
        required=True,
    ),
    LoanColumn(
        name="balance",
        field="balance",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.POUNDS,
        limits=ANY_AMOUNT,
        headings=loan_headings.BALANCE,
        on_a_home=Combine.SUM,
        required=True,
    ),
    LoanColumn(
        name="valuation",
        field="valuation",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.POUNDS,
        limits=Limits(lowest=1, highest=LARGEST_AMOUNT),
        headings=loan_headings.VALUATION,
        if_parts_differ="valuations for one date",
        required=True,
    ),
    LoanColumn(
        name="valuation_date",
        field="valuation_date",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.DATE,
        headings=loan_headings.VALUATION_DATE,
        required=True,
    ),
    LoanColumn(
        name="postcode",
        field="postcode",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.POSTCODE,
        headings=loan_headings.POSTCODE,
        if_parts_differ="postcodes",
    ),
    LoanColumn(
        name="area_code",
        field="area_code",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.AREA_CODE,
        headings=one_of("area_code, local authority code, district code, lad code, la code, gss code, ons code"),
        if_parts_differ="areas",
    ),
    LoanColumn(
        name="property_type",
        field="property_type",
        group=Group.EVERY_BOOK,
        unit=ColumnUnit.PROPERTY_TYPE,
        headings=loan_headings.PROPERTY_TYPE,
        if_parts_differ="property types",
    ),
    LoanColumn(
        name="home_id",
        field="home_id",
        group=Group.MORTGAGE,
        unit=ColumnUnit.TEXT,
        headings=loan_headings.HOME_ID,
    ),
    LoanColumn(
        name="prior_charges",
        field="prior_charges",
        group=Group.MORTGAGE,
        unit=ColumnUnit.POUNDS,
        limits=ANY_AMOUNT,
        headings=loan_headings.PRIOR_CHARGES,
        on_a_home=Combine.LARGEST,  # Every part repeats the home's prior charges.
    ),
    LoanColumn(
        name="share",
        field="share_pct",
        group=Group.MORTGAGE,
        unit=ColumnUnit.SHARE,
        limits=Limits(lowest=1, highest=100),
        headings=loan_headings.SHARE,
        on_a_home=Combine.LATEST_GIVEN,
        if_parts_differ="shares",
    ),
    LoanColumn(
        name="new_build",
        field="new_build",
        group=Group.MORTGAGE,
        unit=ColumnUnit.FLAG,
        headings=one_of("new_build, is new build, new build flag, new build indicator"),
    ),
    LoanColumn(
        name="default",
        field="default_pct",
        group=Group.MORTGAGE,
        unit=ColumnUnit.PROBABILITY,
        limits=ANY_PERCENTAGE,
        headings=one_of("default_pct, pd, pd_pct, pd %, probability of default, default probability"),
        on_a_home=Combine.LARGEST,  # A borrower defaults on all the parts at once.
    ),
    LoanColumn(
        name="possession",
        field="possession_pct",
        group=Group.MORTGAGE,
        unit=ColumnUnit.PROBABILITY,
        limits=ANY_PERCENTAGE,
        headings=one_of("possession_pct, ppd, ppd_pct, ppd %, probability of possession, possession probability"),
        on_a_home=Combine.LARGEST,
    ),
    LoanColumn(
        name="mortgage_rate",
        field="rate_pct",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.INTEREST_RATE,
        limits=MORTGAGE_RATE,
        headings=loan_headings.MORTGAGE_RATE,
    ),
    LoanColumn(
        name="rate_type",
        field="rate_type",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.RATE_TYPE,
        headings=loan_headings.RATE_TYPE,
    ),
    LoanColumn(
        name="rate_date",
        field="rate_date",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.DATE,
        headings=one_of("rate_date, rate as at, rate as of"),
    ),
    LoanColumn(
        name="fixed_until",
        field="fixed_until",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.DATE,
        headings=loan_headings.FIXED_UNTIL,
    ),
    LoanColumn(
        name="revert_rate",
        field="revert_rate_pct",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.INTEREST_RATE,
        limits=MORTGAGE_RATE,
        headings=loan_headings.REVERT_RATE,
    ),
    LoanColumn(
        name="maturity_date",
        field="maturity_date",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.DATE,
        headings=loan_headings.MATURITY_DATE,
    ),
    LoanColumn(
        name="repayment",
        field="repayment",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.REPAYMENT,
        headings=loan_headings.REPAYMENT,
    ),
    LoanColumn(
        name="interest_only_balance",
        field="interest_only_balance",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.POUNDS,
        headings=loan_headings.INTEREST_ONLY_BALANCE,
    ),
    LoanColumn(
        name="occupancy",
        field="occupancy",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.OCCUPANCY,
        headings=loan_headings.OCCUPANCY,
    ),
    LoanColumn(
        name="monthly_rent",
        field="monthly_rent",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.POUNDS,
        headings=loan_headings.MONTHLY_RENT,
        on_a_home=Combine.LARGEST,  # Every part repeats the home's rent.
    ),
    LoanColumn(
        name="income",
        field="income",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.POUNDS,
        headings=loan_headings.INCOME,
        on_a_home=Combine.LARGEST,  # Every part repeats the borrowers' income.
    ),
    LoanColumn(
        name="days_past_due",
        field="days_past_due",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.DAYS,
        limits=Limits(lowest=0, highest=36_500),
        headings=loan_headings.DAYS_PAST_DUE,
    ),
    LoanColumn(
        name="stage",
        field="stage",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.STAGE,
        limits=Limits(lowest=1, highest=3),
        headings=loan_headings.STAGE,
    ),
    LoanColumn(
        name="origination_default",
        field="origination_default_pct",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.PROBABILITY,
        limits=ANY_PERCENTAGE,
        headings=loan_headings.ORIGINATION_DEFAULT,
    ),
    LoanColumn(
        name="cash_flow_dependent",
        field="cash_flow_dependent",
        group=Group.LOAN_TERMS,
        unit=ColumnUnit.FLAG,
        headings=loan_headings.CASH_FLOW_DEPENDENT,
    ),
    LoanColumn(
        name="rate",
        field="rate_pct",
        group=Group.EQUITY_RELEASE,
        unit=ColumnUnit.INTEREST_RATE,
        limits=Limits(lowest=0, highest=20),
        headings=loan_headings.RATE,
    ),
    LoanColumn(
        name="balance_date",
        field="balance_date",
        group=Group.EQUITY_RELEASE,
        unit=ColumnUnit.DATE,
        headings=one_of("balance_date, date of balance, as at, as at date, cut off date, reporting date"),
    ),
    LoanColumn(
        name="linked",
        field="product",
        group=Group.EQUITY_RELEASE,
        unit=ColumnUnit.PRODUCT,
        headings=one_of("product, product type"),
        mapped_as="product",
    ),
    LoanColumn(
        name="drawdown",
        field="drawdown",
        group=Group.EQUITY_RELEASE,
        unit=ColumnUnit.POUNDS,
        limits=ANY_AMOUNT,
        headings=one_of("drawdown, yearly drawdown, annual drawdown"),
    ),
    LoanColumn(
        name="undrawn",
        field="undrawn",
        group=Group.EQUITY_RELEASE,
        unit=ColumnUnit.POUNDS,
        limits=ANY_AMOUNT,
        headings=one_of("undrawn, undrawn facility, undrawn amount, reserve"),
    ),
    # The tape reader joins each of a borrower's headings to words such as "second life" or "customer 1".
    LoanColumn(
        name="born",
        field="born",
        group=Group.BORROWER,
        unit=ColumnUnit.DATE,
        headings=one_of("born, date of birth, dob, birth date"),
    ),
    LoanColumn(
        name="female",
        field="sex",
        group=Group.BORROWER,
        unit=ColumnUnit.SEX,
        headings=one_of("sex, gender"),
        mapped_as="sex",
    ),
    LoanColumn(
        name="in_care",
        field="in_care",
        group=Group.BORROWER,
        unit=ColumnUnit.FLAG,
        headings=one_of("in care, in long term care, ltc flag"),
    ),
)

COLUMN_NAMED = {column.name: column for column in LOAN_COLUMNS}

STORED_ORDER = ("loan_id", "postcode", "area_code", "property_type", "valuation", "valuation_date", "balance")
"""The order in which a book stores the columns of EVERY_BOOK. The other groups follow in the table's order."""

BORROWER_NUMBERS = (1, 2)


def columns_in(*groups: Group) -> tuple[LoanColumn, ...]:
    """Return the columns of these groups, in the table's order."""
    return tuple(column for column in LOAN_COLUMNS if column.group in groups)
