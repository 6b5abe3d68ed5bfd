"""A yield curve on a day, from series named for their terms, such as boe/curve/nominal/10y."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from housetick.market.market import Market
from housetick.market.series import Floats


@dataclass(frozen=True, slots=True)
class Curve:
    day: date | None
    years: tuple[float, ...]
    spots: tuple[float, ...]
    """Continuously compounded."""
    series: tuple[str, ...] = ()
    """The name of each term's series. A flat curve has none."""

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        return cls(None, (1.0,), (rate,))

    def spot(self, years: Floats) -> Floats:
        """A straight line between terms, and level beyond the first and the last."""
        return np.asarray(np.interp(years, self.years, self.spots))


def curve_on(market: Market, name: str, day: date) -> Curve | None:
    """The latest that is not after `day`. It has only the terms quoted then: an older day's are never mixed in."""
    term, points = re.compile(rf"{re.escape(name)}/(\d+(?:\.\d+)?)y"), []
    for series in market.series.values():
        if match := term.fullmatch(series.name):
            priced = series.priced()
            if count := np.searchsorted(priced.periods, series.frequency.ordinal(day), side="right"):
                quoted = series.frequency.first_day(int(priced.periods[count - 1]))
                points.append((quoted, float(match[1]), float(priced.values[count - 1]) / 100, series.name))
    if not points:
        return None
    latest = max(points)[0]
    _, years, spots, names = zip(*sorted(point for point in points if point[0] == latest), strict=True)
    return Curve(day=latest, years=years, spots=spots, series=names)
