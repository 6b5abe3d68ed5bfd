"""The inputs that a study gives for an area, each of which is a number or comes from series."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated

from pydantic import BeforeValidator, Field

from housetick.contracts.periods import parse_period
from housetick.contracts.records import Given, Price, from_fields

AREA_PLACEHOLDER = "{area}"
"""In the name of a series, this stands for each area's code."""


@dataclass(frozen=True, slots=True)
class Derived(Given):
    """An input that is worked out from series: a weighted mean, one as a percentage of another, or one shifted."""

    blend: dict[str, Annotated[float, Field(gt=0)]] = field(default_factory=dict)
    """The weight of each series in the mean."""
    amount: str = ""
    of: str = ""
    """The series of which `amount` is taken as a percentage."""
    series: str = ""
    plus: float = 0
    """What is added to each figure of `series`."""

    def __post_init__(self) -> None:
        keys = {key for key in ("blend", "amount", "of", "series", "plus") if getattr(self, key)}
        if keys not in ({"blend"}, {"amount", "of"}, {"series", "plus"}, {"series"}):
            raise ValueError("give a blend of series with weights, or both amount and of, or both series and plus")

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the series that it is worked out from."""
        if self.series:
            return (self.series,)
        return tuple(self.blend) if self.blend else (self.amount, self.of)


Input = str | float | Derived | None
"""The name of a series, a number, a figure derived from series, or nothing."""
Earlier = str | dict[str, float]
"""What an input was before its own series starts: the name of another series, or figures by period."""


def series_named_by(setting: Input) -> tuple[str, ...]:
    """Return the names of the series that an input follows. A number follows none."""
    if isinstance(setting, Derived):
        return setting.parts
    if isinstance(setting, str):
        return (setting,)
    return ()


def _series_or_number(*, least: float, most: float) -> BeforeValidator:
    """Return a check that gives one clear message. Pydantic would give one for each kind of `Input`."""

    def checked(setting: object) -> object:
        if isinstance(setting, dict):
            return from_fields(Derived, setting)
        if setting is None or isinstance(setting, Derived):
            return setting
        if isinstance(setting, str) and setting.strip():
            return setting
        if isinstance(setting, int | float) and not isinstance(setting, bool) and least <= setting <= most:
            return setting
        raise ValueError(f"give the name of a series, or a number from {least:g} to {most:g}")

    return BeforeValidator(checked)


def _checked_earlier(setting: object) -> object:
    """Check one input's earlier figures, with one clear message."""
    if isinstance(setting, str) and setting.strip():
        return setting
    if isinstance(setting, dict) and all(isinstance(figure, int | float) for figure in setting.values()):
        periods = {parse_period(str(period)) for period in setting}
        if len(periods) == len(setting) and len({period.frequency for period in periods}) == 1:
            return {str(period): figure for period, figure in setting.items()}
    raise ValueError("give the name of a series, or a number for each of some periods of one length: { 2003 = 4.1 }")


_Amount = Annotated[Input, _series_or_number(least=1, most=1e12)]
_Rate = Annotated[Input, _series_or_number(least=-20, most=40)]
_Share = Annotated[Input, _series_or_number(least=0, most=100)]
_Earners = Annotated[Input, _series_or_number(least=0.1, most=10)]
_CouncilTax = Annotated[Input, _series_or_number(least=0, most=1e6)]


@dataclass(frozen=True, slots=True)
class Inputs(Given):
    """The inputs for one area, or for every area of a study. One that is None has not been given."""

    title: str | None = None
    group: str | None = None
    """The areas to rank it among, in place of those of the kind that its code says."""
    price: _Amount = None
    """The price of a constant-quality house; or, with `base_value`, an index of that price."""
    base_value: _Amount = None
    """The value of the house in `base_period`, from which it moves with `price`."""
    base_period: str | int | None = None
    median_price: _Amount = None
    """The price for the HAI, where that differs from the value of the house."""
    income: _Amount = None
    """The median family's income."""
    pay: _Amount = None
    """One earner's pay. In place of `income`, the family is taken to have this much for each of its `earners`."""
    earners: _Earners = None
    rate_pct: _Rate = None
    expected_growth_pct: _Rate = None
    property_tax_pct: _Share = None
    council_tax: _CouncilTax = None
    tax_rate_pct: _Share = None
    state_tax_pct: _Share = None
    sale_prices: tuple[Price, ...] | None = None
    """The prices of sales, for the HOI."""
    price_quantiles: dict[Annotated[float, Field(gt=0, lt=100)], Price] | None = None
    """Prices by percentile, for the HOI where there are no sales."""
    prices_period: str | int | None = None
    """When those sales or quantiles are from. They move with `price` from then."""
    earlier: dict[str, Annotated[Earlier, BeforeValidator(_checked_earlier)]] | None = None
    """The figures to use before an input's own series starts, by the input's name."""

    def __post_init__(self) -> None:
        if self.income is not None and self.pay is not None:
            raise ValueError("give income, which is a family's, or pay, which is one earner's, and not both")
        for period in (self.base_period, self.prices_period):
            if period is not None:
                parse_period(str(period))  # This raises an error if the period cannot be read.
        for name in self.earlier or {}:
            if name not in _INPUTS_WITH_EARLIER_FIGURES:
                raise ValueError(f'earlier: "{name}" is not one of {", ".join(_INPUTS_WITH_EARLIER_FIGURES)}')
        if self.price_quantiles:
            prices = [self.price_quantiles[percentile] for percentile in sorted(self.price_quantiles)]
            prices_rise = all(lower < higher for lower, higher in pairwise(prices))
            if len(prices) < 2 or not prices_rise:
                raise ValueError("price_quantiles: give at least two, with prices that rise")

    @property
    def has_sale_prices(self) -> bool:
        """Whether there are sales or quantiles of their prices, so that there can be an HOI."""
        return bool(self.sale_prices or self.price_quantiles)

    def series_names(self) -> list[str]:
        """Return the name of each series that these inputs follow, with any {area} left in it."""
        names: list[str] = []
        for input_name in SERIES_INPUTS:
            names += series_named_by(getattr(self, input_name))
        return names + self.earlier_series_names()

    def earlier_series_names(self) -> list[str]:
        """Return the names of the series that serve only until an input's own series starts."""
        return [setting for setting in (self.earlier or {}).values() if isinstance(setting, str)]


SERIES_INPUTS = (
    "price",
    "base_value",
    "median_price",
    "income",
    "pay",
    "earners",
    "rate_pct",
    "expected_growth_pct",
    "property_tax_pct",
    "council_tax",
    "tax_rate_pct",
    "state_tax_pct",
)
"""The fields of `Inputs` that can follow series, in the order in which a result lists them."""
_INPUTS_WITH_EARLIER_FIGURES = tuple(name for name in SERIES_INPUTS if name not in ("price", "base_value"))
"""A price may be an index, which could not be joined to other figures without a link."""
