"""The records that describe affordable-housing targets.

A policy has two targets. The indicative one follows every release of new figures. The adopted one is in force, and
changes only at a review. Where a record is stored or served, each field has the same name in Avro and protobuf.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause, TargetKind
from housetick.contracts.market import Freshness

KIND = "viability"
"""The processor's name."""
DEFINITION = "policy"
"""The kind of definition that it takes, as in a TOML file's [policy.NAME]."""

# These are the flags that a target can carry.
MISSING_INPUT = "missing_input"
OUTSIDE_MATRIX = "outside_matrix"
PROBABLY_NOT_WORTH_SEEKING = "probably_not_worth_seeking"
NEAR_THE_CAP = "near_the_cap"
REVIEW_OVERDUE = "review_overdue"
FAILED = "failed"
FIGURES_WITHDRAWN = "figures_withdrawn"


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
    homes_owed: HomesOwed | None
    """This is given only if the size of a site was."""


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
