"""The credit measures of a group of loans. The book's totals, its slices and its bridges all use these."""

from collections.abc import Callable
from typing import Any

from housetick.books.slicing.measures import Known, Measure, count, money, ratio
from housetick.contracts.credit import EXPECTED_CREDIT_LOSS, MONTHLY_PAYMENTS, RISK_WEIGHTED_ASSETS
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.slices import MeasureUnit
from housetick.market.panel import Flags
from housetick.market.series import Ints
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.credit.schedules import whole_pence

_Known = Known[CreditLoans]
_Measure = Measure[CreditLoans]

_HAS_A_RATE: _Known = Known(marked=lambda loans: loans.payments.has_a_rate, lacking="no rate")
_HAS_A_PAYMENT: _Known = Known(
    marked=lambda loans: loans.payments.gaps.lacks_nothing, lacking="no rate, maturity date or way of repayment"
)
_HAS_A_SHOCK: _Known = Known(
    marked=lambda loans: loans.payments.has_a_shock,
    lacking="a fix with no known end, or no known payment before or after it",
    left_out=lambda loans: ~loans.payments.shock_gaps.lacks_nothing,
)
_HAS_SHOCK_AND_INCOME: _Known = Known(
    marked=lambda loans: loans.payments.has_shock_and_income,
    lacking="a fix that will end, with no known shock or no income",
    left_out=lambda loans: loans.payments.fix_will_end & ~loans.payments.has_shock_and_income,
)
_TESTED_FOR_COVER: _Known = Known(
    marked=lambda loans: loans.payments.is_tested_for_cover,
    lacking="a let home with no rent or no rate",
    left_out=lambda loans: ~loans.payments.cover_gaps.lacks_nothing,
)
_HAS_A_LOSS: _Known = Known(
    marked=lambda loans: loans.weighted_losses.gaps.lacks_nothing,
    lacking="no scenario, value, rate, schedule or probability of default",
)
_HAS_A_REGULATORY_VALUE: _Known = Known(marked=lambda loans: loans.has_a_regulatory_value, lacking="no value")
_HAS_A_WEIGHT: _Known = Known(marked=lambda loans: loans.weight_gaps.lacks_nothing, lacking="no value")


def _balance_of(marked: Callable[[CreditLoans], Any]) -> Callable[[CreditLoans], Ints]:
    return lambda loans: loans.balances_pence * marked(loans)


def _is_short_of_cover(loans: CreditLoans) -> Flags:
    return loans.payments.is_short_of_cover


def _losses(loans: CreditLoans) -> Ints:
    return loans.weighted_losses.pence


def _regulatory_values(loans: CreditLoans) -> Ints:
    return loans.block.shared_among_parts(whole_pence(loans.held.values, loans.held.known))


def _risk_weighted(loans: CreditLoans) -> Ints:
    return loans.risk_weighted_pence


OF_PAYMENTS: tuple[_Measure, ...] = (
    ratio(
        "weighted_rate_pct",
        "Weighted interest rate",
        part=lambda loans: loans.payments.balances_times_rates,
        whole=_balance_of(_HAS_A_RATE.marked),
        known=_HAS_A_RATE,
    ),
    money(MONTHLY_PAYMENTS, "Monthly payments", lambda loans: loans.payments.pence, _HAS_A_PAYMENT),
    money("payment_shock", "Monthly payment shock", lambda loans: loans.payments.shocks, _HAS_A_SHOCK),
    ratio(
        "shock_to_income_pct",
        "Payment shock as a share of income",
        part=lambda loans: 12 * loans.payments.shocks * loans.payments.has_shock_and_income,
        whole=lambda loans: loans.payments.incomes_under_shock,
        known=_HAS_SHOCK_AND_INCOME,
    ),
    ratio(
        "interest_cover_pct",
        "Interest cover",
        part=lambda loans: loans.payments.counted_once_in_cover(12 * loans.payments.rents),
        whole=lambda loans: loans.payments.counted_once_in_cover(loans.payments.homes_cover_interest),
        known=_TESTED_FOR_COVER,
    ),
    count("short_cover_loans", "Let loans short of cover", _is_short_of_cover, _TESTED_FOR_COVER),
    money("short_cover_balance", "Balance short of cover", _balance_of(_is_short_of_cover), _TESTED_FOR_COVER),
)

OF_LOSSES: tuple[_Measure, ...] = (
    money(EXPECTED_CREDIT_LOSS, "Expected credit loss", _losses, _HAS_A_LOSS),
    ratio("loss_coverage_pct", "Loss coverage", part=_losses, whole=_balance_of(_HAS_A_LOSS.marked), known=_HAS_A_LOSS),
)


def of_capital(settings: CreditSettings) -> tuple[_Measure, ...]:
    return (
        money("regulatory_value", "Regulatory value", _regulatory_values, _HAS_A_REGULATORY_VALUE),
        money(RISK_WEIGHTED_ASSETS, "Risk-weighted assets", _risk_weighted, _HAS_A_WEIGHT),
        ratio(
            "risk_weight_pct",
            "Average risk weight",
            part=_risk_weighted,
            whole=_balance_of(_HAS_A_WEIGHT.marked),
            known=_HAS_A_WEIGHT,
        ),
        Measure(
            name="capital",
            label=f"Capital at {settings.capital_pct:g}%",
            unit=MeasureUnit.POUNDS,
            amounts=(_risk_weighted,),
            figure=lambda pence: capital_for(pence, settings),
            known=_HAS_A_WEIGHT,
        ),
        money(
            "risk_weighted_assets_before_2027",
            "Risk-weighted assets under the rule before 2027",
            lambda loans: loans.old_risk_weighted_pence,
            _HAS_A_WEIGHT,
        ),
    )


def capital_for(risk_weighted_pence: int, settings: CreditSettings) -> float:
    """Return the capital, in pounds, that some risk-weighted assets need."""
    return round(risk_weighted_pence * settings.capital_pct / 100) / 100


def credit_measures(settings: CreditSettings) -> tuple[_Measure, ...]:
    return (*OF_PAYMENTS, *OF_LOSSES, *of_capital(settings))
