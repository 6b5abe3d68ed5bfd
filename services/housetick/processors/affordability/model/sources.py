"""Finding the series that a study names, and what each says in a period."""

from dataclasses import replace

import numpy as np

from housetick.contracts.affordability import AgedInput
from housetick.contracts.names import slug
from housetick.contracts.periods import Frequency
from housetick.market.alignment import Aligned
from housetick.market.market import Market
from housetick.market.series import Series
from housetick.processors.affordability.model.definition import AREA, Derived, series_of


class Alignments:
    """A market's series at one frequency. Many areas share a series, and it is aligned once."""

    def __init__(self, market: Market, every: Frequency) -> None:
        self.market, self._every = market, every
        self._aligned: dict[str, Aligned] = {}

    def published(self, name: str, area: str) -> Series | None:
        """A plain table gives its areas in lower case."""
        names = (name.replace(AREA, each) for each in (area, slug(area)))
        return next((self.market.series[each] for each in names if each in self.market.series), None)

    def aligned(self, source: str | Derived, area: str) -> Aligned | None:
        name = label_of(source, area)
        key = name if isinstance(source, str) else f"{source}{area}"
        if key not in self._aligned:
            found = [self.published(each, area) for each in series_of(source)]
            parts = [each.priced() for each in found if each]
            if len(parts) < len(found) or len({each.frequency for each in parts}) > 1:
                return None
            series = parts[0] if isinstance(source, str) else _derived(name, source, parts)
            if not len(series.periods):
                return None
            self._aligned[key] = Aligned.of(series, self._every)
        return self._aligned[key]


def label_of(source: str | Derived, area: str) -> str:
    joint = " + " if isinstance(source, Derived) and source.blend else " / "
    return joint.join(series_of(source)).replace(AREA, area)


def _derived(name: str, source: Derived, parts: list[Series]) -> Series:
    """Where every part has a figure."""
    values = np.array(
        [each.on(parts[0].periods).values if len(each.periods) else parts[0].values * np.nan for each in parts]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        found = np.average(values, 0, list(source.blend.values())) if source.blend else 100 * values[0] / values[1]
    return replace(parts[0], name=name, title="", values=found).take(np.isfinite(found))


def aged_input(aligned: Aligned, name: str, period: int) -> AgedInput:
    at = int(aligned.starts.searchsorted(period, side="right")) - 1
    if at < 0:
        return AgedInput(name, aligned.series.name, None)
    end, frequency = int(aligned.ends[at]), aligned.series.frequency
    value, count = aligned.series.values[end - 1], 1
    if aligned.starts[at] == period:
        value, count = aligned.means[at], end - (int(aligned.ends[at - 1]) if at else 0)
    last = int(aligned.series.periods[end - 1])
    age = (aligned.every.last_day(period) - frequency.last_day(last)).days
    return AgedInput(name, aligned.series.name, float(value), frequency.label(last), count, max(age, 0))
