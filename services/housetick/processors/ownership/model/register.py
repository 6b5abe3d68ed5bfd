"""The surplus that a landlord makes as purchasers buy out its retained shares: 4.17 to 4.19 of the paper."""

import math
from collections import defaultdict
from dataclasses import astuple, dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from housetick.contracts.choices import PropertyType
from housetick.contracts.market import Measure
from housetick.contracts.names import slug
from housetick.contracts.ownership import MODEL_REVISION, AreaSurplus, Surplus
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.records import Given, Rate, Share
from housetick.contracts.regions import AREA_CODE
from housetick.market.alignment import Aligned
from housetick.market.freshness import freshness_by_name, oldest
from housetick.market.market import Market
from housetick.market.series import Series
from housetick.processors.ownership.model.following import house_prices, usable

_QUARTERS = Frequency.QUARTERLY


@dataclass(frozen=True, slots=True)
class Cohort(Given):
    """Shares retained in one area and quarter, at their value then."""

    area: str
    quarter: str
    retained_value: Annotated[float, Field(ge=0)]
    construction_surplus: float = 0

    @property
    def start(self) -> int:
        return _QUARTERS.ordinal(parse_period(self.quarter).first_day)


@dataclass(frozen=True, slots=True)
class Register(Given):
    """A quarter of `staircasing_pct` of what remains is bought out each quarter."""

    cohorts: Annotated[tuple[Cohort, ...], Field(min_length=1)]
    staircasing_pct: Share
    interest_pct: Rate = 5.5
    price_series: str = ""
    """With {area} for each area."""

    def __post_init__(self) -> None:
        for cohort in self.cohorts:
            parse_period(cohort.quarter)
            if not self.price_series and not AREA_CODE.fullmatch(cohort.area):
                raise ValueError(
                    f'"{cohort.area}" is not a UK region or an area code. For other areas, give price_series'
                )

    def surplus(self, name: str, market: Market) -> Surplus:
        by_area: defaultdict[str, list[Cohort]] = defaultdict(list)
        for cohort in sorted(self.cohorts, key=lambda each: (each.area, each.quarter)):
            by_area[cohort.area].append(cohort)
        names = {area: self._series_name(market, area, cohorts[0]) for area, cohorts in by_area.items()}
        prices = {area: usable(market, each, Measure.LEVEL) for area, each in names.items()}
        ends = (each.frequency.first_day(each.periods[-1]) for each in prices.values() if each)
        today = max(map(_QUARTERS.ordinal, ends), default=None)
        areas = [
            self._of_area(area, names[area], cohorts, prices[area], today or 0) for area, cohorts in by_area.items()
        ]
        initial, remaining, realised, unrealised, unvalued = map(
            math.fsum, zip(*(astuple(each)[3:] for each in areas), strict=True)
        )
        heading = (
            name,
            market.version,
            MODEL_REVISION,
            None if today is None else _QUARTERS.label(today),
            self.staircasing_pct,
        )
        freshness = oldest(freshness_by_name(area.series, area.period, market) for area in areas if area.period)
        return Surplus(
            *heading,
            initial_value=initial,
            remaining_value=remaining,
            realised_surplus=realised,
            unrealised_surplus=unrealised,
            total_surplus=realised + unrealised,
            unvalued=unvalued,
            areas=tuple(areas),
            freshness=freshness,
        )

    def _series_name(self, market: Market, area: str, first: Cohort) -> str:
        if not self.price_series:
            return house_prices(market, area, PropertyType.UNKNOWN, _QUARTERS.last_day(first.start))
        name = self.price_series.replace("{area}", area)
        return name if name in market.series else self.price_series.replace("{area}", slug(area))

    def _of_area(self, area: str, name: str, cohorts: list[Cohort], prices: Series | None, today: int) -> AreaSurplus:
        first, rate = cohorts[0].start, self.staircasing_pct / 400
        quarters = np.arange(first, max(today, cohorts[-1].start) + 1)
        index = Aligned.of(prices, _QUARTERS).values(quarters) if prices else np.full(len(quarters), np.nan)
        remaining = realised = unrealised = unvalued = 0.0
        for cohort in cohorts:
            path = index[cohort.start - first : max(today, cohort.start) - first + 1]
            if np.isnan(path[0]):
                unvalued += cohort.retained_value
                continue
            ages = np.arange(len(path))
            left = (1 - rate) ** ages
            gains = cohort.retained_value * (path / path[0] - 1) + cohort.construction_surplus
            carried = (1 + self.interest_pct / 100) ** (ages[::-1] / 4)
            realised += float(np.sum(rate * left[:-1] * gains[1:] * carried[1:]))
            unrealised += float(left[-1] * gains[-1])
            remaining += float(left[-1] * cohort.retained_value * path[-1] / path[0])
        period = prices.frequency.label(prices.periods[-1]) if prices else None
        initial = math.fsum(cohort.retained_value for cohort in cohorts)
        return AreaSurplus(area, name, period, initial, remaining, realised, unrealised, unvalued)
