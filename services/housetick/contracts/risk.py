"""Scenarios and limits, and what the portfolio service answers about them. Money is in pounds."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import Field

from housetick.contracts import regions
from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause, LoanFilter, PropertyType
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.filters import Condition, Operator, Where, conditions_in, in_words
from housetick.contracts.names import slug
from housetick.contracts.portfolio import Valuation
from housetick.contracts.records import STORED_ONLY_IF_SET, Change, Given, Share
from housetick.contracts.slices import LoanQuery, SliceQuery

WORST_YEARS_QUESTION = "worst years"

EXPECTED_LOSS = "expected_loss"
"""The name of the measure that, with no scenario named, is weighted over those that have weights."""

_REGIONS_BY_NAME = {slug(name): code for code, name in regions.REGIONS.items()}
_REGIONS_BY_CODE = {slug(code): code for code in regions.REGIONS}
_REGIONS = _REGIONS_BY_NAME | _REGIONS_BY_CODE
_MOST_YEARS = 10
_LARGEST_GROWTH = 11
"""A path may multiply prices by no more than the largest single shock does, which is a rise of 1000%."""
_AMBER_OVER_HYSTERESIS = 20
"""Unless a limit states its hysteresis, it is a twentieth of the amber level."""

_OptionalFilter = Annotated[Where, STORED_ONLY_IF_SET]
_OptionalShare = Annotated[Share, STORED_ONLY_IF_SET]

LimitedMeasure = Literal["loss_coverage_pct", "risk_weight_pct", "shock_to_income_pct"]
"""The measures that a limit can be set on. Each is one sum as a percentage of another, and a higher one is worse."""
_LIMITED_MEASURES_IN_WORDS = {
    "loss_coverage_pct": "Expected credit loss as a share of balance",
    "risk_weight_pct": "Average risk weight",
    "shock_to_income_pct": "Payment shock as a share of income",
}


def region_code(name: str) -> str:
    """Return the code of a region that a user has given by its name or its code."""
    if slug(name) not in _REGIONS:
        raise InputError(f'there is no region "{name}".{suggestion(name, regions.REGIONS.values())}')
    return _REGIONS[slug(name)]


@dataclass(frozen=True, slots=True)
class Shock(Given):
    """The change in prices for some homes: at once, or year by year.

    They are those of a region and of a type, if those are given, with a loan that passes the filter `where` today.
    """

    region: str = ""
    property_type: PropertyType | None = None
    shock_pct: Change | None = None
    path_pct: Annotated[tuple[Change, ...], Field(max_length=_MOST_YEARS)] = ()
    where: _OptionalFilter = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "where", conditions_in(self.where))  # A program may give it as text.
        if self.region:
            region_code(self.region)  # This refuses a region that does not exist.
        has_shock = self.shock_pct is not None
        has_path = bool(self.path_pct)
        if has_shock == has_path:
            raise ValueError("give either shock_pct or path_pct")
        growth_from_rises = math.prod(1 + max(change, 0) / 100 for change in self.path_pct)
        if growth_from_rises > _LARGEST_GROWTH:
            raise ValueError("path_pct: it rises by more than 1000% in all")


@dataclass(frozen=True, slots=True)
class Scenario(Given):
    """A change in house prices, and the terms on which homes would then be sold to repay their loans.

    `shock_pct` moves every price at once, and `path_pct` moves them year by year. Of the `shocks` that fit a home, the
    last takes the place of that overall one. `default_pct` and `possession_pct` are for loans that state none.
    `weight_pct` is the scenario's weight in the expected loss. With no `portfolios`, it applies to all of them.

    The last five keys bear only on the credit figures. `rate_change_points` moves interest rates. `sale_spread_pct` is
    the standard deviation of the log of a sale price, unless `sale_spread_from_bands` takes it from the error bands.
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
    rate_change_points: Annotated[float, Field(ge=-20, le=40), STORED_ONLY_IF_SET] = 0
    prepayment_pct: _OptionalShare = 0
    loss_floor_pct: _OptionalShare = 0
    sale_spread_pct: _OptionalShare = 0
    sale_spread_from_bands: Annotated[bool, STORED_ONLY_IF_SET] = False

    def __post_init__(self) -> None:
        _ = self.all_shocks  # Making the overall shock checks it.

    @property
    def all_shocks(self) -> tuple[Shock, ...]:
        """The overall shock, which is of 0% if none is given, and then the others."""
        if self.shock_pct is None and not self.path_pct:
            overall = Shock(shock_pct=0)
        else:
            overall = Shock(shock_pct=self.shock_pct, path_pct=self.path_pct)
        return (overall, *self.shocks)

    @property
    def columns_named(self) -> list[str]:
        """The columns that its shocks' filters test."""
        return [condition.column for shock in self.shocks for condition in shock.where]

    @property
    def years(self) -> range:
        """The years of the longest path, from 1. A scenario with no path has only the year 0."""
        longest = max(len(shock.path_pct) for shock in self.all_shocks)
        return range(1, longest + 1) if longest else range(1)


class Exposure(StrEnum):
    """Which loans count against a limit. A limit of the kind `MEASURE` is on a ratio, and not on a share of loans."""

    ABOVE_LTV = "above_ltv"
    NEGATIVE_EQUITY = "negative_equity"
    CONCENTRATION = "concentration"
    DUE = "due"
    MEASURE = "measure"


@dataclass(frozen=True, slots=True)
class Limit(Given):
    """Amber and red levels for the share of a book, by balance or by loans, that has some exposure.

    Only loans that pass the filter `where` count against it. The share is of the loans that pass `among`, and with no
    such filter of the whole book. A concentration is in `region`, `property_type` or `where`, or else in the largest
    region. With a `scenario`, the share is that in its worst year. With no `portfolios`, it applies to all of them.

    A limit of the kind "measure" is on the `measure` of the loans that pass `where`, such as their risk weight.
    """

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
    where: _OptionalFilter = ()
    among: _OptionalFilter = ()
    measure: Annotated[LimitedMeasure | None, STORED_ONLY_IF_SET] = None

    def __post_init__(self) -> None:
        if (self.kind is Exposure.MEASURE) != (self.measure is not None):
            raise ValueError("a limit of the kind measure needs `measure`, and no other has it")
        if self.measure and (self.among or self.by != "balance"):
            raise ValueError("a limit on a measure has neither `among` nor `by`. Pick its loans with `where`")
        if self.amber_pct > self.red_pct:
            raise ValueError("amber_pct is above red_pct")
        if self.margin > self.amber_pct:
            raise ValueError("hysteresis_pct is above amber_pct, so a breach could never end")
        needs_ltv = self.kind is Exposure.ABOVE_LTV
        has_ltv = self.ltv_pct is not None
        if needs_ltv != has_ltv:
            raise ValueError("a limit of the kind above_ltv needs ltv_pct, and no other has it")
        groups_named = [group for group in (self.region, self.property_type) if group]
        groups_allowed = 1 if self.kind is Exposure.CONCENTRATION else 0
        if len(groups_named) > groups_allowed:
            raise ValueError("only a concentration has a region or a property_type, and not both")
        if self.kind is Exposure.CONCENTRATION and self.among and not (groups_named or self.where):
            raise ValueError("a concentration that has `among` needs a region, a property_type or `where`")
        if self.region:
            region_code(self.region)  # This refuses a region that does not exist.

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """The conditions of both its filters."""
        return (*self.where, *self.among)

    @property
    def is_summed_by_loan(self) -> bool:
        """Whether it has a filter or a measure, which the sums of a valuation cannot tell."""
        return bool(self.where or self.among or self.measure)

    @property
    def columns_named(self) -> list[str]:
        """The columns that its filters test."""
        return [condition.column for condition in self.conditions]

    @property
    def meaning(self) -> str:
        """What it measures, in words for a reader."""
        exposure = {
            Exposure.ABOVE_LTV: f"above {self.ltv_pct or 0:g}% LTV",
            Exposure.NEGATIVE_EQUITY: "in negative equity",
            Exposure.DUE: "due a revaluation",
            Exposure.CONCENTRATION: "" if self.where else "in the largest region",
            Exposure.MEASURE: "",
        }[self.kind]
        if self.region:
            exposure = f"in {regions.REGIONS[region_code(self.region)]}"
        elif self.property_type:
            exposure = f"on homes of the type {self.property_type}"
        phrases = ["Share of loans" if self.by == "loans" else "Share of balance", exposure]
        if self.measure:
            phrases = [_LIMITED_MEASURES_IN_WORDS[self.measure], "of loans" if self.where else ""]
        if self.where:
            phrases.append(f"with {in_words(self.where)}")
        meaning = " ".join(filter(None, phrases))
        if self.among:
            meaning += f", among loans with {in_words(self.among)}"
        return f'{meaning}, under "{self.scenario}"' if self.scenario else meaning

    def counted(self, *, largest_region: str) -> tuple[Condition, ...]:
        """Return the filter of the loans that count against it. A plain concentration is in the `largest_region`."""
        if self.measure:
            return self.conditions
        if self.kind is Exposure.DUE:
            exposed = Condition(column="due", operator=Operator.DIFFERS, values=("no",))
        elif self.kind is not Exposure.CONCENTRATION:
            exposed = Condition(column="ltv_pct", operator=Operator.ABOVE, values=(f"{self.edge_bp / 100:g}",))
        elif self.property_type:
            exposed = Condition(column="property_type", operator=Operator.EQUALS, values=(str(self.property_type),))
        elif self.region or not self.where:
            region = regions.REGIONS[region_code(self.region)] if self.region else largest_region
            exposed = Condition(column="region", operator=Operator.EQUALS, values=(region,))
        else:
            return self.conditions
        return (exposed, *self.conditions)

    @property
    def margin(self) -> float:
        """How many percentage points the share must fall below a level to end a breach of it."""
        if self.hysteresis_pct is None:
            return self.amber_pct / _AMBER_OVER_HYSTERESIS
        return self.hysteresis_pct

    @property
    def edge_bp(self) -> int:
        """The LTV above which a loan counts, in basis points. For negative equity it is 100%."""
        return round((self.ltv_pct or 100) * 100)


@stored_as("StressedYear")
@dataclass(frozen=True, slots=True)
class StressedYear:
    """A book in one year of a scenario.

    `sale_shortfall` is what selling every home would leave unpaid, and `loans_short` counts the loans not repaid.
    `balance_without_default` is that of the loans with no probability of default, which add nothing to `expected_loss`.
    """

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
    """A book in each year of a scenario. `worst` has the largest shortfall, and among equals the lowest value."""

    name: str
    weight_pct: float
    worst: StressedYear
    years: tuple[StressedYear, ...]


class Light(StrEnum):
    """The status of a limit. Only an event can say that it is removed."""

    GREEN = "green"
    AMBER = "amber"
    RED = "red"
    REMOVED = "removed"


@stored_as("LimitStatus")
@dataclass(frozen=True, slots=True)
class LimitStatus:
    """Where a limit stands. With nothing to measure, `value_pct` is unset, `note` says why, and the status stays.

    `meaning` says in words what it measures.
    """

    name: str
    status: Light
    value_pct: float | None
    amber_pct: float
    red_pct: float
    note: str = ""
    meaning: str = ""

    @property
    def is_unknown(self) -> bool:
        """Whether it is green only because it is not being measured. A breach stands until a share clears it."""
        return self.value_pct is None and self.status is Light.GREEN


@stored_as("ValueBands")
@dataclass(frozen=True, slots=True)
class ValueBands:
    """The sums of the homes' own bands, and the loans that are referred for a proper valuation.

    Homes' errors partly cancel, so the total is far surer than these sums suggest.
    """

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
    """A portfolio's scenarios, limits and value bands at one version, and the revaluations that are due.

    Valuations are aged to the month `ages_at`. `expected_loss` is weighted over the scenarios that have weights.
    `sequence` is that of the portfolio's last LimitChange.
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
    """The event of a breach, of a recovery, or of the removal of a limit that was in breach.

    `sequence` counts a portfolio's events from 1. An event that an undo brings about has the version that was undone
    in `corrects_version`.
    """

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
    corrects_version: int | None = None


@dataclass(frozen=True, slots=True)
class WhatIf:
    """A scenario's figures, and the whole valuation in its worst year."""

    result: StressResult
    valuation: Valuation


@dataclass(frozen=True, slots=True)
class BreakingPoint:
    """The least fall in every price, from today's, that takes a limit past each level. It is unset if none does.

    If the falls cannot be found, both are unset and `note` says why.
    """

    name: str
    amber_fall_pct: float | None
    red_fall_pct: float | None
    note: str = ""


@dataclass(frozen=True, slots=True)
class ReverseStress:
    """The breaking point of each of a portfolio's limits."""

    limits: tuple[BreakingPoint, ...]


@dataclass(frozen=True, slots=True)
class WorstYears:
    """The worst year of each scenario that has more than one, by name. One that is only supposed has an empty name."""

    by_scenario: dict[str, int] = field(default_factory=dict)

    @classmethod
    def in_risk(cls, risk: Risk) -> "WorstYears":
        return cls({result.name: result.worst.year for result in risk.scenarios})

    def of(self, name: str, scenario: Scenario) -> int:
        return self.by_scenario[name] if len(scenario.years) > 1 else scenario.years[0]


@dataclass(frozen=True, slots=True)
class View:
    """How a question wants a book to be seen. Each question reads only the fields that bear on it.

    `as_at` is the month to value at, and `from_as_at` the month that a movement starts from. `scenario` names one that
    has been defined, and `supposing` gives one that has not. `only` and `loans` pick the loans to list.

    Only the whole book can tell which year of a scenario is its worst. So a question that one shard must answer in that
    year is told the `worst_years`.
    """

    as_at: str = ""
    from_as_at: str = ""
    scenario: str = ""
    supposing: Scenario | None = None
    only: LoanFilter | None = None
    loans: LoanQuery = field(default_factory=LoanQuery)
    slice: SliceQuery = field(default_factory=SliceQuery)
    worst_years: WorstYears = field(default_factory=WorstYears)

    @property
    def columns_named(self) -> list[str]:
        """Every name in it that may be a heading of the tape."""
        supposed = self.supposing.columns_named if self.supposing else []
        return [*self.slice.columns_named, *self.loans.columns_named, *supposed]

    @property
    def needs_worst_years(self) -> bool:
        return bool(self.scenario or self.supposing) or EXPECTED_LOSS in self.slice.measures
