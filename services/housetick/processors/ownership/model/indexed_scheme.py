"""A shared-ownership scheme whose value, cost and rates follow published series."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated

from pydantic import Field

from housetick.contracts.choices import PropertyType
from housetick.contracts.ownership import MODEL_REVISION, SchemeFigures, SchemeInput, SchemeSupposing
from housetick.contracts.periods import Period, parse_period
from housetick.contracts.records import Given, Money, Price, Rate, Share
from housetick.contracts.regions import AREA_CODE
from housetick.market.freshness import freshness_by_name
from housetick.market.market import Market
from housetick.processors.ownership.model.following import index_input, nearest_price_series, rate_input
from housetick.processors.ownership.model.landlord import BorrowingRate, Development, Homes
from housetick.processors.ownership.model.purchase import INFLATION_PCT, SOCIAL_RENT_PCT, TERM_YEARS, Purchase, Years

Margin = Annotated[float, Field(ge=-20, le=20)]

_LOWEST_MORTGAGE_RATE_PCT = -20
_HIGHEST_MORTGAGE_RATE_PCT = 60
_ROUNDING_ALLOWANCE = 1e-9
"""Percentages that add up to 100 on paper may come to a little more in binary."""


@dataclass(frozen=True, slots=True)
class Scheme(Given):
    """A [scheme.NAME] definition. Amounts are for one home, and other fields are as in `Purchase` and `Development`."""

    value: Price
    value_date: str | date
    cost: Money
    share_pct: Share
    rent_rate_pct: Share
    mortgage_rate_pct: str | Rate
    """A number, or the name of a series. `mortgage_margin_pct` is added to it."""
    borrowing_rate_pct: str | BorrowingRate
    """A number, or the name of a series. `borrowing_margin_pct` is added to it."""
    area: str = ""
    """The code of the area whose house prices the value follows, unless `price_series` names a series."""
    property_type: PropertyType = PropertyType.UNKNOWN
    price_series: str = ""
    cost_date: str | date | None = None
    """When the cost was as stated, if that is not `value_date`."""
    build_series: str = ""
    build_pct: Share = 0
    """The part of the cost that follows `build_series`."""
    land_series: str = ""
    land_pct: Share = 0
    """The part of the cost that follows `land_series`. What is neither building nor land stays fixed."""
    mortgage_margin_pct: Margin = 0
    borrowing_margin_pct: Margin = 0
    grant_paid: Money | None = None
    homes: Homes = 1
    growth_pct: Rate = 0
    years: Years = TERM_YEARS
    inflation_pct: Rate = INFLATION_PCT
    social_rent_pct: Share = SOCIAL_RENT_PCT

    def __post_init__(self) -> None:
        has_both_or_neither = bool(self.area) == bool(self.price_series)
        if has_both_or_neither or (self.area and not AREA_CODE.fullmatch(self.area)):
            raise ValueError("give either area, a code such as E06000014, or price_series")
        if bool(self.build_series) != bool(self.build_pct):
            raise ValueError("give build_series and build_pct together")
        if bool(self.land_series) != bool(self.land_pct):
            raise ValueError("give land_series and land_pct together")
        if self.build_pct + self.land_pct > 100 + _ROUNDING_ALLOWANCE:
            raise ValueError("build_pct and land_pct come to more than 100")
        # Each of these raises an error if its date cannot be read.
        self._value_period()
        self._cost_period()

    @property
    def series(self) -> tuple[str, ...]:
        """The series that the scheme names. `housetick apply` warns of any that has not been published."""
        names_or_numbers = (
            self.price_series,
            self.build_series,
            self.land_series,
            self.mortgage_rate_pct,
            self.borrowing_rate_pct,
        )
        return tuple(name for name in names_or_numbers if isinstance(name, str) and name)

    def supposed(self, supposing: SchemeSupposing) -> "Scheme":
        """Return the scheme with a what-if's changes made. A change in a rate is made to its margin."""
        return replace(
            self,
            value=self.value * (1 + supposing.price_change_pct / 100),
            cost=self.cost * (1 + supposing.cost_change_pct / 100),
            mortgage_margin_pct=self.mortgage_margin_pct + supposing.mortgage_rate_change_points,
            borrowing_margin_pct=self.borrowing_margin_pct + supposing.borrowing_rate_change_points,
            share_pct=self.share_pct if supposing.share_pct is None else supposing.share_pct,
            rent_rate_pct=self.rent_rate_pct if supposing.rent_rate_pct is None else supposing.rent_rate_pct,
            grant_paid=self.grant_paid if supposing.grant_paid is None else supposing.grant_paid,
        )

    def figures(self, name: str, market: Market) -> SchemeFigures:
        """Return the scheme's figures at the market's latest prices, costs and rates."""
        inputs = self._inputs(market)
        value = self._value_today(inputs["price"])
        cost = self._cost_today(inputs)

        mortgage_rate_pct = _with_margin(inputs["mortgage"], self.mortgage_margin_pct)
        if problem := _problem_with_mortgage_rate(mortgage_rate_pct):
            inputs["mortgage"] = replace(inputs["mortgage"], missing=problem)
        borrowing_rate_pct = _with_margin(inputs["borrowing"], self.borrowing_margin_pct)
        if problem := _problem_with_borrowing_rate(borrowing_rate_pct):
            inputs["borrowing"] = replace(inputs["borrowing"], missing=problem)

        freshness = [freshness_by_name(used.series, used.period, market) for used in inputs.values() if used.period]
        figures = SchemeFigures(
            scheme=name,
            version=market.version,
            model_revision=MODEL_REVISION,
            inputs=tuple(inputs.values()),
            value=value,
            mortgage_rate_pct=mortgage_rate_pct,
            scheme_cost=cost,
            borrowing_rate_pct=borrowing_rate_pct,
            freshness=tuple(freshness),
        )
        if value and mortgage_rate_pct is not None and not inputs["mortgage"].missing:
            figures = self._with_purchasers_figures(figures, value=value, mortgage_rate_pct=mortgage_rate_pct)
        if value and cost is not None and borrowing_rate_pct is not None and not inputs["borrowing"].missing:
            figures = self._with_grant_figures(figures, value=value, cost=cost, borrowing_rate_pct=borrowing_rate_pct)
        return figures

    def _value_period(self) -> Period:
        return parse_period(str(self.value_date))

    def _cost_period(self) -> Period:
        return parse_period(str(self.cost_date or self.value_date))

    def _inputs(self, market: Market) -> dict[str, SchemeInput]:
        """Return the latest figure of everything that the scheme follows, by the input's name."""
        value_period = self._value_period()
        cost_period = self._cost_period()
        prices = self.price_series
        if not prices:
            prices = nearest_price_series(market, self.area, self.property_type, since=value_period.last_day)

        inputs = [index_input(market, name="price", series_name=prices, base_period=value_period)]
        if self.build_series:
            inputs.append(index_input(market, name="build", series_name=self.build_series, base_period=cost_period))
        if self.land_series:
            inputs.append(index_input(market, name="land", series_name=self.land_series, base_period=cost_period))
        inputs.append(rate_input(market, name="mortgage", rate=self.mortgage_rate_pct))
        inputs.append(rate_input(market, name="borrowing", rate=self.borrowing_rate_pct))
        return {used.name: used for used in inputs}

    def _value_today(self, prices: SchemeInput) -> float | None:
        growth = _growth_since_base(prices)
        return None if growth is None else self.value * growth

    def _cost_today(self, inputs: Mapping[str, SchemeInput]) -> float | None:
        """Move the building and land parts of the cost with their indices. Return None if one of those is missing."""
        rises = []
        for name, part_pct in (("build", self.build_pct), ("land", self.land_pct)):
            if not part_pct:
                continue
            growth = _growth_since_base(inputs[name])
            if growth is None:
                return None
            rises.append(part_pct / 100 * (growth - 1))
        return self.cost * (1 + sum(rises))

    def _with_purchasers_figures(
        self, figures: SchemeFigures, *, value: float, mortgage_rate_pct: float
    ) -> SchemeFigures:
        purchase = Purchase(
            price=value,
            share_pct=self.share_pct,
            rent_rate_pct=self.rent_rate_pct,
            mortgage_rate_pct=mortgage_rate_pct,
            growth_pct=self.growth_pct,
            years=self.years,
            inflation_pct=self.inflation_pct,
            social_rent_pct=self.social_rent_pct,
        )
        purchaser = purchase.figures()
        return replace(
            figures,
            first_year_rent=purchaser.first_year_rent,
            mortgage_annuity=purchaser.mortgage_annuity,
            first_year_cost=purchaser.first_year_cost,
            total_cost=purchaser.total_cost,
            equity=purchaser.equity,
            net_return=purchaser.net_return,
            incremental_return_pct=purchaser.incremental_return_pct,
            income_needed=purchaser.income_needed,
        )

    def _with_grant_figures(
        self, figures: SchemeFigures, *, value: float, cost: float, borrowing_rate_pct: float
    ) -> SchemeFigures:
        development = Development(
            value=value,
            cost=cost,
            share_pct=self.share_pct,
            rent_rate_pct=self.rent_rate_pct,
            borrowing_rate_pct=borrowing_rate_pct,
            grant_paid=self.grant_paid,
            homes=self.homes,
        )
        grant = development.figures()
        return replace(
            figures,
            grant_requirement=grant.grant_requirement,
            funding_ratio_pct=grant.funding_ratio_pct,
            excess_grant=grant.excess_grant,
            total_excess_grant=grant.total_excess_grant,
        )


def _growth_since_base(index: SchemeInput) -> float | None:
    """Return an index's latest figure as a multiple of its base, or None if it lacks either."""
    if index.value and index.base:
        return index.value / index.base
    return None


def _with_margin(rate: SchemeInput, margin_pct: float) -> float | None:
    return None if rate.value is None else rate.value + margin_pct


def _problem_with_mortgage_rate(rate_pct: float | None) -> str | None:
    if rate_pct is not None and not _LOWEST_MORTGAGE_RATE_PCT <= rate_pct <= _HIGHEST_MORTGAGE_RATE_PCT:
        return f"A mortgage rate of {rate_pct:g}% is not believable."
    return None


def _problem_with_borrowing_rate(rate_pct: float | None) -> str | None:
    if rate_pct is not None and rate_pct <= 0:
        return f"At a borrowing rate of {rate_pct:g}%, any rent pays the interest."
    return None
