"""Bridges, which give the steps from a book's figures at one time to those at another. They suit both kinds of book."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.records import Closed
from housetick.contracts.risk import EXPECTED_LOSS, WorstYears
from housetick.contracts.slices import ColumnHeading, Grouping, MeasureHeading, MeasureUnit, group_value

BRIDGE_QUESTION = "bridge"
"""The name of the question that the workers of both kinds of book answer."""
BRIDGE_YEARS_QUESTION = "worst years of a bridge"

MOST_BRIDGED_GROUPS = 500
"""A bridge with more groups than this is refused."""


@dataclass(frozen=True, slots=True)
class BridgeQuery(Closed):
    """Which measures a bridge follows, and what it is cut by. With no `measures`, it has the usual ones for its book.

    For mortgages, `scenario` names the one under which the expected loss is taken. For equity release it is a stress.
    """

    by: Grouping | None = None
    measures: tuple[str, ...] = ()
    scenario: str = ""

    @classmethod
    def written(
        cls, *, by: str | Grouping | None = None, measures: str | Iterable[str] = (), scenario: str = ""
    ) -> "BridgeQuery":
        """Make a query from what a user writes."""
        if by is not None and not isinstance(by, str | Grouping):
            raise InputError('A bridge is cut by one column. Give its name, such as by="region".')
        return cls(
            by=Grouping.written(by) if isinstance(by, str) else by,
            measures=(measures,) if isinstance(measures, str) else tuple(measures),
            scenario=scenario,
        )

    @property
    def columns_named(self) -> list[str]:
        """Every name in it that may be a heading of the tape."""
        return [self.by.column] if self.by else []

    @property
    def may_follow_loss(self) -> bool:
        return not self.measures or EXPECTED_LOSS in self.measures


@dataclass(frozen=True, slots=True, kw_only=True)
class AskedYears:
    """The argument of a ticket for the worst years of one end of a bridge of mortgages."""

    query: BridgeQuery
    as_at: str


@dataclass(frozen=True, slots=True, kw_only=True)
class AskedEnd:
    """How one end of a bridge is to be valued. `worst_years` is for mortgages, and the last two for equity release."""

    as_at: str = ""
    worst_years: WorstYears = field(default_factory=WorstYears)
    basis: str = ""
    day: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class AskedBridge:
    """The argument of a ticket for a bridge. The ticket's earlier version is the opening one."""

    query: BridgeQuery
    opening: AskedEnd
    closing: AskedEnd


@dataclass(frozen=True, slots=True, kw_only=True)
class BridgeEnd:
    """Where a bridge starts or ends. A result from files has the version 0.

    `portfolio` is the name that the book had then. `as_at` is the month of the house prices, and `day` the day on which
    it was valued. If the version is a close, `close` names it and `close_day` is the day to which it reports.
    """

    portfolio: str
    version: int
    as_at: str | None
    day: date | None
    basis: str = ""
    close: str = ""
    close_day: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class BridgeStep:
    """What one cause did to a measure. `name` is for programs, and `label` for people.

    The `change` in a percentage is in points. There is none where the measure has no figure to change.
    """

    name: str
    label: str
    change: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class MeasureBridge:
    """One measure's figure at each end, and the steps between, in the order in which they were taken."""

    measure: MeasureHeading
    opening: float | None
    steps: tuple[BridgeStep, ...]
    closing: float | None

    def figures(self) -> dict[str, float | None]:
        """Return the opening figure, each step's change and the closing figure, by name."""
        changes = {step.name: step.change for step in self.steps}
        figures = {"opening": self.opening, **changes, "closing": self.closing}
        if self.measure.unit is MeasureUnit.COUNT:
            return {name: None if figure is None else int(figure) for name, figure in figures.items()}
        return figures


@dataclass(frozen=True, slots=True, kw_only=True)
class GroupBridge:
    """The measures of one group of loans. Its text is empty for the loans that have nothing in the column."""

    group: str
    measures: tuple[MeasureBridge, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Bridge:
    """Why a book's measures moved: in `total`, and for each of the `groups` if it is cut `by` a column.

    Money is in pounds. Every measure of every group has the same steps, in the same order.
    """

    portfolio: str
    kind: BookKind
    model_revision: int
    opening: BridgeEnd
    closing: BridgeEnd
    scenario: str
    by: ColumnHeading | None
    total: tuple[MeasureBridge, ...]
    groups: tuple[GroupBridge, ...]
    notes: tuple[str, ...]

    def of(self, measure: str, group: str | None = None) -> MeasureBridge:
        """Return the bridge of one measure, by its name, for the whole book or for one of the groups."""
        by_group = {None: self.total} | {bridged.group: bridged.measures for bridged in self.groups}
        if group not in by_group:
            raise NotFoundError.among("group", str(group), [bridged.group for bridged in self.groups])
        by_name = {bridged.measure.name: bridged for bridged in by_group[group]}
        if measure not in by_name:
            raise NotFoundError.among("measure", measure, by_name)
        return by_name[measure]

    @property
    def record_names(self) -> list[str]:
        """The keys of each of the `records`, in order."""
        return [*([self.by.name] if self.by else []), "measure", *self.total[0].figures()]

    def records(self) -> list[dict[str, Any]]:
        """Return a dictionary for each measure, or for each measure of each group, such as `pandas.DataFrame` takes."""
        if self.by is None:
            return [{"measure": bridged.measure.name} | bridged.figures() for bridged in self.total]
        return [
            {self.by.name: group_value(group.group, self.by), "measure": bridged.measure.name} | bridged.figures()
            for group in self.groups
            for bridged in group.measures
        ]
