"""The records that describe affordable-housing targets.

A policy has two targets. The indicative one follows every release of new figures. The adopted one is in force, and
changes only at a review. Where a record is stored or served, each field has the same name in Avro and protobuf.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause, TargetKind
from housetick.contracts.errors import InputError
from housetick.contracts.market import Freshness
from housetick.contracts.records import Change, Given

KIND = "viability"
"""The processor's name."""
DEFINITION = "policy"
"""The kind of definition that it takes, as in a TOML file's [policy.NAME]."""
SUPPOSING_QUESTION = "what if"

# These are the flags that a target can carry.
MISSING_INPUT = "missing_input"
OUTSIDE_MATRIX = "outside_matrix"
PROBABLY_NOT_WORTH_SEEKING = "probably_not_worth_seeking"
NEAR_THE_CAP = "near_the_cap"
REVIEW_OVERDUE = "review_overdue"
FAILED = "failed"
FIGURES_WITHDRAWN = "figures_withdrawn"

APPRAISAL_TITLE = "Appraisal of the benchmark site"
"""This heads an appraisal in reports. It is also how that sheet is known when a workbook is imported again."""

_AboveZero = Annotated[float, Field(gt=0)]
_NotNegative = Annotated[float, Field(ge=0)]
_Under100Pct = Annotated[float, Field(ge=0, lt=100)]


@stored_as("Move")
@dataclass(frozen=True, slots=True)
class Move:
    """How far one index must move to change the target, if the other two stay where they are."""

    value: float
    """The target becomes `target_pct` when the index passes this figure."""
    move_pct: float
    """The change from the index's present figure to `value`."""
    target_pct: int


@stored_as("IndexInput")
@dataclass(frozen=True, slots=True)
class IndexInput:
    """The working for one of a policy's three indices."""

    name: str
    """This is "price", "cost" or "land"."""
    series: str
    period: str | None = None
    status: str | None = None
    value: float | None = None
    """The figure as it was published or typed."""
    base: float | None = None
    """The policy's base figure, restated to the same series and scale as `value`."""
    change_pct: float | None = None
    step_pct: float | None = None
    """The step on the matrix's axis that is nearest to `change_pct`."""
    outside_matrix: bool = False
    next_rise: Move | None = None
    next_fall: Move | None = None
    missing: str | None = None
    """If the index has no figure, this sentence says why."""
    notes: tuple[str, ...] = ()


class Follows(StrEnum):
    """The index with which a price moves."""

    NOTHING = "nothing"
    PRICE = "price"
    COST = "cost"


@stored_as("BenchmarkSite")
@dataclass(frozen=True, slots=True, kw_only=True)
class BenchmarkSite(Given):
    """A typical development, whose viability sets the target. Money is in pounds at the policy's base date."""

    hectares: _AboveZero
    homes: _AboveZero
    floor_area_m2: _AboveZero
    """The floor area of one home."""
    sale_price_per_m2: _AboveZero
    affordable_price_per_m2: _NotNegative
    build_cost_per_m2: _NotNegative
    alternative_use_value_per_ha: _NotNegative
    profit_pct: _Under100Pct
    affordable_profit_pct: _Under100Pct = 0
    fees_pct: _NotNegative = 0
    selling_costs_pct: _Under100Pct = 0
    contributions_per_home: _NotNegative = 0
    finance_rate_pct: _Under100Pct = 0
    build_years: Annotated[float, Field(ge=0, lt=1000)] = 1
    land_purchase_costs_pct: _NotNegative = 0
    landowner_premium_per_ha: _NotNegative = 0
    landowner_premium_pct: _NotNegative = 0
    affordable_price_follows: Follows = Follows.NOTHING
    """The index with which the price paid for affordable homes moves."""

    def __post_init__(self) -> None:
        if self.profit_pct + self.selling_costs_pct >= 100:
            raise InputError("profit_pct and selling_costs_pct must add up to less than 100")


@stored_as("SiteValuation")
@dataclass(frozen=True, slots=True, kw_only=True)
class SiteValuation:
    """One residual valuation of a benchmark site, line by line.

    The lines are in whole pounds, and costs are negative. Each total is exactly the sum of its lines.
    """

    affordable_pct: int
    """The share of the site's homes that are affordable."""
    price_change_pct: float
    cost_change_pct: float
    land_change_pct: float
    sale_price_per_m2: float
    """The price of market homes, after any scaling and the change in house prices."""

    market_sales: float
    affordable_sales: float
    gross_development_value: float
    """The total of the two kinds of sales."""
    build_costs: float
    fees: float
    contributions: float
    interest_on_outlay: float
    """The interest on build costs, fees and contributions."""
    selling_costs: float
    market_profit: float
    affordable_profit: float
    land_purchase_costs: float
    interest_on_land: float
    rounding: float
    """The pound or two that is gained or lost by rounding each of the other lines."""
    residual_land_value: float
    """The total of the gross development value and every line since. It is what a developer could pay for the land."""

    alternative_use_value: float
    landowner_premium: float
    threshold_land_value: float
    """The total of the two lines before it. It is the price at which the owner would sell."""
    headroom: float
    """The residual less the threshold. The site is viable if this is not negative."""
    tipping_point_pct: float | None
    """The affordable share at which the headroom runs out, up to 100. There is none if it is negative at 0."""


@stored_as("Appraisal")
@dataclass(frozen=True, slots=True, kw_only=True)
class Appraisal:
    """A policy's benchmark site, and the valuations that lead from it to a target."""

    site: BenchmarkSite
    price_scaling_pct: float
    """The change to the site's stated sale price that makes it just viable at the base target."""
    as_stated: SiteValuation
    """The site at the base target and the base date, with its sale price as the policy states it."""
    scaled: SiteValuation
    """The same with the sale price scaled, so that the residual equals the threshold."""
    at_cell: SiteValuation | None = None
    """The scaled site at the target, with each index at its step. There is none while an index is missing."""
    at_figures: SiteValuation | None = None
    """The same with each index at its own figure, which is neither rounded to a step nor held within the matrix."""


@stored_as("Target")
@dataclass(frozen=True, slots=True)
class Target:
    """A policy's indicative and adopted targets at one version of the journal."""

    policy: str
    title: str
    version: int
    model_revision: int
    sequence: int
    """The sequence number of the policy's latest `TargetChange`."""
    target_pct: int | None
    """The indicative target. There is none while an index is missing."""
    outside_matrix: bool
    cell_source: str | None
    """Where the matrix's cell came from: "printed", "imported", "fitted" or "appraised"."""
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]
    adopted_pct: int | None
    adopted_on: date | None
    last_review: date | None
    next_review: date | None
    removed: bool = False
    freshness: tuple[Freshness, ...] = ()
    withdrawn_adoptions: tuple[int, ...] = ()
    """The versions at which a target was adopted on figures, or under a policy, that have since been undone."""
    adoption_withdrawn: bool = False
    """Whether the target in force is one of those."""
    appraisal: Appraisal | None = None
    """There is none if the policy has no benchmark site."""
    matrix_note: str | None = None
    """What the policy says about where its matrix came from."""


@stored_as("TargetChange")
@dataclass(frozen=True, slots=True)
class TargetChange:
    """The event that is sent when a policy's indicative target changes, or a target is adopted."""

    cursor: str
    policy: str
    sequence: int
    """This counts the policy's events from 1, with no gaps."""
    version: int
    model_revision: int
    kind: TargetKind
    cause: Cause
    day: date | None
    """The day on which it took effect. There is none if the system had not yet been told the day."""
    old_target_pct: int | None
    new_target_pct: int | None
    outside_matrix: bool
    cell_source: str | None
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]
    corrects_version: int | None = None
    """If an undo brought this about, the version that was undone."""
    appraisal: Appraisal | None = None
    """There is none if the policy has no benchmark site, or if the target is one that the policy lists."""
    matrix_note: str | None = None
    """What the policy says about where its matrix came from."""


@dataclass(frozen=True, slots=True)
class TargetSnapshot:
    """The targets of every policy at one version. Watching from `cursor` gives each change since."""

    cursor: str
    targets: tuple[Target, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class HomesOwed:
    """The affordable homes that a site must provide at a target."""

    site_homes: int
    target_pct: int
    exact: float
    """The number owed before it is rounded."""
    homes: int
    """The number owed, rounded as the policy says."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AssessedTarget:
    """The target that a policy gives for one set of figures, worked out with no running system."""

    policy: str
    title: str
    target_pct: int
    outside_matrix: bool
    cell_source: str
    """Where the matrix's cell came from: "printed", "imported", "fitted" or "appraised"."""
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]
    """The working for house prices, build costs and land values, in that order."""
    appraisal: Appraisal | None = None
    """There is none if the policy has no benchmark site."""
    matrix_note: str | None = None
    """What the policy says about where its matrix came from."""
    homes_owed: HomesOwed | None
    """This is given only if the size of a site was."""


_IndexFigure = Annotated[float, Field(gt=1e-12, lt=1e15)]


@dataclass(frozen=True, slots=True, kw_only=True)
class TargetSupposing(Given):
    """A what-if. A figure takes the place of its index's latest, on the same scale, and then each change is made."""

    price: _IndexFigure | None = None
    cost: _IndexFigure | None = None
    land: _IndexFigure | None = None
    price_change_pct: Change = 0
    cost_change_pct: Change = 0
    land_change_pct: Change = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class SupposedTarget:
    """The indicative target in a what-if. Its fields mean what `Target`'s do. A supposed input has no period."""

    policy: str
    version: int
    model_revision: int
    target_pct: int | None
    outside_matrix: bool
    cell_source: str | None
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]
    appraisal: Appraisal | None


def in_force(history: Iterable[TargetChange], on: date | None) -> TargetChange | None:
    """Return the adoption that stood on a day or, with no day, the latest. A removed policy has none."""
    latest_adoption = None
    for change in history:
        came_later = on is not None and change.day is not None and change.day > on
        if change.kind is TargetKind.ADOPTED and not came_later:
            latest_adoption = change
    if latest_adoption is None or latest_adoption.new_target_pct is None:
        return None
    return latest_adoption
