"""One area of a study, period by period."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from datetime import date
from functools import cached_property

import numpy as np

from housetick.contracts.affordability import Affordability, AgedInput, Supposing, chosen_area
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import stale_notes
from housetick.contracts.periods import Frequency, parse_period
from housetick.market.alignment import Aligned
from housetick.market.freshness import freshness_by_name, oldest
from housetick.market.market import Market
from housetick.processors.affordability.model.definition import SOURCES, Study
from housetick.processors.affordability.model.indices import (
    LOAN_TO_VALUE,
    Owning,
    affordable_price,
    hai,
    share_by_quantiles,
    share_of_sales,
    split_change,
)
from housetick.processors.affordability.model.sources import Alignments, aged_input, label_of
from housetick.processors.affordability.model.taxes import stamp_duty_in, tax_year_in

_STALE_AFTER_DAYS = {Frequency.DAILY: 45, Frequency.MONTHLY: 122, Frequency.QUARTERLY: 183, Frequency.YEARLY: 730}
_LEAST_VALUE = 2000
"""Anything less is an index, and not the price of a home."""
_RANGES = {"income": (1, 1e12), "rate_pct": (-20, 40), "tax_rate_pct": (0, 100), "state_tax_pct": (0, 100)}
_RANGES |= {"property_tax_pct": (0, 100), "council_tax": (0, 1e6), "expected_growth_pct": (-100, 100)}
_RANGES |= {"value": (_LEAST_VALUE, 1e12)}


class StudiedArea:
    def __init__(self, name: str, study: Study, area: str, known: Alignments) -> None:
        self._study, self._inputs, self._day = study, study.inputs_for(area), known.market.day
        self._stated: dict[str, float] = {}
        self._series: dict[str, Aligned] = {}
        self._absent: dict[str, str] = {}
        optional = ("base_value", "median_price", "council_tax", "property_tax_pct")
        self._names = [
            each
            for each in SOURCES
            if each in study.needed or (each in optional and getattr(self._inputs, each) is not None)
        ]
        for each in self._names:
            source = getattr(self._inputs, each)
            if isinstance(source, int | float):
                self._stated[each] = source
            elif source is not None and (aligned := known.aligned(source, area)):
                self._series[each] = aligned
            else:
                self._absent[each] = "" if source is None else label_of(source, area)
        price = self._series.get("price")
        title = self._inputs.title or (price.series.title if price and area else "") or area
        self._blank = Affordability(name, area, title, known.market.version)
        self._base_series = self._series.pop("base_value", None)

    @cached_property
    def periods(self) -> range:
        """From when every input has begun to when any has last moved."""
        last = max((each.latest for each in self._series.values() if each.latest is not None), default=None)
        if last is None:
            return range(0)
        firsts = [int(each.starts[0]) for name, each in self._series.items() if name in self._study.needed]
        return range(min(max(firsts, default=last), last), last + 1)

    def latest(self) -> Affordability:
        return self.at(self.periods[-1] if self.periods else None)

    def history(self) -> list[Affordability]:
        return [self.at(period) for period in self.periods]

    def period_named(self, text: str) -> int | None:
        """The latest, where none is named."""
        if not text:
            return self.periods[-1] if self.periods else None
        every, period = self._study.every, parse_period(text)
        if every.ordinal(period.first_day) != every.ordinal(period.last_day):
            raise InputError(f'"{text}" is longer than a period: this definition is {every}.')
        if (found := every.ordinal(period.first_day)) not in self.periods:
            span = (
                f"from {every.label(self.periods[0])} to {every.label(self.periods[-1])}" if self.periods else "empty"
            )
            raise NotFoundError(f"There is no figure for {text}: the history is {span}.")
        return found

    def at(self, period: int | None, supposing: Supposing | None = None) -> Affordability:
        """`change` is from the period before; or, in a what-if, from the figures as they are."""
        inputs = self._inputs_at(period)
        actual = self._owning(inputs, period)
        if supposing:
            inputs = _supposed(inputs, supposing)
        owning = self._owning(inputs, period) if supposing else actual
        label, change = self._study.every.label, None
        missing = tuple(name for name, each in inputs.items() if each.value is None and name != "value")
        if isinstance(owning, str):
            found = Affordability(undefined=owning)
        else:
            found = owning.figures()
            if supposing and not isinstance(actual, str):
                change = split_change(actual, owning, "as it is")
            elif not supposing and period is not None and period - 1 in self.periods:
                before = self._owning(self._inputs_at(period - 1), period - 1)
                change = None if isinstance(before, str) else split_change(before, owning, label(period - 1))
        names = {name: getattr(self._blank, name) for name in ("name", "area", "area_name", "version")}
        found = replace(found, **names, change=change, inputs=tuple(inputs.values()), missing=missing)
        found = self._with_hai_and_hoi(replace(found, period=None if period is None else label(period)))
        return with_staleness(found, self._study, self._day if period is None or period == self.periods[-1] else None)

    def first_difference(self, earlier: "StudiedArea") -> int | None:
        """The first period that both have, and in which an input is not the same."""
        shared = np.arange(max(self.periods.start, earlier.periods.start), min(self.periods.stop, earlier.periods.stop))
        moved = np.full(len(shared), self._scale != earlier._scale)
        for name in self._series.keys() | earlier._series.keys():
            old, new = (
                side._series[name].values(shared) if name in side._series else np.nan for side in (earlier, self)
            )
            moved |= ~np.isclose(old, new, rtol=1e-12, atol=0, equal_nan=True)
        return int(shared[moved][0]) if moved.any() else None

    def _price_in(self, period: str | int | None) -> float | None:
        if "price" not in self._series or period is None:
            return self._stated.get("price")
        return self._series["price"].series.mean_in(parse_period(str(period)))

    @cached_property
    def _base(self) -> AgedInput:
        period = self._inputs.base_period
        if self._base_series is None or period is None:
            return AgedInput("base_value", self._absent.get("base_value", ""), self._stated.get("base_value"))
        series = self._base_series.series
        return AgedInput("base_value", series.name, series.mean_in(parse_period(str(period))))

    @cached_property
    def _scale(self) -> float | str:
        """From the price series to the house's value, or why that is not known."""
        if self._inputs.base_value is None:
            return 1.0
        if (period := self._inputs.base_period) is None:
            return "base_period is missing."
        if self._base.value is None:
            return f'base_value is missing: "{self._base.series}" has no figure for {period}.'
        level = self._price_in(period)
        return self._base.value / level if level else f"price has no figure for the base period, {period}."

    def _inputs_at(self, period: int | None) -> dict[str, AgedInput]:
        inputs = {}
        for name in self._names:
            if name == "base_value":
                inputs[name] = self._base
            elif name in self._series:
                aligned = self._series[name]
                inputs[name] = (
                    AgedInput(name, aligned.series.name, None) if period is None else aged_input(aligned, name, period)
                )
            else:
                inputs[name] = AgedInput(name, self._absent.get(name, ""), self._stated.get(name))
        price = inputs["price"].value
        value = None if price is None or isinstance(self._scale, str) else price * self._scale
        return {"value": AgedInput("value", "", value), **inputs}

    def _owning(self, inputs: Mapping[str, AgedInput], period: int | None) -> Owning | str:
        """Or why there is none."""
        study, figures = self._study, {name: each.value for name, each in inputs.items() if each.value is not None}
        lacking = [
            f'{name} is missing: "{each.series}" has no figure{" yet" if name in self._series else ""}.'
            if each.series
            else f"{name} is missing: the definition gives none for this area."
            for name, each in inputs.items()
            if each.value is None and name not in ("value", "base_value", "median_price")
            if name != "price" or "value" not in figures
        ]
        if lacking or "value" not in figures:
            return " ".join(lacking) or str(self._scale)
        if figures["value"] < _LEAST_VALUE:
            return f"A value of {figures['value']:g} is not the price of a home. For an index, give base_value."
        for name, (least, most) in _RANGES.items():
            if not least <= figures.get(name, least) <= most:
                return f"{name} is {figures[name]:g}, and must be from {least:g} to {most:g}."
        day = self._day if period is None else study.every.last_day(period)
        rates = (
            figures.get(f"{name}_pct", 0) / 100 for name in ("rate", "property_tax", "tax_rate", "expected_growth")
        )
        rate, property_tax, tax_rate, growth = rates
        costs = (
            (study.upkeep_pct + study.insurance_pct) / 100,
            study.transaction_pct / 100,
            figures.get("council_tax", 0),
        )
        owning = Owning(figures["income"], figures["value"], rate, property_tax, tax_rate, growth, *costs)
        if study.profile == "uk":
            duty = stamp_duty_in(self._blank.area, day or date.max, study.stamp_duty)
            return replace(owning, stamp_duty=duty) if duty else f"No stamp duty is known for {day}."
        if "tax_rate_pct" in figures:
            return owning
        if (rules := tax_year_in((day or date.max).year, study.tax_years)) is None:
            return f"No income tax rules are known for {day}."
        interest, state = LOAN_TO_VALUE * owning.value * rate, figures["state_tax_pct"] / 100
        return replace(
            owning, tax_rate=rules.marginal_rate(owning.income, state, interest, owning.value * property_tax)
        )

    def _with_hai_and_hoi(self, found: Affordability) -> Affordability:
        income, rate_pct, value = map(found.figure, ("income", "rate_pct", "value"))
        if not income or income < 1 or rate_pct is None or abs(rate_pct) > 100:
            return found
        price = found.figure("median_price" if "median_price" in self._names else "value")
        if price and price >= _LEAST_VALUE:
            found = replace(found, **asdict(hai(income, price, rate_pct / 100)))
        sales, quantiles, then = self._inputs.sale_prices, self._inputs.price_quantiles, self._inputs.prices_period
        if not (sales or quantiles) or not value or isinstance(self._scale, str):
            return found
        if not (level := self._price_in(then)) or {"property_tax_pct", "council_tax"} & set(found.missing):
            return replace(found, missing=(*found.missing, *["prices_period"] * (not level)))
        running = (max(found.figure("property_tax_pct") or 0, 0) + self._study.insurance_pct) / 100
        dearest = affordable_price(income, rate_pct / 100, running, found.figure("council_tax") or 0)
        dearest *= level * self._scale / value  # In the prices of the sales' own period.
        share = share_of_sales(sorted(sales), dearest) if sales else share_by_quantiles(quantiles or {}, dearest)
        return replace(found, hoi_pct=100 * share)


def _supposed(inputs: Mapping[str, AgedInput], supposing: Supposing) -> dict[str, AgedInput]:
    given = {name: AgedInput(name, "", value) for name, value in asdict(supposing).items() if "_change_" not in name}
    found = {**inputs, **{name: each for name, each in given.items() if each.value is not None}}
    prices, old, new = 1 + supposing.price_change_pct / 100, inputs["value"].value, found["value"].value
    for name, times, plus in (
        ("income", 1 + supposing.income_change_pct / 100, 0),
        ("value", prices, 0),
        ("median_price", prices * (new / old if old and new else 1), 0),
        ("rate_pct", 1, supposing.rate_change_points),
        ("expected_growth_pct", 1, supposing.growth_change_points),
    ):
        if name in found and (value := found[name].value) is not None and (times, plus) != (1, 0):
            found[name] = AgedInput(name, "", value * times + plus)
    return found


def with_staleness(found: Affordability, study: Study, today: date | None) -> Affordability:
    """Ages run to `today` for the period that is current, and otherwise to the period's end."""
    stale = []
    for each in found.inputs:
        if each.period is not None and each.age_days is not None:
            period = parse_period(each.period)
            age = each.age_days if today is None else (today - period.last_day).days
            if age > study.stale_after_days.get(each.name, _STALE_AFTER_DAYS[period.frequency]):
                stale.append(each.name)
    if study.tax_mode == "itemising" and found.period:
        year = parse_period(found.period).first_day.year
        stale += ["tax_years"] * ((rules := tax_year_in(year, study.tax_years)) is not None and rules.year < year)
    return replace(found, stale=tuple(stale))


def notes_on_old_prices(latest: Iterable[Affordability], market: Market) -> list[str]:
    """Name the oldest stale price under these areas' latest figures. With no clock, `stale` cannot tell of it."""
    prices = (used for area in latest for used in area.inputs if used.name == "price")
    judged = (
        freshness_by_name(price.series, price.period, market)
        for price in prices
        if price.period and price.series in market.series
    )
    return stale_notes(oldest(judged))


def areas_of(name: str, study: Study, market: Market, only: Iterable[str] | None = None) -> Iterator[StudiedArea]:
    known = Alignments(market, study.every)
    return (StudiedArea(name, study, area, known) for area in (study.areas_in(market.series) if only is None else only))


def area_named(name: str, study: Study, market: Market, area: str) -> StudiedArea:
    return next(areas_of(name, study, market, [chosen_area(name, area, study.areas_in(market.series))]))
