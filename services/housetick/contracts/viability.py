"""What the viability service answers. Each field has the same name in Avro and protobuf."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause, TargetKind
from housetick.contracts.market import Freshness

KIND = "viability"
DEFINITION = "policy"


@stored_as("Move")
@dataclass(frozen=True, slots=True)
class Move:
    """With the other two still, the target becomes `target_pct` when the index passes `value`."""

    value: float
    move_pct: float
    target_pct: int


@stored_as("IndexInput")
@dataclass(frozen=True, slots=True)
class IndexInput:
    """The working for one of a policy's three indices. `missing` says why there is none."""

    name: str
    series: str
    period: str | None = None
    status: str | None = None
    value: float | None = None
    base: float | None = None
    change_pct: float | None = None
    step_pct: float | None = None
    outside_matrix: bool = False
    next_rise: Move | None = None
    next_fall: Move | None = None
    missing: str | None = None
    notes: tuple[str, ...] = ()


@stored_as("Target")
@dataclass(frozen=True, slots=True)
class Target:
    """A policy at one version. `target_pct` is the indicative target, and `sequence` that of its last event."""

    policy: str
    title: str
    version: int
    model_revision: int
    sequence: int
    target_pct: int | None
    outside_matrix: bool
    cell_source: str | None
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]
    adopted_pct: int | None
    adopted_on: date | None
    last_review: date | None
    next_review: date | None
    removed: bool = False
    freshness: tuple[Freshness, ...] = ()


@stored_as("TargetChange")
@dataclass(frozen=True, slots=True)
class TargetChange:
    """An event. `sequence` counts a policy's events from 1 with no gaps, and `day` is when it took effect."""

    cursor: str
    policy: str
    sequence: int
    version: int
    model_revision: int
    kind: TargetKind
    cause: Cause
    day: date | None
    old_target_pct: int | None
    new_target_pct: int | None
    outside_matrix: bool
    cell_source: str | None
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]


@dataclass(frozen=True, slots=True)
class TargetSnapshot:
    """Every policy at one version. Watching from `cursor` gives each change since."""

    cursor: str
    targets: tuple[Target, ...]


def in_force(history: Iterable[TargetChange], on: date | None) -> TargetChange | None:
    """The adoption that stood on a day, or else the latest."""
    adopted = [
        change
        for change in history
        if change.kind is TargetKind.ADOPTED and (not on or not change.day or change.day <= on)
    ]
    return adopted[-1] if adopted and adopted[-1].new_target_pct is not None else None
