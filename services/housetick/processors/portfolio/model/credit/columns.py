"""The credit figures that each loan has. Exports, filters, sorts and slices all read them from here."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.own_columns import own_names, with_text_decoded
from housetick.books.slicing.columns import NO_AND_YES, Column, named, null_unless
from housetick.contracts.credit import EXPECTED_CREDIT_LOSS, RISK_WEIGHTED_ASSETS, LoanCredit
from housetick.contracts.own_columns import ColumnType
from housetick.market.panel import Flags
from housetick.market.series import Ints
from housetick.processors.portfolio.model.credit.gaps import Gaps
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.credit.regulatory_values import Source

_Column = Column[CreditLoans]
_ByLoan = Callable[[CreditLoans], NDArray[Any]]
"""Gives an array with a cell for each loan."""

_PERCENT_PLACES = 8
_SOURCES = tuple(source.name.lower() for source in Source)


def _number(name: str, label: str, values: _ByLoan, *, known: _ByLoan) -> _Column:
    def read(loans: CreditLoans) -> pl.Series:
        return null_unless(known(loans), values(loans))

    return Column(name=name, label=label, type=ColumnType.NUMBER, read=read, may_be_left_out=True)


def _percent(name: str, label: str, percents: _ByLoan, *, known: _ByLoan) -> _Column:
    """The figures are rounded, so that a rate of 5.5% passes the filter "= 5.5"."""
    return _number(name, label, lambda loans: percents(loans).round(_PERCENT_PLACES), known=known)


def _date(name: str, label: str, day_numbers: _ByLoan, *, known: _ByLoan) -> _Column:
    def read(loans: CreditLoans) -> pl.Series:
        return null_unless(known(loans), day_numbers(loans)).cast(pl.Date)

    return Column(name=name, label=label, type=ColumnType.DATE, read=read)


def _lacks(name: str, label: str, gaps_of: Callable[[CreditLoans], Gaps]) -> _Column:
    def read(loans: CreditLoans) -> pl.Series:
        gaps = gaps_of(loans)
        return pl.Series([*gaps.lacks, None], dtype=pl.String).gather(gaps.positions)

    return Column(name=name, label=label, type=ColumnType.TEXT, read=read)


def _of_the_home(by_home: _ByLoan) -> _ByLoan:
    return lambda loans: loans.block.of_each_loans_home(by_home(loans))


def _first_days(months: Ints) -> Ints:
    """Return the first day of each month as a book stores a day."""
    return (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _has_a_shock(loans: CreditLoans) -> Flags:
    return loans.payments.has_a_shock


def _has_a_value(loans: CreditLoans) -> Flags:
    return loans.has_a_regulatory_value


def _has_a_weight(loans: CreditLoans) -> Flags:
    return loans.weight_gaps.lacks_nothing


def _value_dates(loans: CreditLoans) -> pl.Series:
    """A value from the tape has the tape's date. One from the index has the first day of its month."""
    held = loans.held
    of_the_tape = loans.block.homes.optional("valuation_date", default=0)
    days = np.where(held.sources == Source.TAPE, of_the_tape, _first_days(held.months))
    return null_unless(_has_a_value(loans), loans.block.of_each_loans_home(days)).cast(pl.Date)


def _value_sources(loans: CreditLoans) -> pl.Series:
    return named(_SOURCES, null_unless(_has_a_value(loans), loans.block.of_each_loans_home(loans.held.sources)))


def _falls_to_trigger_pct(loans: CreditLoans) -> NDArray[Any]:
    trigger = 1 - loans.settings.revalue_fall_pct / 100
    return np.asarray(100 * np.maximum(1 - trigger / loans.held.growth, 0))


OF_PAYMENTS: tuple[_Column, ...] = (
    _percent(
        "current_rate_pct",
        "Interest rate now",
        lambda loans: 100 * loans.payments.rates,
        known=lambda loans: loans.payments.has_a_rate,
    ),
    _number(
        "monthly_payment",
        "Monthly payment",
        lambda loans: loans.payments.pence / 100,
        known=lambda loans: loans.payments.gaps.lacks_nothing,
    ),
    _date(
        "fix_ends",
        "End of a fix that still runs",
        lambda loans: loans.terms.fixed_until,
        known=lambda loans: loans.payments.fix_will_end,
    ),
    _number(
        "payment_after_fix",
        "Monthly payment after the fix",
        lambda loans: (loans.payments.pence + loans.payments.shocks) / 100,
        known=_has_a_shock,
    ),
    _number("payment_shock", "Monthly payment shock", lambda loans: loans.payments.shocks / 100, known=_has_a_shock),
    _percent(
        "shock_to_income_pct",
        "Payment shock as a share of income",
        lambda loans: 1200 * loans.payments.shocks / np.maximum(loans.payments.incomes, 1),
        known=lambda loans: loans.payments.has_shock_and_income,
    ),
    _percent(
        "interest_cover_pct",
        "Interest cover",
        lambda loans: loans.payments.covers_pct,
        known=lambda loans: loans.payments.has_a_cover,
    ),
    Column(
        name="short_cover",
        label="Short of interest cover",
        type=ColumnType.TEXT,
        read=lambda loans: null_unless(loans.payments.is_tested_for_cover, loans.payments.is_short_of_cover),
        choices=NO_AND_YES,
        may_be_left_out=True,
    ),
    _lacks("payment_lacks", "What a payment lacks", lambda loans: loans.payments.gaps),
)

LOSS: _Column = _number(
    EXPECTED_CREDIT_LOSS,
    "Expected credit loss",
    lambda loans: loans.weighted_losses.pence / 100,
    known=lambda loans: loans.weighted_losses.gaps.lacks_nothing,
)

MOVED_BY_PRICES: tuple[_Column, ...] = (
    LOSS,
    _lacks("loss_lacks", "What a credit loss lacks", lambda loans: loans.weighted_losses.gaps),
    _number("regulatory_value", "Regulatory value", lambda loans: loans.regulatory_values / 100, known=_has_a_value),
    Column(name="regulatory_value_date", label="Date of regulatory value", type=ColumnType.DATE, read=_value_dates),
    Column(
        name="regulatory_value_from",
        label="Source of regulatory value",
        type=ColumnType.TEXT,
        read=_value_sources,
        choices=_SOURCES,
    ),
    _percent(
        "regulatory_ltv_pct",
        "Regulatory LTV",
        lambda loans: loans.exposures.ltvs_pct(loans.regulatory_values),
        known=_has_a_value,
    ),
    _date(
        "new_value_due",
        "New regulatory value due",
        _of_the_home(lambda loans: _first_days(loans.held.due_months)),
        known=_has_a_value,
    ),
    _percent(
        "fall_to_trigger_pct",
        "Further fall to a new value",
        _of_the_home(_falls_to_trigger_pct),
        known=_of_the_home(lambda loans: loans.held.known & ~loans.held.overdue),
    ),
    _percent("risk_weight_pct", "Risk weight", lambda loans: loans.risk_weights_pct, known=_has_a_weight),
    _number(
        RISK_WEIGHTED_ASSETS, "Risk-weighted assets", lambda loans: loans.risk_weighted_pence / 100, known=_has_a_weight
    ),
    _percent(
        "risk_weight_before_2027_pct",
        "Risk weight under the rule before 2027",
        lambda loans: loans.old_risk_weights_pct,
        known=_has_a_weight,
    ),
    _lacks("weight_lacks", "What a risk weight lacks", lambda loans: loans.weight_gaps),
)

CREDIT_COLUMNS = (*OF_PAYMENTS, *MOVED_BY_PRICES)


def credit_rows(loans: CreditLoans) -> pl.DataFrame:
    """Return the fields of LoanCredit, and then the lender's own columns as they are stored, in the block's order."""
    frame = loans.block.frame
    columns = {column.name: column.read(loans) for column in CREDIT_COLUMNS}
    columns["loan_id"] = frame["loan_id"]
    columns["balance"] = pl.Series(loans.balances_pence / 100)
    columns["stage"] = pl.Series(loans.terms.stages, dtype=pl.Int64)
    in_order = {field.name: columns[field.name] for field in fields(LoanCredit) if field.name != "own"}
    return with_text_decoded(pl.DataFrame(in_order | {name: frame[name] for name in own_names(frame)}))
