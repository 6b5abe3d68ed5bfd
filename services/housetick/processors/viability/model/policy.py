"""A policy, whole, as it stands in the journal: three indices, a matrix and a review calendar."""

import math
from bisect import bisect_left, bisect_right
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import count, pairwise

from housetick.contracts.choices import Status
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.periods import parse_period
from housetick.contracts.records import Closed

INDICES = ("price", "cost", "land")


@dataclass(frozen=True, slots=True)
class Splice(Closed):
    """A successor series, which carries the index on from a period that both have."""

    series: str
    at: str

    def __post_init__(self) -> None:
        parse_period(self.at)


@dataclass(frozen=True, slots=True)
class Index(Closed):
    """With no `base`, it is the series' own figure at `base_period`."""

    series: str
    base: float | None = None
    base_period: str | None = None
    statuses: tuple[Status, ...] = (Status.FIRM, Status.REVISED, Status.PROVISIONAL)
    splices: tuple[Splice, ...] = ()

    def __post_init__(self) -> None:
        checked_name(self.series, "series")
        if self.base is None and self.base_period is None:
            raise InputError("give `base`, or a `base_period` to take it from the series")
        if self.base is not None and not 0 < self.base < math.inf:
            raise InputError("base must be above zero")
        if self.base_period is not None:
            parse_period(self.base_period)
        if not self.statuses:
            raise InputError("statuses must name at least one")
        if any(parse_period(a.at).first_day > parse_period(b.at).first_day for a, b in pairwise(self.splices)):
            raise InputError("splices must be in date order")

    @property
    def chain(self) -> tuple[str, ...]:
        return self.series, *(splice.series for splice in self.splices)


@dataclass(frozen=True, slots=True)
class Review(Closed):
    """From `first`, every so many months; and on any listed `dates`."""

    first: date | None = None
    every_months: int = 12
    dates: tuple[date, ...] = ()

    def __post_init__(self) -> None:
        if not (self.first or self.dates) or not 1 <= self.every_months <= 600:
            raise InputError("give `first` and an `every_months` from 1 to 600, or a list of `dates`")

    def _regular(self) -> Iterator[date]:
        for months in count(0, self.every_months) if self.first else ():
            assert self.first is not None
            year, month = divmod(self.first.year * 12 + self.first.month - 1 + months, 12)
            if year > date.max.year:
                return
            yield date(year, month + 1, min(self.first.day, monthrange(year, month + 1)[1]))

    def on_or_after(self, day: date) -> date | None:
        regular = next((each for each in self._regular() if each >= day), None)
        return min((each for each in (regular, *self.dates) if each and each >= day), default=None)


@dataclass(frozen=True, slots=True)
class Adoption(Closed):
    """A target that was adopted before housetick had the policy."""

    on: date
    target_pct: int

    def __post_init__(self) -> None:
        if not 0 <= self.target_pct <= 100:
            raise InputError("target_pct must be from 0 to 100")


class Rounding(StrEnum):
    NEAREST = "nearest"
    UP = "up"
    DOWN = "down"


@dataclass(frozen=True, slots=True)
class HomesOwed:
    site_homes: int
    target_pct: int
    exact: float
    homes: int


@dataclass(frozen=True, slots=True)
class HomesRule(Closed):
    """Sites of fewer than `threshold` homes owe none."""

    threshold: int = 1
    rounding: Rounding = Rounding.NEAREST

    def owed(self, site_homes: int, target_pct: int) -> HomesOwed:
        hundredths = site_homes * target_pct if site_homes >= self.threshold else 0
        lift = {Rounding.DOWN: 0, Rounding.NEAREST: 50, Rounding.UP: 99}[self.rounding]
        return HomesOwed(site_homes, target_pct, hundredths / 100, (hundredths + lift) // 100)


Cell = tuple[int, int, int]
"""Positions on the price, cost and land axes."""


@dataclass(frozen=True, slots=True)
class Matrix:
    """Targets in whole percent, with land varying fastest and price slowest."""

    axes: tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]
    """The steps of each, in percent, rising."""
    targets: tuple[int, ...]
    generated_as: str
    """What a cell is called when it did not come from a file: fitted or appraised."""
    file_is: str = "imported"
    from_file: tuple[int, ...] = ()
    """Positions in `targets`, rising. When every cell is from a file, this and `generated_as` are empty."""

    def position(self, cell: Cell) -> int:
        return (cell[0] * len(self.axes[1]) + cell[1]) * len(self.axes[2]) + cell[2]

    def target(self, cell: Cell) -> int:
        return self.targets[self.position(cell)]

    def source(self, cell: Cell) -> str:
        position = self.position(cell)
        listed = bisect_right(self.from_file, position) > bisect_left(self.from_file, position)
        return self.file_is if listed or not self.generated_as else self.generated_as

    @property
    def base_cell(self) -> Cell:
        price, cost, land = (axis.index(0) for axis in self.axes)
        return price, cost, land


@dataclass(frozen=True, slots=True)
class Policy:
    title: str
    price: Index
    cost: Index
    land: Index
    matrix: Matrix
    review: Review
    adopted: tuple[Adoption, ...] = ()
    homes: HomesRule = HomesRule()
    low_below_pct: int = 5
    high_from_pct: int = 55

    @property
    def indices(self) -> tuple[Index, Index, Index]:
        return self.price, self.cost, self.land

    @property
    def series(self) -> tuple[str, ...]:
        """Every series that it follows."""
        return tuple(name for index in self.indices for name in index.chain)
