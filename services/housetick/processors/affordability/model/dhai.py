"""Bourassa and Haurin's Dynamic Housing Affordability Index (DHAI). Rates are fractions a year.

    user cost = (mortgage rate + property tax)(1 - income tax rate) + upkeep + transaction costs - expected growth
    DHAI      = 100 x the share that may be spent x income / (value x user cost)

Council tax and stamp duty are housetick's own additions, for the UK.
"""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.affordability import (
    HOLDING_YEARS,
    INCOME_SHARE_PCT,
    MODEL_REVISION,
    Affordability,
    DhaiChange,
    UserCost,
)
from housetick.market.interest import level_payment
from housetick.processors.affordability.model.indices import INSURANCE_PCT, LOAN_TO_VALUE
from housetick.processors.affordability.model.taxes import StampDuty, TaxYear

UPKEEP_PCT = 2.5
"""The paper's yearly depreciation and maintenance, as a percentage of the home's value."""
UPKEEP_AND_INSURANCE_PCT = UPKEEP_PCT + INSURANCE_PCT
TRANSACTION_PCT = 0.6
"""The paper's costs of moving, as a percentage of the value in each year of a 15-year stay."""
STATE_TAX_PCT = 3.0
"""The rate of state income tax that the paper uses for the nation."""

HoldingYears = Annotated[float, Field(ge=1, le=100)]

_DISCOUNT_RATE = 0.02
"""The paper spreads the costs of moving over the stay at this rate. Stamp duty is spread likewise."""
_YEARLY_PART_IN_THE_PAPER = level_payment(rate=_DISCOUNT_RATE, periods=HOLDING_YEARS)
_NEGLIGIBLE_USER_COST = 1e-12


@dataclass(frozen=True, slots=True, kw_only=True)
class Owning:
    """The costs of a median family that owns a constant-quality house."""

    income: float
    value: float
    rate: float
    """The mortgage rate."""
    property_tax: float
    tax_rate: float
    """The marginal rate of income tax, at which interest and property tax are deducted."""
    expected_growth: float
    upkeep: float = UPKEEP_AND_INSURANCE_PCT / 100
    transaction: float = TRANSACTION_PCT / 100
    """The yearly costs of moving, if the family stayed for the paper's 15 years."""
    council_tax: float = 0.0
    """An amount a year."""
    stamp_duty: StampDuty | None = None
    income_share: float = INCOME_SHARE_PCT / 100
    """The share of its income that the family may spend on its home."""
    holding_years: float = HOLDING_YEARS

    @property
    def yearly_transaction(self) -> float:
        """The costs of moving, spread over this family's own stay."""
        return self.transaction * (self._yearly_part / _YEARLY_PART_IN_THE_PAPER)

    @property
    def _yearly_part(self) -> float:
        """The part of a cost that is paid once which falls on each year of the stay."""
        return level_payment(rate=_DISCOUNT_RATE, periods=self.holding_years)

    @property
    def cost_rate(self) -> float:
        """The part of the user cost that is in proportion to the value: all but council tax and stamp duty."""
        interest_and_tax_after_relief = (self.rate + self.property_tax) * (1 - self.tax_rate)
        return interest_and_tax_after_relief + self.upkeep + self.yearly_transaction - self.expected_growth

    @property
    def yearly_cost(self) -> float:
        """The whole cost of owning for a year, as an amount."""
        cost = self.value * self.cost_rate + self.council_tax + self.yearly_duty_on(self.value)
        # Rates that cancel on paper leave a tiny remainder in binary, which would put the index in the trillions.
        return cost if abs(cost) > _NEGLIGIBLE_USER_COST * self.value else 0.0

    @property
    def dhai(self) -> float | None:
        """The index, which is undefined when owning costs nothing or less."""
        cost = self.yearly_cost
        return 100 * self.income_share * self.income / cost if cost > 0 else None

    def yearly_duty_on(self, value: float) -> float:
        """Return one year's part of the stamp duty on a home of this value."""
        if self.stamp_duty is None:
            return 0.0
        return self.stamp_duty.on(value) * self._yearly_part

    def itemising_tax_rate(self, rules: TaxYear, state_tax_rate: float) -> float:
        """Return the rate at which a year's US income tax relieves this family's interest and property tax."""
        return rules.marginal_rate(
            income=self.income,
            state_rate=state_tax_rate,
            interest=LOAN_TO_VALUE * self.value * self.rate,
            property_tax=self.value * self.property_tax,
        )

    def user_cost(self) -> UserCost:
        """Return the parts of the user cost."""
        tax_relief = (self.rate + self.property_tax) * self.tax_rate
        # Subtracting from zero, in place of a minus sign, keeps a part that is nothing from being shown as -0.0.
        return UserCost(
            interest_pct=100 * self.rate,
            property_tax_pct=100 * (self.property_tax + self.council_tax / self.value),
            tax_relief_pct=100 * (0 - tax_relief),
            upkeep_pct=100 * self.upkeep,
            transaction_pct=100 * self.yearly_transaction,
            stamp_duty_pct=100 * (self.yearly_duty_on(self.value) / self.value),
            growth_pct=100 * (0 - self.expected_growth),
        )

    def figures(self) -> Affordability:
        """Return the DHAI with its working, or the reason that it is undefined."""
        cost = self.yearly_cost
        if cost > 0:
            income_needed = cost / self.income_share
            undefined = None
        else:
            income_needed = None
            undefined = (
                f"The user cost is {cost / self.value:.2%}: expected growth of {self.expected_growth:.2%} a year meets "
                "every cost of owning."
            )
        return Affordability(
            model_revision=MODEL_REVISION,
            dhai=self.dhai,
            undefined=undefined,
            user_cost_pct=100 * cost / self.value,
            user_cost=self.user_cost(),
            yearly_cost=cost,
            income_needed=income_needed,
            tax_rate_pct=100 * self.tax_rate,
        )


def split_change(old: Owning, new: Owning, since: str) -> DhaiChange | None:
    """Split a change in the DHAI among its five causes, with nothing left over. Return None if either is undefined.

    The index is income over cost, so logarithmic means divide its change exactly between those two. The cost is a sum
    of products, so the change in each factor is weighted by the midpoint of the other.
    """
    old_dhai = old.dhai
    new_dhai = new.dhai
    if old_dhai is None or new_dhai is None:
        return None
    mean_dhai = _logarithmic_mean(old_dhai, new_dhai)
    points_per_unit_of_cost = -mean_dhai / _logarithmic_mean(old.yearly_cost, new.yearly_cost)
    mean_value = (old.value + new.value) / 2
    mean_part_after_relief = 1 - (old.tax_rate + new.tax_rate) / 2
    cost_of_tax_changes = _cost_of_tax_changes(
        old, new, mean_value=mean_value, mean_part_after_relief=mean_part_after_relief
    )
    # Starting from zero keeps a part that is nothing from being shown as -0.0.
    return DhaiChange(
        since=since,
        total=new_dhai - old_dhai,
        price=0 + points_per_unit_of_cost * _cost_of_price_change(old, new),
        rate=0 + points_per_unit_of_cost * mean_value * (new.rate - old.rate) * mean_part_after_relief,
        income=mean_dhai * math.log(new.income / old.income),
        tax=0 + points_per_unit_of_cost * cost_of_tax_changes,
        expectations=0 - points_per_unit_of_cost * mean_value * (new.expected_growth - old.expected_growth),
    )


def _cost_of_price_change(old: Owning, new: Owning) -> float:
    """Return how much the change in the home's value has added to the yearly cost."""
    proportional_costs = (new.value - old.value) * (old.cost_rate + new.cost_rate) / 2
    duty_under_old_rules = old.yearly_duty_on(new.value) - old.yearly_duty_on(old.value)
    duty_under_new_rules = new.yearly_duty_on(new.value) - new.yearly_duty_on(old.value)
    return proportional_costs + (duty_under_old_rules + duty_under_new_rules) / 2


def _cost_of_tax_changes(old: Owning, new: Owning, *, mean_value: float, mean_part_after_relief: float) -> float:
    """Return how much the changes in property tax, income tax, council tax and stamp duty have added to the cost."""
    mean_deductible = (old.rate + old.property_tax + new.rate + new.property_tax) / 2
    property_tax = (new.property_tax - old.property_tax) * mean_part_after_relief
    relief = (new.tax_rate - old.tax_rate) * mean_deductible
    council_tax = new.council_tax - old.council_tax
    duty_on_old_value = new.yearly_duty_on(old.value) - old.yearly_duty_on(old.value)
    duty_on_new_value = new.yearly_duty_on(new.value) - old.yearly_duty_on(new.value)
    return mean_value * (property_tax - relief) + council_tax + (duty_on_old_value + duty_on_new_value) / 2


def _logarithmic_mean(old: float, new: float) -> float:
    """Return the difference of two numbers, divided by the difference of their logarithms."""
    if old == new:
        return old
    return (new - old) / math.log1p((new - old) / old)
