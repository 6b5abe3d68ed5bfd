"""The three indices: Bourassa and Haurin's DHAI, NAR's HAI and NAHB's HOI. Rates are fractions a year."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from housetick.contracts.affordability import Affordability, DhaiChange, UserCost
from housetick.market.interest import level_payment
from housetick.processors.affordability.model.taxes import StampDuty

_INCOME_SHARE = 0.25
_HOI_INCOME_SHARE = 0.28
LOAN_TO_VALUE = 0.8
_HOI_LOAN_TO_VALUE = 0.9
_MONTHS = 360
_DUTY_A_YEAR = level_payment(0.02, 15)
"""The paper spreads the costs of moving over 15 years at 2%."""
UPKEEP_PCT, INSURANCE_PCT, TRANSACTION_PCT = 2.5, 0.05, 0.6


@dataclass(frozen=True, slots=True)
class Owning:
    """A median family in a constant-quality house."""

    income: float
    value: float
    rate: float
    property_tax: float
    tax_rate: float
    expected_growth: float
    upkeep: float = (UPKEEP_PCT + INSURANCE_PCT) / 100
    transaction: float = TRANSACTION_PCT / 100
    council_tax: float = 0.0
    stamp_duty: StampDuty | None = None

    def parts(self) -> UserCost:
        fractions = (
            self.rate,
            self.property_tax + self.council_tax / self.value,
            0 - (self.rate + self.property_tax) * self.tax_rate,
            self.upkeep,
            self.transaction,
            self.duty_on(self.value) / self.value,
            0 - self.expected_growth,
        )
        return UserCost(*(100 * each for each in fractions))

    def duty_on(self, value: float) -> float:
        return self.stamp_duty.on(value) * _DUTY_A_YEAR if self.stamp_duty else 0.0

    @property
    def cost_rate(self) -> float:
        """The part of the user cost that goes with the value."""
        carrying = (self.rate + self.property_tax) * (1 - self.tax_rate)
        return carrying + self.upkeep + self.transaction - self.expected_growth

    @property
    def yearly_cost(self) -> float:
        cost = self.value * self.cost_rate + self.council_tax + self.duty_on(self.value)
        # Rates that cancel on paper leave a crumb in binary, and the index would be in the trillions.
        return cost if abs(cost) > 1e-12 * self.value else 0.0

    @property
    def dhai(self) -> float | None:
        return 100 * _INCOME_SHARE * self.income / self.yearly_cost if self.yearly_cost > 0 else None

    def figures(self) -> Affordability:
        cost = self.yearly_cost
        reason = (
            f"The user cost is {cost / self.value:.2%}: expected growth of {self.expected_growth:.2%} a year meets "
            "every cost of owning."
        )
        return Affordability(
            dhai=self.dhai,
            undefined=None if cost > 0 else reason,
            user_cost_pct=100 * cost / self.value,
            user_cost=self.parts(),
            yearly_cost=cost,
            income_needed=cost / _INCOME_SHARE if cost > 0 else None,
            tax_rate_pct=100 * self.tax_rate,
        )


def split_change(old: Owning, new: Owning, since: str) -> DhaiChange | None:
    """The logarithmic mean parts income from cost, and midpoints part the cost. Neither leaves a remainder."""
    if old.dhai is None or new.dhai is None:
        return None
    weight = _log_mean(old.dhai, new.dhai)
    per_pound = -weight / _log_mean(old.yearly_cost, new.yearly_cost)
    value, kept = (old.value + new.value) / 2, 1 - (old.tax_rate + new.tax_rate) / 2
    deductible = (old.rate + old.property_tax + new.rate + new.property_tax) / 2
    price = (new.value - old.value) * (old.cost_rate + new.cost_rate) / 2
    price += sum(rules.duty_on(new.value) - rules.duty_on(old.value) for rules in (old, new)) / 2
    tax = value * ((new.property_tax - old.property_tax) * kept - (new.tax_rate - old.tax_rate) * deductible)
    tax += new.council_tax - old.council_tax
    tax += sum(new.duty_on(each.value) - old.duty_on(each.value) for each in (old, new)) / 2
    return DhaiChange(
        since,
        total=new.dhai - old.dhai,
        price=0 + per_pound * price,
        rate=0 + per_pound * value * (new.rate - old.rate) * kept,
        income=weight * math.log(new.income / old.income),
        tax=0 + per_pound * tax,
        expectations=0 - per_pound * value * (new.expected_growth - old.expected_growth),
    )


def _log_mean(a: float, b: float) -> float:
    return a if a == b else (b - a) / math.log1p((b - a) / a)


@dataclass(frozen=True, slots=True)
class Hai:
    hai: float | None
    monthly_payment: float
    qualifying_income: float


def hai(income: float, price: float, rate: float) -> Hai:
    """NAR rounds the payment to a dollar first."""
    payment = float(math.floor(LOAN_TO_VALUE * price * level_payment(rate / 12, _MONTHS) + 0.5))
    qualifying = 12 * payment / _INCOME_SHARE
    return Hai(100 * income / qualifying if payment else None, payment, qualifying)


def affordable_price(income: float, rate: float, tax_and_insurance: float, council_tax: float = 0.0) -> float:
    """The dearest home that the HOI counts."""
    a_year = 12 * _HOI_LOAN_TO_VALUE * level_payment(rate / 12, _MONTHS) + tax_and_insurance
    return max(_HOI_INCOME_SHARE * income - council_tax, 0) / a_year


def share_of_sales(prices: Sequence[float], dearest: float) -> float:
    """`prices` are in order."""
    return bisect_right(prices, dearest) / len(prices)


def share_by_quantiles(prices: Mapping[float, float], dearest: float) -> float:
    """From prices by percentile. They are taken to be lognormal between each pair, and beyond the outer pairs."""
    if dearest <= 0:
        return 0.0
    normal = NormalDist()
    points = [(math.log(price), normal.inv_cdf(percent / 100)) for percent, price in sorted(prices.items())]
    at = min(max(bisect_right(points, (math.log(dearest), math.inf)), 1), len(points) - 1)
    (low, low_score), (high, high_score) = points[at - 1 : at + 1]
    return normal.cdf(low_score + (math.log(dearest) - low) / (high - low) * (high_score - low_score))
