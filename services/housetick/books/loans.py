"""One loan, a change to one, and the columns that a book of them is kept in."""

from collections.abc import Sequence

import polars as pl

from housetick.books import equity_release
from housetick.contracts.choices import BookKind
from housetick.contracts.loans import Action as Action  # It was published under this path.
from housetick.contracts.loans import (
    Loan,
)
from housetick.contracts.loans import LoanChange as LoanChange  # It was published under this path.
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.postcodes import tidy_postcodes

COLUMNS = pl.Schema(
    {
        "loan_id": pl.String,
        "postcode": pl.String,
        "area_code": pl.String,
        "property_type": pl.UInt8,  # a position in PROPERTY_TYPES
        "valuation": pl.Int64,  # pence
        "valuation_date": pl.Date,
        "balance": pl.Int64,  # pence
    }
)
OPTIONAL_COLUMNS = pl.Schema(
    {
        "home_id": pl.String,
        "prior_charges": pl.Int64,  # pence
        "share": pl.Float64,
        "new_build": pl.Boolean,
        "default": pl.Float64,
        "possession": pl.Float64,
    }
)
"""A book has only those that it needs, and null in one is its default."""


def to_pence(pounds: pl.Series) -> pl.Series:
    return (pounds * 100).round(mode="half_away_from_zero").cast(pl.Int64, strict=False)


def to_columns(loans: Sequence[Loan]) -> pl.DataFrame:
    """The loans must be of one kind."""
    columns = pl.DataFrame(
        {
            "loan_id": [loan.loan_id for loan in loans],
            "postcode": tidy_postcodes(pl.Series([loan.postcode or None for loan in loans], dtype=pl.String)),
            "area_code": [loan.area_code or None for loan in loans],
            "property_type": [PROPERTY_TYPES.index(loan.property_type) for loan in loans],
            "valuation": to_pence(pl.Series([loan.valuation for loan in loans], dtype=pl.Float64)),
            "valuation_date": [loan.valuation_date for loan in loans],
            "balance": to_pence(pl.Series([loan.balance for loan in loans], dtype=pl.Float64)),
        },
        schema=COLUMNS,
    )
    if loans and loans[0].equity_release:
        terms = [loan.equity_release.row() for loan in loans if loan.equity_release]
        return columns.hstack(pl.DataFrame(terms, schema=equity_release.COLUMNS))
    optional = pl.DataFrame(
        {
            "home_id": [loan.home_id or None for loan in loans],
            "prior_charges": to_pence(pl.Series([loan.prior_charges or None for loan in loans], dtype=pl.Float64)),
            "share": [_fraction(loan.share_pct) for loan in loans],
            "new_build": [loan.new_build or None for loan in loans],
            "default": [_fraction(loan.default_pct) for loan in loans],
            "possession": [_fraction(loan.possession_pct) for loan in loans],
        },
        schema=OPTIONAL_COLUMNS,
    )
    return columns.hstack([column for column in optional if column.null_count() < len(column)])


def _fraction(percent: float | None) -> float | None:
    return None if percent is None else percent / 100


def kind_of(loans: pl.DataFrame) -> BookKind:
    return BookKind.EQUITY_RELEASE if "born_1" in loans.columns else BookKind.MORTGAGE


def month_of(day: str) -> pl.Expr:
    """A column of dates as the months that `market.periods` counts."""
    return pl.col(day).dt.year() * 12 + pl.col(day).dt.month() - 1
