"""The indices from typed figures. Rates are in percent."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field

from housetick.contracts.affordability import Affordability
from housetick.contracts.errors import InputError
from housetick.contracts.records import Given, Money, Price, Rate, Share, from_fields
from housetick.contracts.regions import COUNTRY_BY_LETTER
from housetick.processors.affordability.model import indices
from housetick.processors.affordability.model.definition import Inputs
from housetick.processors.affordability.model.indices import (
    Hai,
    Owning,
    affordable_price,
    share_by_quantiles,
    share_of_sales,
)
from housetick.processors.affordability.model.taxes import TAX_YEARS, stamp_duty_in, tax_year_in


@dataclass(frozen=True, slots=True)
class DhaiTerms(Given):
    """With `itemise`, a year, that year's itemising test sets the tax rate. `stamp_duty` is the day of its schedule."""

    income: Price
    value: Price
    rate_pct: Rate
    expected_growth_pct: Rate
    property_tax_pct: Share = 0
    tax_rate_pct: Share | None = None
    itemise: Annotated[int, Field(ge=TAX_YEARS[0].year, le=TAX_YEARS[-1].year)] | None = None
    state_tax_pct: Share = 3
    council_tax: Money = 0
    stamp_duty: Annotated[date, Field(ge=date(1993, 3, 16))] | None = None
    country: Literal["england", "northern-ireland", "scotland", "wales"] = "england"
    upkeep_pct: Share = indices.UPKEEP_PCT + indices.INSURANCE_PCT
    transaction_pct: Share = indices.TRANSACTION_PCT

    def figures(self) -> Affordability:
        rate, tax, tax_rate = self.rate_pct / 100, self.property_tax_pct / 100, (self.tax_rate_pct or 0) / 100
        if self.itemise and (rules := tax_year_in(self.itemise)):
            if self.tax_rate_pct is not None:
                raise InputError("Give a tax rate or a year to itemise in, not both.")
            interest = indices.LOAN_TO_VALUE * self.value * rate
            tax_rate = rules.marginal_rate(self.income, self.state_tax_pct / 100, interest, self.value * tax)
        duty = stamp_duty_in(COUNTRY_BY_LETTER[self.country[0].upper()], self.stamp_duty) if self.stamp_duty else None
        costs = (self.upkeep_pct / 100, self.transaction_pct / 100, self.council_tax, duty)
        owning = Owning(self.income, self.value, rate, tax, tax_rate, self.expected_growth_pct / 100, *costs)
        return replace(owning.figures(), **asdict(indices.hai(self.income, self.value, rate)))


@dataclass(frozen=True, slots=True)
class HaiTerms(Given):
    income: Price
    price: Price
    rate_pct: Rate

    def figures(self) -> Hai:
        return indices.hai(self.income, self.price, self.rate_pct / 100)


@dataclass(frozen=True, slots=True)
class Hoi:
    hoi_pct: float
    affordable_price: float
    sales: int | None


@dataclass(frozen=True, slots=True)
class HoiTerms(Given):
    income: Price
    rate_pct: Rate
    property_tax_pct: Share = 0
    insurance_pct: Share = indices.INSURANCE_PCT
    council_tax: Money = 0

    def figures(self, sales: Sequence[float] = (), quantiles: Mapping[Any, Any] | None = None) -> Hoi:
        if bool(len(sales)) == bool(quantiles):
            raise InputError("Give either sales or quantiles of their prices.")
        prices = from_fields(Inputs, {"price_quantiles": quantiles}).price_quantiles
        running = (self.property_tax_pct + self.insurance_pct) / 100
        dearest = affordable_price(self.income, self.rate_pct / 100, running, self.council_tax)
        share = share_by_quantiles(prices, dearest) if prices else share_of_sales(sorted(sales), dearest)
        return Hoi(100 * share, dearest, len(sales) or None)
