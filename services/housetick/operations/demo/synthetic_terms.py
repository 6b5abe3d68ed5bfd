"""Synthetic loan terms, for the demo's book and the benchmarks'. They agree with its own columns."""

from enum import StrEnum

import numpy as np
import polars as pl

from housetick.books.loans import MORTGAGE_COLUMNS
from housetick.books.own_columns import stored_name
from housetick.books.slicing.columns import null_unless
from housetick.contracts.choices import Occupancy, RateType, Repayment
from housetick.contracts.periods import Frequency
from housetick.market.panel import Flags, Ints
from housetick.operations.demo.synthetic import BOOK_MONTH

_DAYS_A_MONTH = 30
_TERMS_IN_YEARS = (25, 30, 35)
_LONGEST_FIX_IN_DAYS = 5 * 365
_SHARE_WITH_RISEN_RISK = 0.06
_SHARE_OF_LET_THAT_TRACKS = 0.3


def _choices(marked: Flags, member: StrEnum, *, otherwise: StrEnum) -> Ints:
    """Return the stored position of one member for the marked loans, and of another for the rest."""
    members = list(type(member))
    return np.where(marked, members.index(member), members.index(otherwise))


def with_loan_terms(book: pl.DataFrame, seed: int = 2) -> pl.DataFrame:
    """Give terms to a book that `SyntheticMarket.book_with_own_columns` has made."""
    random = np.random.default_rng([seed, 2])
    loans = book.height
    day = np.datetime64(Frequency.MONTHLY.last_day(BOOK_MONTH))
    is_let = book[stored_name("Product")].str.ends_with("let").to_numpy()
    is_a_let_tracker = is_let & (random.random(loans) < _SHARE_OF_LET_THAT_TRACKS)
    is_tracker = book[stored_name("Product")].str.ends_with("tracker").to_numpy() | is_a_let_tracker
    is_interest_only = random.random(loans) < np.where(is_let, 0.8, 0.05)
    term_in_days = (random.choice(_TERMS_IN_YEARS, loans) * 365.25).astype("timedelta64[D]")
    at_origination = random.uniform(0.002, 0.01, loans).round(4)
    has_risen = random.random(loans) < _SHARE_WITH_RISEN_RISK
    rates = np.where(is_tracker, random.uniform(0.045, 0.06, loans), random.uniform(0.02, 0.055, loans))
    valuations = book["valuation"].to_numpy()

    terms = {
        "default": np.where(has_risen, at_origination + 0.03, at_origination),
        "mortgage_rate": rates.round(4),
        "rate_type": _choices(is_tracker, RateType.TRACKER, otherwise=RateType.FIXED),
        "rate_date": np.full(loans, day),
        "fixed_until": null_unless(~is_tracker, day + random.integers(1, _LONGEST_FIX_IN_DAYS, loans)),
        "revert_rate": null_unless(~is_tracker, np.full(loans, 0.07)),
        "maturity_date": book["valuation_date"].to_numpy() + term_in_days,
        "repayment": _choices(is_interest_only, Repayment.INTEREST_ONLY, otherwise=Repayment.REPAYMENT),
        "occupancy": _choices(is_let, Occupancy.LET, otherwise=Occupancy.OWNER),
        # Amounts are in pence.
        "monthly_rent": null_unless(is_let, (valuations * random.uniform(0.045, 0.08, loans) / 12).round(-2)),
        "income": null_unless(~is_let, (valuations / random.uniform(3.5, 6, loans)).round(-4)),
        "days_past_due": book[stored_name("Months in arrears")] * _DAYS_A_MONTH,
        "origination_default": at_origination,
    }
    return book.hstack([pl.Series(name, values).cast(MORTGAGE_COLUMNS[name]) for name, values in terms.items()])
