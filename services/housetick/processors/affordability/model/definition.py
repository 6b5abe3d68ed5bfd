"""An affordability definition: which areas, and where each input comes from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from housetick.contracts.errors import suggestion
from housetick.contracts.names import checked_name
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.records import Given, Price, Share, from_fields
from housetick.market.house_prices import price_series
from housetick.processors.affordability.model.indices import INSURANCE_PCT, TRANSACTION_PCT, UPKEEP_PCT
from housetick.processors.affordability.model.taxes import StampDuty, TaxYear

AREA = "{area}"


@dataclass(frozen=True, slots=True)
class Derived(Given):
    """A weighted mean of series; or one series in percent of another."""

    blend: dict[str, Annotated[float, Field(gt=0)]] = field(default_factory=dict)
    amount: str = ""
    of: str = ""

    def __post_init__(self) -> None:
        if not (bool(self.amount) == bool(self.of) != bool(self.blend)):
            raise ValueError("give a blend of series with weights, or else both amount and of")

    @property
    def series(self) -> tuple[str, ...]:
        return tuple(self.blend) or (self.amount, self.of)


def _source(least: float, most: float) -> BeforeValidator:
    """One clear message, where a union would give one for each kind of thing that it might have been."""

    def checked(given: object) -> object:
        if isinstance(given, dict):
            return from_fields(Derived, given)
        if given is None or isinstance(given, Derived) or (isinstance(given, str) and given.strip()):
            return given
        if isinstance(given, bool) or not isinstance(given, int | float) or not least <= given <= most:
            raise ValueError(f"give the name of a series, or a number from {least:g} to {most:g}")
        return given

    return BeforeValidator(checked)


Input = str | float | Derived | None
_Amount = Annotated[Input, _source(1, 1e12)]
_Rate = Annotated[Input, _source(-20, 40)]
_Share = Annotated[Input, _source(0, 100)]


@dataclass(frozen=True, slots=True)
class Inputs(Given):
    """Each is a number, or the name of a series in which {area} stands for the area."""

    title: str | None = None
    price: _Amount = None
    base_value: _Amount = None
    base_period: str | int | None = None
    median_price: _Amount = None
    income: _Amount = None
    rate_pct: _Rate = None
    expected_growth_pct: _Rate = None
    property_tax_pct: _Share = None
    council_tax: Annotated[Input, _source(0, 1e6)] = None
    tax_rate_pct: _Share = None
    state_tax_pct: _Share = None
    sale_prices: tuple[Price, ...] | None = None
    price_quantiles: dict[Annotated[float, Field(gt=0, lt=100)], Price] | None = None
    prices_period: str | int | None = None

    def __post_init__(self) -> None:
        for name in ("base_period", "prices_period"):
            if (period := getattr(self, name)) is not None:
                parse_period(str(period))
        prices = [price for _, price in sorted((self.price_quantiles or {}).items())]
        if len(prices) == 1 or any(low >= high for low, high in pairwise(prices)):
            raise ValueError("price_quantiles: give at least two, with prices that rise")


_INPUTS = tuple(each.name for each in fields(Inputs))
SOURCES = _INPUTS[1:3] + _INPUTS[4:12]
"""The inputs that can be series."""
UK_PRICES = price_series(AREA)


@dataclass(frozen=True, slots=True)
class Study(Inputs):
    """Its own inputs serve every area, but for those that `area` gives one by one."""

    profile: Literal["us", "uk"] = "us"
    frequency: Literal["monthly", "quarterly", "yearly"] | None = None
    tax_mode: Literal["constant", "itemising"] = "constant"
    upkeep_pct: Share = UPKEEP_PCT
    insurance_pct: Share = INSURANCE_PCT
    transaction_pct: Share = TRANSACTION_PCT
    areas: tuple[str, ...] = ()
    area: dict[str, Inputs] = field(default_factory=dict)
    levels: tuple[Annotated[float, Field(gt=0)], ...] = ()
    watch: tuple[Literal["dhai", "hai"], ...] = ("dhai",)
    stale_after_days: dict[str, Annotated[int, Field(ge=0)]] = field(default_factory=dict)
    tax_years: tuple[TaxYear, ...] = ()
    stamp_duty: tuple[StampDuty, ...] = ()

    def __post_init__(self) -> None:
        Inputs.__post_init__(self)
        for area in (*self.areas, *self.area):
            checked_name(area, "area")
        if strange := set(self.stale_after_days) - set(SOURCES):
            raise ValueError(
                f'stale_after_days: there is no input "{min(strange)}".{suggestion(min(strange), SOURCES)}'
            )
        if self.tax_mode == "itemising" and (self.profile == "uk" or self.tax_rate_pct is not None):
            raise ValueError("tax_mode: itemising is for the US profile, and takes the place of tax_rate_pct")
        for inputs in map(self.inputs_for, self.area or [""]):
            if (inputs.base_value is None) != (inputs.base_period is None) and not self.area:
                raise ValueError("give base_value and base_period together")
            if (inputs.sale_prices or inputs.price_quantiles) and inputs.prices_period is None:
                raise ValueError("prices_period: say when the sales or quantiles are from, so that they can be indexed")
        absent = [name for name in self.needed if all(getattr(each, name) is None for each in self._layers)]
        if absent:
            raise ValueError(f"give {', '.join(absent)}: each a number or the name of a series")

    @property
    def every(self) -> Frequency:
        return Frequency(self.frequency or ("monthly" if self.profile == "uk" else "quarterly"))

    @property
    def needed(self) -> tuple[str, ...]:
        """The inputs of the DHAI."""
        taxes = ("property_tax_pct", "tax_rate_pct" if self.tax_mode == "constant" else "state_tax_pct")
        return (
            "price",
            "income",
            "rate_pct",
            "expected_growth_pct",
            *(("council_tax",) if self.profile == "uk" else taxes),
        )

    @property
    def _layers(self) -> tuple[Inputs, ...]:
        return (self.inputs_for(""), *self.area.values())

    def inputs_for(self, area: str) -> Inputs:
        usual = Inputs(price=UK_PRICES) if self.profile == "uk" else Inputs(state_tax_pct=3.0)
        layers = (usual, self, self.area.get(area, Inputs()))
        return Inputs(
            **{name: given for each in layers for name in _INPUTS if (given := getattr(each, name)) is not None}
        )

    def areas_in(self, series: Iterable[str]) -> list[str]:
        """Those listed; or else each that has prices or inputs of its own. One area alone needs no name."""
        if self.areas:
            return sorted(set(self.areas))
        price = self.inputs_for("").price
        if not isinstance(price, str) or AREA not in price:
            return sorted(self.area) or [""]
        form = re.compile("([^/]+)".join(map(re.escape, price.split(AREA, 1))))
        found = {match[1] for name in series if (match := form.fullmatch(name))}
        return sorted(found | {area for area, inputs in self.area.items() if inputs.price is not None})

    @property
    def series(self) -> tuple[str, ...]:
        """Those that every area follows."""
        sources = (getattr(self, name) for name in SOURCES)
        return tuple(name for source in sources for name in series_of(source) if AREA not in name)


def series_of(source: Input) -> tuple[str, ...]:
    return source.series if isinstance(source, Derived) else (source,) if isinstance(source, str) else ()
