"""The indices of one area of a study, period by period.

A period is a whole number that counts up by one, at the study's frequency. It is None for an area that has no history,
because none of its inputs follows a series that has figures.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from housetick.contracts.affordability import (
    MODEL_REVISION,
    Affordability,
    AgedInput,
    DhaiChange,
    Supposing,
    chosen_area,
)
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import parse_period
from housetick.market.market import Market
from housetick.market.series import Series
from housetick.processors.affordability.model.alignments import Alignments, label_of
from housetick.processors.affordability.model.area_inputs import AreaInputs, Undefined
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.dhai import Owning, split_change
from housetick.processors.affordability.model.indices import (
    affordable_price,
    hai,
    share_by_quantiles,
    share_of_sales,
    with_hai,
)
from housetick.processors.affordability.model.input_ages import with_staleness
from housetick.processors.affordability.model.peers import Peers
from housetick.processors.affordability.model.tax_tables import stamp_duty_in, tax_year_in
from housetick.processors.affordability.model.what_if import supposed_inputs

_LEAST_VALUE = 2000
"""A smaller figure is the level of an index, and not the price of a home."""
_BELIEVABLE_RANGES = {
    "income": (1, 1e12),
    "rate_pct": (-20, 40),
    "tax_rate_pct": (0, 100),
    "state_tax_pct": (0, 100),
    "property_tax_pct": (0, 100),
    "council_tax": (0, 1e6),
    "expected_growth_pct": (-100, 100),
    "value": (_LEAST_VALUE, 1e12),
}
"""The least and the most that each input can be. A series may hold any figure, so each period's is checked."""
_LARGEST_RATE_PCT = 100
"""No mortgage payment is worked out at a rate that is further from zero than this."""


class StudiedArea:
    """One area of a study, in one market."""

    def __init__(self, *, name: str, study: Study, area: str, peers: Peers) -> None:
        alignments = peers.alignments
        self.inputs = AreaInputs(study, area, alignments)
        self._peers = peers
        self._name = name
        self._study = study
        self._frequency = study.result_frequency
        self._area = area
        self._version = alignments.market.version
        self._today = alignments.market.day
        self._title = self.inputs.settings.title or ""
        if area and not self._title:
            self._title = self.inputs.title_of_prices or area

    @property
    def latest_period(self) -> int | None:
        periods = self.inputs.periods
        return periods[-1] if periods else None

    @property
    def sentiment(self) -> Series | None:
        """The area's series of buying sentiment, if the study names one and it has been published."""
        name = self._study.sentiment
        return self._peers.alignments.published(name, self._area) if name else None

    def figures(self, period: str = "", supposing: Supposing | None = None) -> Affordability:
        """Return the indices in a period such as "2014-Q1", or in the latest if none is named."""
        return self._figures_in(self._period_named(period) if period else self.latest_period, supposing)

    def without_figures(self, period: str, *, reason: str) -> Affordability:
        """Return what stands for the area in a period that its history does not have."""
        label = self._frequency.label(self._frequency.ordinal(parse_period(period).first_day))
        return self._labelled(Affordability(period=label, undefined=reason))

    def history(self) -> list[Affordability]:
        """Return the indices in every period, oldest first."""
        return [self._figures_in(period, supposing=None) for period in self.inputs.periods]

    def _period_named(self, text: str) -> int:
        frequency = self._frequency
        span = parse_period(text)
        period = frequency.ordinal(span.first_day)
        if period != frequency.ordinal(span.last_day):
            raise InputError(f'"{text}" is longer than a period: this definition is {frequency}.')
        periods = self.inputs.periods
        if period not in periods:
            extent = f"from {frequency.label(periods[0])} to {frequency.label(periods[-1])}" if periods else "empty"
            raise NotFoundError(f"There is no figure for {text}: the history is {extent}.")
        return period

    def _figures_in(self, period: int | None, supposing: Supposing | None) -> Affordability:
        inputs = self.inputs.in_period(period)
        if supposing is not None:
            inputs = supposed_inputs(inputs, supposing)

        owning = self._owning(inputs, period)
        if isinstance(owning, Undefined):
            figures = Affordability(undefined=owning.reason)
            change = None
        else:
            figures = owning.figures()
            change = self._change(owning, period, is_what_if=supposing is not None)

        figures = replace(
            figures,
            period=None if period is None else self._frequency.label(period),
            price_period=inputs["price"].period,
            change=change,
            inputs=tuple(inputs.values()),
            # Where an input is worked out from others, it is those that are named as missing.
            missing=tuple(name for name in self.inputs.names if inputs[name].value is None),
        )
        figures = self._with_hai_and_hoi(self._labelled(figures))
        is_current = period == self.latest_period
        return with_staleness(figures, self._study, today=self._today if is_current else None)

    def _labelled(self, figures: Affordability) -> Affordability:
        """Add what says whose figures these are, and on what terms."""
        figures = replace(
            figures,
            name=self._name,
            area=self._area,
            area_name=self._title,
            version=self._version,
            model_revision=MODEL_REVISION,
            income_share_pct=self._study.income_share_pct,
            holding_years=self._study.holding_years,
            sentiment_series=label_of(self._study.sentiment or "", self._area),
        )
        return self._peers.placed(figures)

    def _change(self, owning: Owning, period: int | None, *, is_what_if: bool) -> DhaiChange | None:
        """Return the change since the period before; or, for a what-if, from the same period's real figures."""
        if is_what_if:
            compared_period = period
            since = "as it is"
        elif period is not None and period - 1 in self.inputs.periods:
            compared_period = period - 1
            since = self._frequency.label(compared_period)
        else:
            return None
        compared = self._owning(self.inputs.in_period(compared_period), compared_period)
        if isinstance(compared, Undefined):
            return None
        return split_change(compared, owning, since)

    def _owning(self, inputs: Mapping[str, AgedInput], period: int | None) -> Owning | Undefined:
        """Return the costs of owning in a period, or the reason that they cannot be worked out."""
        figures = {name: used.value for name, used in inputs.items() if used.value is not None}
        if reason := self._what_is_missing(inputs) or _what_is_unbelievable(figures):
            return Undefined(reason)

        study = self._study
        owning = Owning(
            income=figures["income"],
            value=figures["value"],
            rate=figures["rate_pct"] / 100,
            property_tax=figures.get("property_tax_pct", 0) / 100,
            tax_rate=figures.get("tax_rate_pct", 0) / 100,
            expected_growth=figures["expected_growth_pct"] / 100,
            upkeep=(study.upkeep_pct + study.insurance_pct) / 100,
            transaction=study.transaction_pct / 100,
            council_tax=figures.get("council_tax", 0),
            income_share=study.income_share_pct / 100,
            holding_years=study.holding_years,
        )
        day = self._today if period is None else self._frequency.last_day(period)
        if study.profile == "uk":
            return self._with_stamp_duty(owning, day)
        if "tax_rate_pct" in figures:
            return owning
        return self._with_itemising(owning, day, state_tax_rate=figures["state_tax_pct"] / 100)

    def _what_is_missing(self, inputs: Mapping[str, AgedInput]) -> str:
        """Return a sentence about each input that the DHAI needs and does not have, or empty text if there is none."""
        has_value = inputs["value"].value is not None
        # The base value is reported with the value, below, and the median price is only for the HAI.
        not_reported = {*self.inputs.worked_out, "base_value", "median_price"}
        if has_value:
            # A what-if can give the value itself, and then no price is needed.
            not_reported.add("price")
        if inputs["income"].value is not None:
            not_reported |= {"pay", "earners"}
        missing = [used for name, used in inputs.items() if used.value is None and name not in not_reported]
        if missing:
            return " ".join(map(self._why_missing, missing))
        value_per_price = self.inputs.value_per_price
        if not has_value and isinstance(value_per_price, Undefined):
            return value_per_price.reason
        return ""

    def _why_missing(self, used: AgedInput) -> str:
        if not used.series:
            return f"{used.name} is missing: the definition gives none for this area."
        if self.inputs.follows_a_series(used.name):
            return f'{used.name} is missing: "{used.series}" has no figure yet.'
        return f'{used.name} is missing: "{used.series}" has no figure.'

    def _with_stamp_duty(self, owning: Owning, day: date | None) -> Owning | Undefined:
        """Add the duty in force on a day. With no day, it is the latest duty."""
        duty = stamp_duty_in(self._area, day or date.max, self._study.stamp_duty)
        if duty is None:
            return Undefined(f"No stamp duty is known for {day}.")
        return replace(owning, stamp_duty=duty)

    def _with_itemising(self, owning: Owning, day: date | None, *, state_tax_rate: float) -> Owning | Undefined:
        """Set the tax rate by the US rules in force on a day. With no day, they are the latest rules."""
        rules = tax_year_in((day or date.max).year, self._study.tax_years)
        if rules is None:
            return Undefined(f"No income tax rules are known for {day}.")
        return replace(owning, tax_rate=owning.itemising_tax_rate(rules, state_tax_rate))

    def _with_hai_and_hoi(self, figures: Affordability) -> Affordability:
        """Add the two other indices. They need fewer inputs, so they may be defined when the DHAI is not."""
        income = figures.figure("income")
        rate_pct = figures.figure("rate_pct")
        if income is None or income < 1 or rate_pct is None or abs(rate_pct) > _LARGEST_RATE_PCT:
            return figures
        rate = rate_pct / 100
        price = figures.figure("median_price" if "median_price" in self.inputs.names else "value")
        if price is not None and price >= _LEAST_VALUE:
            income_share = self._study.income_share_pct / 100
            figures = with_hai(figures, hai(income=income, price=price, rate=rate, income_share=income_share))
        return self._with_hoi(figures, income=income, rate=rate)

    def _with_hoi(self, figures: Affordability, *, income: float, rate: float) -> Affordability:
        settings = self.inputs.settings
        if not settings.has_sale_prices:
            return figures
        value = figures.figure("value")
        value_per_price = self.inputs.value_per_price
        if not value or isinstance(value_per_price, Undefined):
            return figures
        price_at_sales = self.inputs.price_in(settings.prices_period)
        if not price_at_sales:
            return replace(figures, missing=(*figures.missing, "prices_period"))
        if "property_tax_pct" in figures.missing or "council_tax" in figures.missing:
            return figures

        property_tax_pct = max(figures.figure("property_tax_pct") or 0, 0)
        highest_price = affordable_price(
            income=income,
            rate=rate,
            tax_and_insurance=(property_tax_pct + self._study.insurance_pct) / 100,
            council_tax=figures.figure("council_tax") or 0,
        )
        # Moving this one price back to the period of the sales does the same as moving all of them forward.
        value_at_sales = price_at_sales * value_per_price
        highest_price *= value_at_sales / value
        if settings.sale_prices:
            share = share_of_sales(settings.sale_prices, highest_price)
        else:
            share = share_by_quantiles(settings.price_quantiles or {}, highest_price)
        return replace(figures, hoi_pct=100 * share)


def _what_is_unbelievable(figures: Mapping[str, float]) -> str:
    """Return a sentence about the first input that is out of its range, or empty text if none is."""
    if figures["value"] < _LEAST_VALUE:
        return f"A value of {figures['value']:g} is not the price of a home. For an index, give base_value."
    for name, (least, most) in _BELIEVABLE_RANGES.items():
        if name in figures and not least <= figures[name] <= most:
            return f"{name} is {figures[name]:g}, and must be from {least:g} to {most:g}."
    return ""


def every_area(name: str, study: Study, market: Market) -> list[StudiedArea]:
    """Return all of a study's areas, in the order of their codes."""
    peers = Peers(study, Alignments(market, study.result_frequency))
    return [StudiedArea(name=name, study=study, area=area, peers=peers) for area in peers.areas]


def one_area(name: str, study: Study, market: Market, *, area: str) -> StudiedArea:
    """Return one of a study's areas. `area` may be empty if the study has only one."""
    peers = Peers(study, Alignments(market, study.result_frequency))
    return StudiedArea(name=name, study=study, area=chosen_area(name, area, peers.areas), peers=peers)


def figures_of_each(
    areas: Sequence[StudiedArea], period: str, supposing: Supposing | None = None
) -> list[Affordability]:
    """Return each area's indices in a period, or in its latest. It is an error only if no area has that period."""
    figures = []
    absences = []
    for area in areas:
        try:
            figures.append(area.figures(period, supposing))
        except NotFoundError as absence:
            absences.append(absence)
            figures.append(area.without_figures(period, reason=str(absence)))
    if absences and len(absences) == len(areas):
        raise absences[0]
    return figures
