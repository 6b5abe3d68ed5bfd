"""A council's policy as it is stored in the journal: three indices, a matrix and a calendar of reviews."""

import math
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from itertools import count, pairwise
from typing import Annotated

from pydantic import Field

from housetick.contracts.choices import Status
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.periods import parse_period
from housetick.contracts.records import Closed
from housetick.contracts.viability import BenchmarkSite, HomesOwed
from housetick.processors.viability.model.matrix import Matrix

MOST_HOMES_ON_A_SITE = 10**6
_MOST_MONTHS_BETWEEN_REVIEWS = 600


@dataclass(frozen=True, slots=True)
class Splice(Closed):
    """A successor series, which carries an index on when its own series is discontinued."""

    series: str
    at: str
    """The period at which the successor is scaled to meet the series before it. Both need a figure for it."""

    def __post_init__(self) -> None:
        # This refuses text that is not a period.
        parse_period(self.at)

    @property
    def first_day(self) -> date:
        """The first day of the period `at`."""
        return parse_period(self.at).first_day


@dataclass(frozen=True, slots=True)
class Index(Closed):
    """One of a policy's three indices: the series that it follows, and the base from which changes are measured."""

    series: str
    base: float | None = None
    """The base figure, typed in. Without it, the base is the series' own figure at `base_period`."""
    base_period: str | None = None
    statuses: tuple[Status, ...] = (Status.FIRM, Status.REVISED, Status.PROVISIONAL)
    """The statuses of figure that the policy accepts."""
    splices: tuple[Splice, ...] = ()

    def __post_init__(self) -> None:
        checked_name(self.series, "series")
        if self.base is None and self.base_period is None:
            raise InputError("give `base`, or a `base_period` to take it from the series")
        if self.base is not None and not 0 < self.base < math.inf:
            raise InputError("base must be above zero")
        if self.base_period is not None:
            # This refuses text that is not a period.
            parse_period(self.base_period)
        if not self.statuses:
            raise InputError("statuses must name at least one")
        if any(earlier.first_day > later.first_day for earlier, later in pairwise(self.splices)):
            raise InputError("splices must be in date order")

    @property
    def chain(self) -> tuple[str, ...]:
        """The name of the index's own series, and then those of its successors."""
        return self.series, *(splice.series for splice in self.splices)


@dataclass(frozen=True, slots=True)
class Review(Closed):
    """The calendar of reviews. They fall on `first` and every so many months after it, and on any listed `dates`."""

    first: date | None = None
    every_months: int = 12
    dates: tuple[date, ...] = ()

    def __post_init__(self) -> None:
        has_a_day = self.first is not None or len(self.dates) > 0
        if not has_a_day or not 1 <= self.every_months <= _MOST_MONTHS_BETWEEN_REVIEWS:
            raise InputError(
                f"give `first` and an `every_months` from 1 to {_MOST_MONTHS_BETWEEN_REVIEWS}, or a list of `dates`"
            )

    def on_or_after(self, day: date) -> date | None:
        """Return the day of the first review that is not before `day`, or None if the calendar has run out."""
        candidates = [listed_day for listed_day in self.dates if listed_day >= day]
        for regular_day in self._regular_days():
            if regular_day >= day:
                candidates.append(regular_day)
                break
        return min(candidates, default=None)

    def after(self, day: date) -> date | None:
        """Return the day of the first review that is later than `day`, or None if the calendar has run out."""
        if day == date.max:
            return None
        return self.on_or_after(day + timedelta(days=1))

    def _regular_days(self) -> Iterator[date]:
        """Yield the day of each regular review. In a month that is too short for it, it falls on the last day."""
        if self.first is None:
            return
        months_since_year_zero = self.first.year * 12 + self.first.month - 1
        for months in count(months_since_year_zero, self.every_months):
            year, months_since_january = divmod(months, 12)
            if year > date.max.year:
                return
            month = months_since_january + 1
            _, days_in_month = monthrange(year, month)
            yield date(year, month, min(self.first.day, days_in_month))


@dataclass(frozen=True, slots=True)
class Adoption(Closed):
    """A target that was adopted before housetick had the policy."""

    on: date
    target_pct: Annotated[int, Field(ge=0, le=100)]


class Rounding(StrEnum):
    """How a fraction of a home becomes a whole number. `NEAREST` rounds a half up."""

    NEAREST = "nearest"
    UP = "up"
    DOWN = "down"


_HUNDREDTHS_ADDED_BEFORE_ROUNDING_DOWN = {Rounding.DOWN: 0, Rounding.NEAREST: 50, Rounding.UP: 99}


@dataclass(frozen=True, slots=True)
class HomesRule(Closed):
    """How a target becomes a number of affordable homes on a site."""

    threshold: int = 1
    """A site with fewer homes than this owes none."""
    rounding: Rounding = Rounding.NEAREST

    def owed(self, *, site_homes: int, target_pct: int) -> HomesOwed:
        """Return the homes that a site owes. They are counted in hundredths, so that the rounding is exact."""
        hundredths = site_homes * target_pct if site_homes >= self.threshold else 0
        whole_homes = (hundredths + _HUNDREDTHS_ADDED_BEFORE_ROUNDING_DOWN[self.rounding]) // 100
        return HomesOwed(site_homes=site_homes, target_pct=target_pct, exact=hundredths / 100, homes=whole_homes)


@dataclass(frozen=True, slots=True, kw_only=True)
class Policy:
    """One council's rule. Its matrix is complete, so it needs none of the files from which it was read."""

    title: str
    price: Index
    cost: Index
    land: Index
    matrix: Matrix
    review: Review
    adopted: tuple[Adoption, ...] = ()
    homes: HomesRule = HomesRule()
    low_below_pct: int = 5
    """A target below this is flagged as probably not worth seeking."""
    high_from_pct: int = 55
    """A target of this or more is flagged as near the cap."""
    site: BenchmarkSite | None = None
    """The site whose appraisal generated the matrix, if one did."""
    matrix_note: str | None = None
    """What a reader should know about where the matrix came from. It is shown with each result."""

    @property
    def indices(self) -> dict[str, Index]:
        """The three indices by name, in the order of the matrix's axes."""
        return {"price": self.price, "cost": self.cost, "land": self.land}

    @property
    def series(self) -> tuple[str, ...]:
        """The name of every series that the policy follows, including successors."""
        return (*self.price.chain, *self.cost.chain, *self.land.chain)

    def homes_owed(self, *, site_homes: int | None, target_pct: int | None) -> HomesOwed | None:
        """Return the homes that a site owes, or None if no site was asked about or there is no target."""
        if site_homes is None or target_pct is None:
            return None
        return self.homes.owed(site_homes=site_homes, target_pct=target_pct)
