"""Scenarios and limits, and what the portfolio service answers about them. Money is in pounds."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import Field

from housetick.contracts import regions
from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause, LoanFilter, PropertyType
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.names import slug
from housetick.contracts.portfolio import Valuation
from housetick.contracts.records import Change, Given, Share

_REGIONS = {slug(name): code for code, name in regions.REGIONS.items()} | {slug(code): code for code in regions.REGIONS}
_MOST_YEARS = 10


def region_code(name: str) -> str:
    if slug(name) not in _REGIONS:
        raise InputError(f'there is no region "{name}".{suggestion(name, regions.REGIONS.values())}')
    return _REGIONS[slug(name)]


@dataclass(frozen=True, slots=True)
class Shock(Given):
    """The change in prices for a region, a type or both: at once, or year by year."""

    region: str = ""
    property_type: PropertyType | None = None
    shock_pct: Change | None = None
    path_pct: Annotated[tuple[Change, ...], Field(max_length=_MOST_YEARS)] = ()

    def __post_init__(self) -> None:
        if self.region:
            region_code(self.region)
        if (self.shock_pct is None) == (not self.path_pct):
            raise ValueError("give either shock_pct or path_pct")
        if math.prod(1 + max(change, 0) / 100 for change in self.path_pct) > 11:
            raise ValueError("path_pct: it rises by more than 1000% in all")


@dataclass(frozen=True, slots=True)
class Scenario(Given):
    """Of the `shocks` that fit a home, the last takes the place of the overall one.

    `default_pct` and `possession_pct` are for loans that have none. With no `portfolios`, it is for all.
    """

    shock_pct: Change | None = None
    path_pct: Annotated[tuple[Change, ...], Field(max_length=_MOST_YEARS)] = ()
    shocks: tuple[Shock, ...] = ()
    sale_discount_pct: Share = 0
    sale_costs_pct: Share = 0
    sale_costs: Annotated[float, Field(ge=0, le=1e9)] = 0
    default_pct: Share | None = None
    default_multiple: Annotated[float, Field(ge=0, le=1000)] = 1
    possession_pct: Share = 100
    weight_pct: Share = 0
    portfolios: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _ = self.all_shocks

    @property
    def all_shocks(self) -> tuple[Shock, ...]:
        at_once = self.shock_pct if self.shock_pct is not None or self.path_pct else 0
        return (Shock(shock_pct=at_once, path_pct=self.path_pct), *self.shocks)

    @property
    def years(self) -> range:
        """A scenario with no path has only the year 0."""
        longest = max(len(shock.path_pct) for shock in self.all_shocks)
        return range(1, longest + 1) if longest else range(1)


class Exposure(StrEnum):
    ABOVE_LTV = "above_ltv"
    NEGATIVE_EQUITY = "negative_equity"
    CONCENTRATION = "concentration"
    DUE = "due"


@dataclass(frozen=True, slots=True)
class Limit(Given):
    """On a share of the book. A concentration is in `region` or `property_type`, or else in the largest region."""

    kind: Exposure
    amber_pct: Share
    red_pct: Share
    hysteresis_pct: Share | None = None
    ltv_pct: Annotated[float, Field(ge=0.01, le=1000)] | None = None
    region: str = ""
    property_type: PropertyType | None = None
    by: Literal["balance", "loans"] = "balance"
    scenario: str = ""
    portfolios: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.amber_pct > self.red_pct:
            raise ValueError("amber_pct is above red_pct")
        if self.margin > self.amber_pct:
            raise ValueError("hysteresis_pct is above amber_pct, so a breach could never end")
        if (self.kind is Exposure.ABOVE_LTV) != (self.ltv_pct is not None):
            raise ValueError("a limit of the kind above_ltv needs ltv_pct, and no other has it")
        if bool(self.region) + bool(self.property_type) > (self.kind is Exposure.CONCENTRATION):
            raise ValueError("only a concentration has a region or a property_type, and not both")
        if self.region:
            region_code(self.region)

    @property
    def margin(self) -> float:
        return self.amber_pct / 20 if self.hysteresis_pct is None else self.hysteresis_pct

    @property
    def edge_bp(self) -> int:
        return round((self.ltv_pct or 100) * 100)


@stored_as("StressedYear")
@dataclass(frozen=True, slots=True)
class StressedYear:
    """`sale_shortfall` is what selling every home would leave unpaid, and `loans_short` the loans on those homes."""

    year: int
    indexed_value: float
    weighted_ltv_pct: float | None
    negative_equity_loans: int
    negative_equity_balance: float
    loans_short: int
    sale_shortfall: float
    expected_loss: float
    balance_without_default: float


@stored_as("StressResult")
@dataclass(frozen=True, slots=True)
class StressResult:
    """`worst` is the year with the largest shortfall, and of those the lowest value."""

    name: str
    weight_pct: float
    worst: StressedYear
    years: tuple[StressedYear, ...]


class Light(StrEnum):
    GREEN = "green"
    AMBER = "amber"
    RED = "red"


@stored_as("LimitStatus")
@dataclass(frozen=True, slots=True)
class LimitStatus:
    """With nothing to measure, `value_pct` is unset, `note` says why, and the status stays as it was."""

    name: str
    status: Light
    value_pct: float | None
    amber_pct: float
    red_pct: float
    note: str = ""


@stored_as("ValueBands")
@dataclass(frozen=True, slots=True)
class ValueBands:
    """Sums of the homes' own bands. Homes' errors partly cancel, so the total is far surer than these suggest."""

    calibration: str
    calibrated_value: float
    low_95: float
    low_68: float
    high_68: float
    high_95: float
    referred_loans: int
    referred_balance: float


@stored_as("Risk")
@dataclass(frozen=True, slots=True)
class Risk:
    """A portfolio at one version. Valuations are aged to `ages_at`, and `sequence` is that of its last event.

    `expected_loss` is weighted over the scenarios that have weights.
    """

    portfolio: str
    version: int
    model_revision: int
    as_at: str | None
    ages_at: str | None
    due_loans: int
    due_balance: float
    due_by_age_loans: int
    due_by_fall_loans: int
    expected_loss: float | None
    scenarios: tuple[StressResult, ...]
    limits: tuple[LimitStatus, ...]
    bands: ValueBands | None
    notes: tuple[str, ...] = ()
    sequence: int = 0


@stored_as("LimitChange")
@dataclass(frozen=True, slots=True)
class LimitChange:
    """An event: a breach or a recovery. `sequence` counts a portfolio's from 1. A limit that is removed turns green."""

    cursor: str
    portfolio: str
    limit: str
    sequence: int
    version: int
    model_revision: int
    cause: Cause
    old_status: Light
    new_status: Light
    value_pct: float | None
    amber_pct: float
    red_pct: float
    as_at: str | None


@dataclass(frozen=True, slots=True)
class WhatIf:
    """A scenario's figures, and the whole valuation in its worst year."""

    result: StressResult
    valuation: Valuation


@dataclass(frozen=True, slots=True)
class BreakingPoint:
    """The least fall in every price, from today's, that takes a limit past each level. Unset where none does."""

    name: str
    amber_fall_pct: float | None
    red_fall_pct: float | None


@dataclass(frozen=True, slots=True)
class ReverseStress:
    limits: tuple[BreakingPoint, ...]


@dataclass(frozen=True, slots=True)
class View:
    """How a question wants a book seen. `scenario` names one, and `supposing` gives one."""

    as_at: str = ""
    from_as_at: str = ""
    scenario: str = ""
    supposing: Scenario | None = None
    only: LoanFilter | None = None
    year: int | None = None
