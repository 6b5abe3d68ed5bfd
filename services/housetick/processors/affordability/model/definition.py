"""A study: the [affordability.NAME] definition that says which areas to follow, and where each input comes from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal

from pydantic import Field

from housetick.contracts.affordability import HOLDING_YEARS, INCOME_SHARE_PCT
from housetick.contracts.errors import suggestion
from housetick.contracts.names import checked_name
from housetick.contracts.periods import Frequency
from housetick.contracts.records import Share
from housetick.market.house_prices import price_series
from housetick.processors.affordability.model.dhai import STATE_TAX_PCT, TRANSACTION_PCT, UPKEEP_PCT, HoldingYears
from housetick.processors.affordability.model.indices import INSURANCE_PCT, IncomeShare
from housetick.processors.affordability.model.inputs import (
    AREA_PLACEHOLDER,
    SERIES_INPUTS,
    Earlier,
    Inputs,
    series_named_by,
)
from housetick.processors.affordability.model.taxes import StampDuty, TaxYear

UNNAMED_AREA = ""
"""The code of the one area of a study that names none. It has only the inputs that all areas share."""

_INPUT_NAMES = tuple(input_field.name for input_field in fields(Inputs))
_PROFILE_INPUTS = {
    "uk": Inputs(price=price_series(AREA_PLACEHOLDER), earners=1),
    "us": Inputs(state_tax_pct=STATE_TAX_PCT, earners=1),
}
"""The inputs that each profile supplies if a study does not."""


@dataclass(frozen=True, slots=True)
class Study(Inputs):
    """The areas to follow, and their inputs. The fields of `Inputs` serve every area that does not have its own."""

    profile: Literal["us", "uk"] = "us"
    """The US profile has property tax and tax relief. The UK's has council tax and stamp duty."""
    frequency: Literal["monthly", "quarterly", "yearly"] | None = None
    tax_mode: Literal["constant", "itemising"] = "constant"
    """Whether the income tax rate is `tax_rate_pct`, or is found from each year's US tax rules."""
    upkeep_pct: Share = UPKEEP_PCT
    insurance_pct: Share = INSURANCE_PCT
    transaction_pct: Share = TRANSACTION_PCT
    """The yearly costs of moving for a stay of 15 years. They are spread again over any other `holding_years`."""
    holding_years: HoldingYears = HOLDING_YEARS
    income_share_pct: IncomeShare = INCOME_SHARE_PCT
    areas: tuple[str, ...] = ()
    """The only areas to study. If there are none, it is every area that has prices."""
    area: dict[str, Inputs] = field(default_factory=dict)
    """The inputs of particular areas, by their codes."""
    levels: tuple[Annotated[float, Field(gt=0)], ...] = ()
    """The levels, besides 100, whose crossing is an event."""
    watch: tuple[Literal["dhai", "hai"], ...] = ("dhai",)
    """The indices whose crossings are events."""
    stale_after_days: dict[str, Annotated[int, Field(ge=0)]] = field(default_factory=dict)
    """The age at which each input is stale, in place of the usual age for its frequency."""
    tax_years: tuple[TaxYear, ...] = ()
    """The user's own income tax rules, which come before those that ship."""
    stamp_duty: tuple[StampDuty, ...] = ()
    """The user's own stamp duties, which come before those that ship."""
    constant_quality: bool = False
    """Whether the user vouches that every area's value is that of the same house, as in the paper."""
    notes: tuple[str, ...] = ()
    """The user's own sentences, to go with every result."""
    sentiment: Annotated[str, Field(min_length=1)] | None = None
    """A series of buying sentiment to compare the indices with. It is no input, and moves none of them."""

    def __post_init__(self) -> None:
        Inputs.__post_init__(self)
        for area in (*self.areas, *self.area):
            checked_name(area, "area")
        self._check_stale_after_days()
        if self.tax_mode == "itemising" and (self.profile == "uk" or self.tax_rate_pct is not None):
            raise ValueError("tax_mode: itemising is for the US profile, and takes the place of tax_rate_pct")
        self._check_periods_are_given()
        self._check_needed_inputs_are_given()

    @property
    def result_frequency(self) -> Frequency:
        """How often the indices are worked out: as stated, or else as often as the profile's usual house prices."""
        if self.frequency:
            return Frequency(self.frequency)
        return Frequency.MONTHLY if self.profile == "uk" else Frequency.QUARTERLY

    def needed_inputs(self, *, from_pay: bool) -> tuple[str, ...]:
        """Return the names of the inputs without which there is no DHAI. The income may be worked out from pay."""
        income = ("pay", "earners") if from_pay else ("income",)
        always = ("price", *income, "rate_pct", "expected_growth_pct")
        if self.profile == "uk":
            return (*always, "council_tax")
        if self.tax_mode == "itemising":
            return (*always, "property_tax_pct", "state_tax_pct")
        return (*always, "property_tax_pct", "tax_rate_pct")

    @property
    def series(self) -> tuple[str, ...]:
        """The series that every area follows. `housetick apply` warns of any that has not been published."""
        names = (*self.series_names(), *series_named_by(self.sentiment))
        return tuple(name for name in names if AREA_PLACEHOLDER not in name)

    def inputs_for(self, area: str) -> Inputs:
        """Return an area's inputs. Each is its own if it has one, or else the study's, or else the profile's."""
        layers = [_PROFILE_INPUTS[self.profile], self]
        if area in self.area:
            layers.append(self.area[area])
        settings: dict[str, Any] = {}
        earlier: dict[str, Earlier] = {}
        for layer in layers:
            if layer.income is not None or layer.pay is not None:
                # Each of these stands in for the other, so either replaces both.
                settings.pop("income", None)
                settings.pop("pay", None)
            for name in _INPUT_NAMES:
                setting = getattr(layer, name)
                if setting is not None:
                    settings[name] = setting
            # Earlier figures are given input by input, so an area's own replace only those of the same input.
            earlier |= layer.earlier or {}
        settings["earlier"] = earlier or None
        return Inputs(**settings)

    def areas_in(self, published_series: Iterable[str]) -> list[str]:
        """Return the codes of the areas to study, in order.

        They are those in `areas`, if it lists any. If not, and each area has its own price series, they are those that
        have prices. Otherwise they are those with inputs of their own, or failing that one area with no name.
        """
        if self.areas:
            return sorted(set(self.areas))
        price = self.inputs_for(UNNAMED_AREA).price
        if not isinstance(price, str) or AREA_PLACEHOLDER not in price:
            return sorted(self.area) or [UNNAMED_AREA]

        before, _, after = price.partition(AREA_PLACEHOLDER)
        price_pattern = re.compile(f"{re.escape(before)}(?P<area>[^/]+){re.escape(after)}")
        matches = map(price_pattern.fullmatch, published_series)
        with_published_prices = {match["area"] for match in matches if match}
        with_own_prices = {area for area, inputs in self.area.items() if inputs.price is not None}
        return sorted(with_published_prices | with_own_prices)

    def _check_stale_after_days(self) -> None:
        unknown_inputs = set(self.stale_after_days) - set(SERIES_INPUTS)
        if unknown_inputs:
            name = min(unknown_inputs)
            raise ValueError(f'stale_after_days: there is no input "{name}".{suggestion(name, SERIES_INPUTS)}')

    def _check_periods_are_given(self) -> None:
        for area in self.area or [UNNAMED_AREA]:
            inputs = self.inputs_for(area)
            has_half_a_base = (inputs.base_value is None) != (inputs.base_period is None)
            # Where areas have inputs of their own, only some of them need have a base value.
            if has_half_a_base and not self.area:
                raise ValueError("give base_value and base_period together")
            if inputs.has_sale_prices and inputs.prices_period is None:
                raise ValueError("prices_period: say when the sales or quantiles are from, so that they can be indexed")

    def _check_needed_inputs_are_given(self) -> None:
        """Refuse a study in which no area at all has one of the needed inputs."""
        layers = (self.inputs_for(UNNAMED_AREA), *self.area.values())
        needed = self.needed_inputs(from_pay=any(layer.pay is not None for layer in layers))
        absent = [name for name in needed if all(getattr(layer, name) is None for layer in layers)]
        if absent:
            raise ValueError(f"give {', '.join(absent)}: each a number or the name of a series")
