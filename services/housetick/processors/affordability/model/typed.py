"""The three indices, from figures that a user types and not from series. Rates are in percent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from housetick.contracts import regions
from housetick.contracts.affordability import HOLDING_YEARS, INCOME_SHARE_PCT, Affordability
from housetick.contracts.errors import InputError
from housetick.contracts.records import Given, Money, Price, Rate, Share
from housetick.processors.affordability.model.dhai import (
    STATE_TAX_PCT,
    TRANSACTION_PCT,
    UPKEEP_AND_INSURANCE_PCT,
    HoldingYears,
    Owning,
)
from housetick.processors.affordability.model.indices import (
    INSURANCE_PCT,
    Hai,
    IncomeShare,
    affordable_price,
    hai,
    share_by_quantiles,
    share_of_sales,
    with_hai,
)
from housetick.processors.affordability.model.tax_tables import FIRST_DAY_OF_DUTY, TAX_YEARS, stamp_duty_in, tax_year_in

Country = Literal["england", "northern-ireland", "scotland", "wales"]
_COUNTRY_CODES: Mapping[Country, str] = {
    "england": regions.ENGLAND,
    "northern-ireland": regions.NORTHERN_IRELAND,
    "scotland": regions.SCOTLAND,
    "wales": regions.WALES,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class DhaiTerms(Given):
    """The inputs of the Dynamic Housing Affordability Index."""

    income: Price
    value: Price
    rate_pct: Rate
    expected_growth_pct: Rate
    property_tax_pct: Share = 0
    tax_rate_pct: Share | None = None
    itemise: Annotated[int, Field(ge=TAX_YEARS[0].year, le=TAX_YEARS[-1].year)] | None = None
    """A year whose US income tax rules set the tax rate, in place of `tax_rate_pct`."""
    state_tax_pct: Share = STATE_TAX_PCT
    council_tax: Money = 0
    stamp_duty: Annotated[date, Field(ge=FIRST_DAY_OF_DUTY)] | None = None
    """A day whose UK stamp duty, in `country`, is added to the costs."""
    country: Country = "england"
    upkeep_pct: Share = UPKEEP_AND_INSURANCE_PCT
    transaction_pct: Share = TRANSACTION_PCT
    income_share_pct: IncomeShare = INCOME_SHARE_PCT
    holding_years: HoldingYears = HOLDING_YEARS

    def figures(self) -> Affordability:
        """Return the DHAI with its working, and the HAI of the same home."""
        owning = self._owning()
        figures = replace(owning.figures(), income_share_pct=self.income_share_pct, holding_years=self.holding_years)
        index = hai(income=self.income, price=self.value, rate=owning.rate, income_share=owning.income_share)
        return with_hai(figures, index)

    def _owning(self) -> Owning:
        if self.itemise is not None and self.tax_rate_pct is not None:
            raise InputError("Give a tax rate or a year to itemise in, not both.")
        owning = Owning(
            income=self.income,
            value=self.value,
            rate=self.rate_pct / 100,
            property_tax=self.property_tax_pct / 100,
            tax_rate=(self.tax_rate_pct or 0) / 100,
            expected_growth=self.expected_growth_pct / 100,
            upkeep=self.upkeep_pct / 100,
            transaction=self.transaction_pct / 100,
            council_tax=self.council_tax,
            stamp_duty=stamp_duty_in(_COUNTRY_CODES[self.country], self.stamp_duty) if self.stamp_duty else None,
            income_share=self.income_share_pct / 100,
            holding_years=self.holding_years,
        )
        tax_rules = None if self.itemise is None else tax_year_in(self.itemise)
        if tax_rules is None:
            return owning
        return replace(owning, tax_rate=owning.itemising_tax_rate(tax_rules, self.state_tax_pct / 100))


@dataclass(frozen=True, slots=True, kw_only=True)
class HaiTerms(Given):
    """The inputs of the Housing Affordability Index."""

    income: Price
    price: Price
    rate_pct: Rate
    income_share_pct: IncomeShare = INCOME_SHARE_PCT

    def figures(self) -> Hai:
        income_share = self.income_share_pct / 100
        return hai(income=self.income, price=self.price, rate=self.rate_pct / 100, income_share=income_share)


@dataclass(frozen=True, slots=True)
class Hoi:
    """The Housing Opportunity Index, with its working."""

    hoi_pct: float
    """The percentage of sales that were at or below the affordable price."""
    affordable_price: float
    sales: int | None
    """The number of sales. It is None if the index came from quantiles."""


@dataclass(frozen=True, slots=True, kw_only=True)
class HoiTerms(Given):
    """The inputs of the Housing Opportunity Index, other than the prices of homes."""

    income: Price
    rate_pct: Rate
    property_tax_pct: Share = 0
    insurance_pct: Share = INSURANCE_PCT
    council_tax: Money = 0

    def among_sales(self, prices: Sequence[float]) -> Hoi:
        """Return the HOI from the price of every sale."""
        highest_price = self._affordable_price()
        share = share_of_sales(prices, highest_price)
        return Hoi(hoi_pct=100 * share, affordable_price=highest_price, sales=len(prices))

    def by_quantiles(self, prices_by_percentile: Mapping[float, float]) -> Hoi:
        """Return the HOI from two or more percentiles of the prices."""
        highest_price = self._affordable_price()
        share = share_by_quantiles(prices_by_percentile, highest_price)
        return Hoi(hoi_pct=100 * share, affordable_price=highest_price, sales=None)

    def _affordable_price(self) -> float:
        return affordable_price(
            income=self.income,
            rate=self.rate_pct / 100,
            tax_and_insurance=(self.property_tax_pct + self.insurance_pct) / 100,
            council_tax=self.council_tax,
        )
