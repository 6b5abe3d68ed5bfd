"""A yield curve on a day, from series named for their terms, such as boe/curve/nominal/10y."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from housetick.market.market import Market
from housetick.market.series import Floats


@dataclass(frozen=True, slots=True)
class Curve:
    """The spot rates that were quoted on one day, for terms in ascending order."""

    day: date | None
    years: tuple[float, ...]
    spots: tuple[float, ...]
    """The continuously compounded rate for each term, as a fraction."""
    series: tuple[str, ...] = ()
    """The name of each term's series. A flat curve has none."""

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        """Return a curve that has the same rate for every term."""
        return cls(day=None, years=(1.0,), spots=(rate,))

    def spot(self, years: Floats) -> Floats:
        """Return the rate for each term. The curve is straight between its own terms, and level beyond its ends."""
        return np.asarray(np.interp(years, self.years, self.spots))


class _Quote(NamedTuple):
    """The rate for one term. Quotes of one day sort by their terms."""

    day: date
    years: float
    spot: float
    series: str


def curve_on(market: Market, name: str, day: date) -> Curve | None:
    """Return the latest curve that is not after `day`, if there is one.

    It has only the terms that were quoted on its own day. Those of an older day are never mixed in.
    """
    quotes = list(_latest_quote_of_each_term(market, name, day))
    if not quotes:
        return None
    curve_day = max(quote.day for quote in quotes)
    on_the_curve = sorted(quote for quote in quotes if quote.day == curve_day)
    return Curve(
        day=curve_day,
        years=tuple(quote.years for quote in on_the_curve),
        spots=tuple(quote.spot for quote in on_the_curve),
        series=tuple(quote.series for quote in on_the_curve),
    )


def _latest_quote_of_each_term(market: Market, curve_name: str, day: date) -> Iterator[_Quote]:
    name_of_a_term = re.compile(rf"{re.escape(curve_name)}/(?P<years>\d+(?:\.\d+)?)y")
    for series in market.series.values():
        term = name_of_a_term.fullmatch(series.name)
        if not term:
            continue
        priced = series.priced()
        row = np.searchsorted(priced.periods, series.frequency.ordinal(day), side="right") - 1
        if row >= 0:
            yield _Quote(
                day=series.frequency.first_day(int(priced.periods[row])),
                years=float(term["years"]),
                spot=float(priced.values[row]) / 100,
                series=series.name,
            )
