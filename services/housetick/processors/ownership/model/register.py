"""The surplus that a landlord makes as purchasers buy out its retained shares: 4.17 to 4.19 of the paper.

Quarters are held as whole numbers that count up by one, so that they can be subtracted.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from housetick.contracts.choices import PropertyType
from housetick.contracts.errors import InputError
from housetick.contracts.market import Measure
from housetick.contracts.names import slug
from housetick.contracts.ownership import MODEL_REVISION, AreaSurplus, Surplus
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.records import Given, Rate, Share
from housetick.contracts.regions import AREA_CODE
from housetick.market.alignment import Aligned
from housetick.market.freshness import freshness_by_name, oldest
from housetick.market.market import Market
from housetick.market.series import Floats, Series
from housetick.processors.ownership.model.as_at import as_at_period, check_priced, ended_by, last_priced_day
from housetick.processors.ownership.model.following import nearest_price_series, usable_series

INTEREST_PCT = 5.5
"""The yearly rate at which the paper carries past receipts to today."""
_QUARTERLY = Frequency.QUARTERLY
_QUARTERS_A_YEAR = 4


@dataclass(frozen=True, slots=True)
class Cohort(Given):
    """The shares that a landlord retained in one area and quarter, at their value then."""

    area: str
    quarter: str
    retained_value: Annotated[float, Field(ge=0)]
    construction_surplus: float = 0
    """The homes' value less their cost, which the landlord realises as the shares are bought out."""

    @property
    def start(self) -> int:
        """The number of the cohort's quarter."""
        return _QUARTERLY.ordinal(parse_period(self.quarter).first_day)


@dataclass(frozen=True, slots=True, kw_only=True)
class _CohortSurplus:
    realised: float
    unrealised: float
    remaining_value: float


@dataclass(frozen=True, slots=True)
class Register(Given):
    """A [register.NAME] definition: a landlord's retained shares, and how fast they are bought out."""

    cohorts: Annotated[tuple[Cohort, ...], Field(min_length=1)]
    staircasing_pct: Share
    """The yearly rate of buying out. Each quarter, a quarter of this percentage of what remains is bought."""
    interest_pct: Rate = INTEREST_PCT
    price_series: str = ""
    """The series to follow, in which {area} stands for each area. The default is the UK House Price Index."""
    as_at: str | date = ""
    """The month or quarter at which to stop. Later prices and later cohorts are left out."""

    def __post_init__(self) -> None:
        for cohort in self.cohorts:
            parse_period(cohort.quarter)  # This raises an error if the quarter cannot be read.
            if not self.price_series and not AREA_CODE.fullmatch(cohort.area):
                raise ValueError(
                    f'"{cohort.area}" is not a UK region or an area code. For other areas, give price_series'
                )
        if not self._cohorts_counted():
            raise InputError(f"Cannot value as at {self.as_at}: every share in the register was retained after that.")

    def as_at_notes(self) -> list[str]:
        """Say which cohorts `as_at` leaves out, and whether it falls inside one."""
        as_at = as_at_period(self.as_at)
        if as_at is None:
            return []
        quarter = _QUARTERLY.ordinal(as_at.last_day)
        label = _QUARTERLY.label(quarter)
        notes = []
        if later := [cohort.retained_value for cohort in self.cohorts if cohort.start > quarter]:
            notes.append(f"Shares of £{math.fsum(later):,.2f} were retained after {label}, and are left out.")
        ends_inside_the_quarter = as_at.last_day < _QUARTERLY.last_day(quarter)
        if ends_inside_the_quarter and any(cohort.start == quarter for cohort in self.cohorts):
            notes.append(f"Shares are counted by the quarter, so all those of {label} count, even any after {as_at}.")
        return notes

    def surplus(self, name: str, market: Market) -> Surplus:
        """Return the surplus in the quarter of `as_at`, or else the latest for which any of its areas has a price."""
        cohorts_by_area = self._cohorts_by_area()
        series_names = {area: self._series_name(market, cohorts[0]) for area, cohorts in cohorts_by_area.items()}
        prices = {area: usable_series(market, series_names[area], Measure.LEVEL) for area in cohorts_by_area}
        latest_quarter = _latest_quarter(prices.values())
        reaching_as_at: set[str] = set()
        as_at = as_at_period(self.as_at)
        published = [series for series in prices.values() if series is not None]
        if as_at and published:
            check_priced(as_at, published)
            reaching_as_at = {series.name for series in published if last_priced_day([series]) >= as_at.last_day}
            prices = {area: ended_by(series, as_at.last_day) for area, series in prices.items()}
            latest_quarter = _QUARTERLY.ordinal(as_at.last_day)

        areas = [
            self._surplus_in_area(
                cohorts, series_name=series_names[area], prices=prices[area], latest_quarter=latest_quarter or 0
            )
            for area, cohorts in cohorts_by_area.items()
        ]
        realised = math.fsum(area.realised_surplus for area in areas)
        unrealised = math.fsum(area.unrealised_surplus for area in areas)
        # A series that reaches `as_at` has all that is asked of it, and so is not stale.
        judged = (
            freshness_by_name(area.series, area.period, market)
            for area in areas
            if area.period and area.series not in reaching_as_at
        )
        return Surplus(
            register=name,
            version=market.version,
            model_revision=MODEL_REVISION,
            as_at=None if latest_quarter is None else _QUARTERLY.label(latest_quarter),
            staircasing_pct=self.staircasing_pct,
            initial_value=math.fsum(area.initial_value for area in areas),
            remaining_value=math.fsum(area.remaining_value for area in areas),
            realised_surplus=realised,
            unrealised_surplus=unrealised,
            total_surplus=realised + unrealised,
            unvalued=math.fsum(area.unvalued for area in areas),
            areas=tuple(areas),
            freshness=oldest(judged),
        )

    def _cohorts_counted(self) -> list[Cohort]:
        """Return the cohorts that had begun by the quarter of `as_at`."""
        as_at = as_at_period(self.as_at)
        if as_at is None:
            return list(self.cohorts)
        quarter = _QUARTERLY.ordinal(as_at.last_day)
        return [cohort for cohort in self.cohorts if cohort.start <= quarter]

    def _cohorts_by_area(self) -> dict[str, list[Cohort]]:
        """Return each area's cohorts, oldest first."""
        cohorts_by_area = defaultdict(list)
        for cohort in sorted(self._cohorts_counted(), key=lambda cohort: (cohort.area, cohort.quarter)):
            cohorts_by_area[cohort.area].append(cohort)
        return cohorts_by_area

    def _series_name(self, market: Market, oldest_cohort: Cohort) -> str:
        """Return the name of the price series that the cohorts of one area follow."""
        area = oldest_cohort.area
        if not self.price_series:
            since = _QUARTERLY.last_day(oldest_cohort.start)
            return nearest_price_series(market, area, PropertyType.UNKNOWN, since=since)
        name = self.price_series.replace("{area}", area)
        if market.find(name):
            return name
        # A series that was published from a plain table has its area in lower case.
        return self.price_series.replace("{area}", slug(area))

    def _surplus_in_area(
        self, cohorts: list[Cohort], *, series_name: str, prices: Series | None, latest_quarter: int
    ) -> AreaSurplus:
        """Add up the surplus on one area's cohorts, which are given oldest first."""
        first_quarter = cohorts[0].start
        quarters = np.arange(first_quarter, max(latest_quarter, cohorts[-1].start) + 1)
        if prices is None:
            quarterly_prices = np.full(len(quarters), np.nan)
            latest_period = None
        else:
            quarterly_prices = Aligned.of(prices, _QUARTERLY).values(quarters)
            latest_period = prices.frequency.label(prices.periods[-1])

        remaining_value = realised = unrealised = unvalued = 0.0
        for cohort in cohorts:
            start = cohort.start
            # A cohort that is newer than the latest price has only its own quarter, so it keeps its initial value.
            end = max(latest_quarter, start)
            prices_since_start = quarterly_prices[start - first_quarter : end - first_quarter + 1]
            if np.isnan(prices_since_start[0]):
                unvalued += cohort.retained_value
                continue
            surplus = self._surplus_on_cohort(cohort, prices_since_start)
            realised += surplus.realised
            unrealised += surplus.unrealised
            remaining_value += surplus.remaining_value

        return AreaSurplus(
            area=cohorts[0].area,
            series=series_name,
            period=latest_period,
            initial_value=math.fsum(cohort.retained_value for cohort in cohorts),
            remaining_value=remaining_value,
            realised_surplus=realised,
            unrealised_surplus=unrealised,
            unvalued=unvalued,
        )

    def _surplus_on_cohort(self, cohort: Cohort, prices: Floats) -> _CohortSurplus:
        """Follow one cohort to today. `prices`, like each array here, has an entry for each quarter since it began."""
        quarterly_rate = self.staircasing_pct / (100 * _QUARTERS_A_YEAR)
        quarters_since_start = np.arange(len(prices))
        part_remaining = (1 - quarterly_rate) ** quarters_since_start
        surplus_if_all_sold = cohort.retained_value * (prices / prices[0] - 1) + cohort.construction_surplus
        years_until_today = quarters_since_start[::-1] / _QUARTERS_A_YEAR
        interest_factor = (1 + self.interest_pct / 100) ** years_until_today

        # Nothing is sold in the first quarter. In each later one, a part of what the quarter before left is sold.
        part_sold = quarterly_rate * part_remaining[:-1]
        realised_each_quarter = part_sold * surplus_if_all_sold[1:] * interest_factor[1:]
        return _CohortSurplus(
            realised=float(np.sum(realised_each_quarter)),
            unrealised=float(part_remaining[-1] * surplus_if_all_sold[-1]),
            remaining_value=float(part_remaining[-1] * cohort.retained_value * prices[-1] / prices[0]),
        )


def _latest_quarter(prices: Iterable[Series | None]) -> int | None:
    """Return the number of the latest quarter in which any of these series has a figure."""
    days = [series.frequency.first_day(series.periods[-1]) for series in prices if series is not None]
    return _QUARTERLY.ordinal(max(days)) if days else None
