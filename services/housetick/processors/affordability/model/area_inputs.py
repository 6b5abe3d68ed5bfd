"""One area's inputs, joined to the market's series, so that they can be read for any period.

A period is a whole number that counts up by one, at the study's frequency.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from housetick.contracts.affordability import AgedInput
from housetick.contracts.periods import parse_period
from housetick.market.alignment import Aligned
from housetick.market.series import Floats, Ints
from housetick.processors.affordability.model.alignments import Alignments, aged_input, label_of
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.inputs import SERIES_INPUTS, Derived

_USED_IF_GIVEN = ("base_value", "median_price", "council_tax", "property_tax_pct")
"""The inputs that are used when a study gives them, even if its profile does not need them."""
_SAME_WITHIN = 1e-12
"""Two figures that differ by less than this proportion differ only by rounding."""


@dataclass(frozen=True, slots=True)
class Undefined:
    """This stands in for a figure that cannot be worked out."""

    reason: str


class AreaInputs:
    """The inputs that one area uses. Each is a stated number, or follows a series, or is absent."""

    def __init__(self, study: Study, area: str, alignments: Alignments) -> None:
        self.settings = study.inputs_for(alignments.code_among(study.area, area))
        self._needed = study.needed_inputs(from_pay=self.settings.pay is not None)
        self.names = [name for name in SERIES_INPUTS if self._is_used(name)]
        self._stated: dict[str, float] = {}
        self._followed: dict[str, Aligned] = {}
        self._unpublished: dict[str, str] = {}
        """The name of each series that an input should follow, and that has no figures."""

        for name in self.names:
            setting = getattr(self.settings, name)
            if setting is None:
                continue
            if isinstance(setting, int | float):
                self._stated[name] = setting
            elif aligned := alignments.aligned(setting, area):
                self._followed[name] = aligned
            else:
                self._unpublished[name] = label_of(setting, area)
        # The base value is read in the base period only, so its series does not lengthen or move the history.
        self._base_value_series = self._followed.pop("base_value", None)

        self._earlier: dict[str, Aligned] = {}
        """What serves for an input in the periods before its own series starts."""
        for name, earlier in (self.settings.earlier or {}).items():
            setting = getattr(self.settings, name)
            plus = setting.plus if isinstance(setting, Derived) else 0
            aligned = alignments.aligned_earlier(earlier, area, plus=plus)
            if aligned and name in self._followed and aligned.starts[0] < self._followed[name].starts[0]:
                self._earlier[name] = aligned

    @property
    def title_of_prices(self) -> str:
        """The title of the price series, which is usually the area's name. It is empty if there is none."""
        prices = self._followed.get("price")
        return prices.series.title if prices else ""

    @property
    def worked_out(self) -> tuple[str, ...]:
        """The inputs that come from others: the house's value, and the family's income if pay is given instead."""
        return ("value",) if self.settings.pay is None else ("value", "income")

    @cached_property
    def periods(self) -> range:
        """The periods from the first in which every needed input has begun, to the last in which any has a figure."""
        latest_periods = [aligned.latest for aligned in self._followed.values() if aligned.latest is not None]
        if not latest_periods:
            return range(0)
        last = max(latest_periods)
        oldest_figures = self._followed | self._earlier
        first_periods = [int(aligned.starts[0]) for name, aligned in oldest_figures.items() if name in self._needed]
        first = max(first_periods, default=last)
        return range(min(first, last), last + 1)

    @cached_property
    def value_per_price(self) -> float | Undefined:
        """What the `price` input is multiplied by to give the house's value. It is 1 unless there is a base value."""
        if self.settings.base_value is None:
            return 1.0
        period = self.settings.base_period
        if period is None:
            return Undefined("base_period is missing.")
        if self._base_value.value is None:
            return Undefined(f'base_value is missing: "{self._base_value.series}" has no figure for {period}.')
        base_price = self.price_in(period)
        if not base_price:
            return Undefined(f"price has no figure for the base period, {period}.")
        return self._base_value.value / base_price

    def follows_a_series(self, name: str) -> bool:
        """Tell whether an input follows a series that has figures, in some period if not in all."""
        return name in self._followed

    def in_period(self, period: int | None) -> dict[str, AgedInput]:
        """Return each input by name, with `worked_out` first. With no period, only stated inputs have figures."""
        inputs = {name: self._input_in(name, period) for name in self.names}
        price = inputs["price"].value
        value = None
        if price is not None and not isinstance(self.value_per_price, Undefined):
            value = price * self.value_per_price
        worked_out = {"value": AgedInput(name="value", series="", value=value)}
        if "income" in self.worked_out:
            pay = inputs["pay"].value
            earners = inputs["earners"].value
            income = None if pay is None or earners is None else pay * earners
            worked_out["income"] = AgedInput(name="income", series="", value=income)
        return worked_out | inputs

    def price_in(self, period: str | int | None) -> float | None:
        """Return the mean of the `price` input over a period that a definition names, such as "2020-Q1" or 2020."""
        if "price" not in self._followed or period is None:
            return self._stated.get("price")
        return self._followed["price"].series.mean_in(parse_period(str(period)))

    def first_difference(self, earlier: "AreaInputs") -> int | None:
        """Return the first period in which an input is not as it was in an earlier market, among those both have."""
        start = max(self.periods.start, earlier.periods.start)
        stop = min(self.periods.stop, earlier.periods.stop)
        shared_periods = np.arange(start, stop)
        # A change to the base value or the base period's price moves the value in every period.
        differs = np.full(len(shared_periods), self.value_per_price != earlier.value_per_price)
        for name in self._followed.keys() | earlier._followed.keys():
            old = earlier._values_in(name, shared_periods)
            new = self._values_in(name, shared_periods)
            differs |= ~np.isclose(old, new, rtol=_SAME_WITHIN, atol=0, equal_nan=True)
        return int(shared_periods[differs][0]) if differs.any() else None

    def _is_used(self, name: str) -> bool:
        if name in self._needed:
            return True
        return name in _USED_IF_GIVEN and getattr(self.settings, name) is not None

    def _values_in(self, name: str, periods: Ints) -> Floats | float:
        if name not in self._followed:
            return np.nan
        values = self._followed[name].values(periods)
        if name in self._earlier:
            return np.where(np.isnan(values), self._earlier[name].values(periods), values)
        return values

    def _input_in(self, name: str, period: int | None) -> AgedInput:
        if name == "base_value":
            return self._base_value
        if name not in self._followed:
            return self._stated_or_absent(name)
        aligned = self._followed[name]
        if period is None:
            return AgedInput(name=name, series=aligned.series.name, value=None)
        if name in self._earlier and self._earlier[name].starts[0] <= period < aligned.starts[0]:
            aligned = self._earlier[name]
        return aged_input(aligned, name, period)

    def _stated_or_absent(self, name: str) -> AgedInput:
        return AgedInput(name=name, series=self._unpublished.get(name, ""), value=self._stated.get(name))

    @cached_property
    def _base_value(self) -> AgedInput:
        period = self.settings.base_period
        if self._base_value_series is None or period is None:
            return self._stated_or_absent("base_value")
        series = self._base_value_series.series
        return AgedInput(name="base_value", series=series.name, value=series.mean_in(parse_period(str(period))))
