"""How two taxes work: US federal income tax for a married couple, and UK stamp duty on a main home.

The rates and thresholds of each year are in tax_tables.py.
"""

import math
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money, Share

_PEOPLE_IN_FAMILY = 4


@dataclass(frozen=True, slots=True)
class Band(Given):
    """A rate of tax, which applies above an amount and up to the next band."""

    over: Money
    rate_pct: Share


Bands = Annotated[tuple[Band, ...], Field(min_length=1)]


@dataclass(frozen=True, slots=True)
class TaxYear(Given):
    """One year's US federal income tax, for a couple who file jointly."""

    year: Annotated[int, Field(ge=1900, le=2199)]
    standard_deduction: Money
    brackets: Bands
    exemption: Money = 0
    """The income that is exempt for each person in the family."""
    cap: Money | None = None
    """The most state and local tax that can be deducted."""

    def marginal_rate(self, *, income: float, state_rate: float, interest: float, property_tax: float) -> float:
        """Return the federal and state rate at which a family of four gets relief on its interest and property tax.

        It gets relief only by itemising its deductions, so the rate is zero if the standard deduction is better.
        """
        deductible_taxes = income * state_rate + property_tax
        if self.cap is not None:
            deductible_taxes = min(deductible_taxes, self.cap)
        itemised = interest + deductible_taxes
        if itemised <= self.standard_deduction:
            return 0.0
        taxable_income = income - itemised - _PEOPLE_IN_FAMILY * self.exemption
        return _top_rate(self.brackets, taxable_income) + state_rate


@dataclass(frozen=True, slots=True)
class StampDuty(Given):
    """The duty on buying a home, from the day that it starts."""

    start: date
    bands: Bands
    slab: bool = False
    """Whether the highest rate reached is charged on the whole price, and not only on the part in its band."""

    def on(self, price: float) -> float:
        """Return the duty on a price."""
        if self.slab:
            return price * _top_rate(self.bands, price)
        bands = sorted(self.bands, key=lambda band: band.over)
        band_ends = [*(band.over for band in bands[1:]), math.inf]
        duty_in_each_band = []
        for band, end in zip(bands, band_ends, strict=True):
            part_in_band = max(min(price, end) - band.over, 0)
            duty_in_each_band.append(part_in_band * band.rate_pct / 100)
        return sum(duty_in_each_band)


def _top_rate(bands: Bands, amount: float) -> float:
    """Return the rate of the highest band that an amount reaches, as a fraction."""
    reached = [band for band in bands if amount > band.over]
    if not reached:
        return 0.0
    return max(reached, key=lambda band: band.over).rate_pct / 100
