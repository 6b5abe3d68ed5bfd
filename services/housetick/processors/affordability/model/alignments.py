"""Finding the series that a study names, and reading what each says in one of the study's periods."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from housetick.contracts.affordability import AgedInput
from housetick.contracts.choices import Feed
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency, parse_period
from housetick.market.alignment import Aligned
from housetick.market.market import Market
from housetick.market.series import Floats, Ints, Series
from housetick.processors.affordability.model.inputs import AREA_PLACEHOLDER, Derived, Earlier, series_named_by
from housetick.processors.affordability.model.places import other_codes_of


class Alignments:
    """A market's series, brought to one frequency. Many areas may share a series, and it is aligned only once."""

    def __init__(self, market: Market, frequency: Frequency) -> None:
        self.market = market
        self._frequency = frequency
        self._aligned: dict[str, Aligned] = {}
        self._other_codes: dict[str, list[str]] = {}

    def other_codes(self, area: str) -> list[str]:
        """Return the codes that the same place has had before and since. Publishers take up a new one at their pace."""
        if area not in self._other_codes:
            self._other_codes[area] = other_codes_of(area, self.market.geography)
        return self._other_codes[area]

    def code_among(self, codes: Container[str], area: str) -> str:
        """Return the code under which a place is among some codes, or its own if it is not among them."""
        return next((code for code in (area, *self.other_codes(area)) if code in codes), area)

    def published(self, name: str, area: str) -> Series | None:
        """Return the series that a name gives for an area, or else for another of its codes, if there is one."""
        for code in (area, *self.other_codes(area)):
            # A series that was published from a plain table has its area in lower case.
            for spelling in (code, slug(code)):
                series = self.market.find(name.replace(AREA_PLACEHOLDER, spelling))
                if series is not None:
                    return series
        return None

    def aligned(self, setting: str | Derived, area: str) -> Aligned | None:
        """Return an area's input at the study's frequency, or None if it has no figures."""
        # Two blends of the same series have one label, so a derived input's key includes its weights.
        key = label_of(setting, area) if isinstance(setting, str) else f"{setting}{area}"
        if key not in self._aligned:
            series = self._series_for(setting, area)
            if series is None or not len(series.periods):
                return None
            self._aligned[key] = Aligned.of(series, self._frequency)
        return self._aligned[key]

    def aligned_earlier(self, earlier: Earlier, area: str, *, plus: float) -> Aligned | None:
        """Return what serves before an input's own series starts, with the same number added as to that series."""
        if isinstance(earlier, str):
            return self.aligned(Derived(series=earlier, plus=plus), area)
        periods = [parse_period(period) for period in earlier]
        stated = Series.of(
            name="",
            feed=Feed.ECONOMY,
            frequency=periods[0].frequency,
            periods=[period.ordinal for period in periods],
            values=[figure + plus for figure in earlier.values()],
        )
        return Aligned.of(stated, self._frequency)

    def _series_for(self, setting: str | Derived, area: str) -> Series | None:
        """Return an input as one series. It is None if a part is not published, or the parts differ in frequency."""
        parts = []
        for name in series_named_by(setting):
            series = self.published(name, area)
            if series is None:
                return None
            parts.append(series.priced())
        if isinstance(setting, str):
            return parts[0]
        if len({part.frequency for part in parts}) > 1:
            return None
        return _derived_series(label_of(setting, area), setting, parts)


def label_of(setting: str | Derived, area: str) -> str:
    """Return what a result calls an input's series, such as "rents/york" or "taxes/CA / values/CA"."""
    is_blend = isinstance(setting, Derived) and setting.blend
    separator = " + " if is_blend else " / "
    label = separator.join(series_named_by(setting)).replace(AREA_PLACEHOLDER, area)
    if isinstance(setting, Derived) and setting.plus:
        sign = "+" if setting.plus > 0 else "-"
        return f"{label} {sign} {abs(setting.plus):g}"
    return label


def _derived_series(name: str, derived: Derived, parts: list[Series]) -> Series:
    """Return what is derived from some series, for the periods in which all of them have a figure."""
    first_part = parts[0]
    values_of_parts = [_values_in(part, first_part.periods) for part in parts]
    with np.errstate(divide="ignore", invalid="ignore"):
        if derived.blend:
            values = np.average(values_of_parts, axis=0, weights=list(derived.blend.values()))
        elif derived.series:
            values = first_part.values + derived.plus
        else:
            amounts, wholes = values_of_parts
            values = 100 * amounts / wholes
    return replace(first_part, name=name, title="", values=values).take(np.isfinite(values))


def _values_in(series: Series, periods: Ints) -> Floats:
    if not len(series.periods):
        return np.full(len(periods), np.nan)
    return series.on(periods).values


def aged_input(aligned: Aligned, name: str, period: int) -> AgedInput:
    """Return an input as one period sees it: the mean of its figures in the period, or else the last before it."""
    series = aligned.series
    # `aligned` groups the series' figures by the study's periods. This is the last group that is not in the future.
    group = int(aligned.starts.searchsorted(period, side="right")) - 1
    if group < 0:
        return AgedInput(name=name, series=series.name, value=None)

    group_end = int(aligned.ends[group])
    if aligned.starts[group] == period:
        group_start = int(aligned.ends[group - 1]) if group else 0
        value = aligned.means[group]
        observations = group_end - group_start
    else:
        value = series.values[group_end - 1]
        observations = 1

    last_observed = int(series.periods[group_end - 1])
    age = aligned.every.last_day(period) - series.frequency.last_day(last_observed)
    return AgedInput(
        name=name,
        series=series.name,
        value=float(value),
        period=series.frequency.label(last_observed),
        observations=observations,
        age_days=max(age.days, 0),
    )
