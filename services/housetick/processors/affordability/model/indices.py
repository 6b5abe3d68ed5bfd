"""The two indices that rest on mortgage payments. Rates are fractions a year.

The Housing Affordability Index (HAI) is that of the US National Association of Realtors. The Housing Opportunity Index
(HOI) is that of the US National Association of Home Builders. The third index is in dhai.py.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Annotated

from pydantic import Field

from housetick.contracts.affordability import Affordability
from housetick.market.interest import level_payment

IncomeShare = Annotated[float, Field(ge=1, le=100)]
"""The percentage of its income that a family may spend. One below 1 is a fraction, given by mistake."""

LOAN_TO_VALUE = 0.8
INSURANCE_PCT = 0.05
"""Bourassa and Haurin's yearly cost of insurance, as a percentage of the home's value."""

# The HOI allows a family to spend more of its income, and to borrow more of the price.
_HOI_SHARE_OF_INCOME = 0.28
_HOI_LOAN_TO_VALUE = 0.9

_TERM_MONTHS = 360


@dataclass(frozen=True, slots=True)
class Hai:
    """The Housing Affordability Index, with its working."""

    hai: float | None
    """The median family's income as a percentage of the qualifying income. It is None if there is no payment."""
    monthly_payment: float
    qualifying_income: float
    """The income of which a year's payments are the share that a family may spend."""


def hai(*, income: float, price: float, rate: float, income_share: float) -> Hai:
    """Return the HAI, for a 30-year loan of 80% of the price."""
    exact_payment = LOAN_TO_VALUE * price * _monthly_payment_on_one(rate)
    # The published index first rounds the payment to a whole dollar, with halves going up.
    payment = float(math.floor(exact_payment + 0.5))
    qualifying_income = 12 * payment / income_share
    return Hai(
        hai=100 * income / qualifying_income if payment else None,
        monthly_payment=payment,
        qualifying_income=qualifying_income,
    )


def with_hai(figures: Affordability, index: Hai) -> Affordability:
    """Return an area's figures with its HAI filled in."""
    return replace(
        figures, hai=index.hai, monthly_payment=index.monthly_payment, qualifying_income=index.qualifying_income
    )


def affordable_price(*, income: float, rate: float, tax_and_insurance: float, council_tax: float) -> float:
    """Return the highest price that the HOI counts as affordable. `council_tax` is an amount a year."""
    budget = max(_HOI_SHARE_OF_INCOME * income - council_tax, 0)
    yearly_cost_over_price = 12 * _HOI_LOAN_TO_VALUE * _monthly_payment_on_one(rate) + tax_and_insurance
    return budget / yearly_cost_over_price


def share_of_sales(prices: Sequence[float], highest_price: float) -> float:
    """Return the share of some sales that were at or below a price."""
    return bisect_right(sorted(prices), highest_price) / len(prices)


def share_by_quantiles(prices_by_percentile: Mapping[float, float], highest_price: float) -> float:
    """Return the share of sales at or below a price, when only two or more percentiles of their prices are known.

    Prices are taken to be lognormal between neighbouring percentiles, and beyond the outer ones. That is, the normal
    score of the share is a straight line in the logarithm of the price.
    """
    if highest_price <= 0:
        return 0.0
    normal = NormalDist()
    percentiles = sorted(prices_by_percentile)
    log_prices = [math.log(prices_by_percentile[percentile]) for percentile in percentiles]
    scores = [normal.inv_cdf(percentile / 100) for percentile in percentiles]

    log_price = math.log(highest_price)
    # Use the two percentiles on either side of the price, or the nearest two if it is beyond them all.
    upper = min(max(bisect_right(log_prices, log_price), 1), len(log_prices) - 1)
    lower = upper - 1
    part_of_the_way = (log_price - log_prices[lower]) / (log_prices[upper] - log_prices[lower])
    return normal.cdf(scores[lower] + part_of_the_way * (scores[upper] - scores[lower]))


def _monthly_payment_on_one(rate: float) -> float:
    """Return the monthly payment on a 30-year loan of one dollar or pound."""
    return level_payment(rate / 12, _TERM_MONTHS)
