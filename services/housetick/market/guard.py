"""The guard: the reasons to hold a release until an operator has looked at it."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from housetick.market.jumps import doubt_about_figures
from housetick.market.market import Market
from housetick.market.mistimed import doubt_about_periods
from housetick.market.releases import Comparison, Offer
from housetick.market.series import Floats, Series

_MANY_SERIES = 10
_EXAMPLES = 3
"""The most series that are named for each kind of doubt."""


def doubts_about(market: Market, offer: Offer, comparison: Comparison, usual_series: int = 0) -> list[str]:
    """Return each reason to hold an offer, in words. With none, it can be released.

    `usual_series` is how many series the last accepted release in this layout had.
    """
    doubts = list(offer.doubts)
    if not comparison.changes:
        return doubts
    doubts += _lost_series(offer, usual_series)
    if offer.is_from_a_file and (comparison.revised_observations or comparison.links):
        doubts += _older_vintage(market, offer)
    doubts += _mistimed_series(market, offer)
    doubts += _jumping_series(market, offer, comparison)
    return doubts


def _lost_series(offer: Offer, usual_series: int) -> list[str]:
    """Doubt an offer that lacks many of its layout's usual series, and over a third of them."""
    lost = usual_series - len(offer.series)
    if lost >= _MANY_SERIES and lost > usual_series / 3:
        return [f"It has {len(offer.series)} series, and the last release in this layout had {usual_series}."]
    return []


def _older_vintage(market: Market, offer: Offer) -> list[str]:
    """Doubt a file that ends before what is known. Its revisions would put back figures that have been replaced."""
    known = [market.series[series.name] for series in offer.series if series.name in market.series]
    columns: dict[str, Callable[[Series], Floats]] = {
        "figures": lambda series: series.values,
        "volumes": lambda series: series.volumes,
    }
    for noun, column_of in columns.items():
        offered_end = _latest_end(offer.series, column_of)
        known_end = _latest_end(known, column_of)
        if offered_end and known_end and offered_end < known_end:
            return [
                f"It is an older vintage: its {noun} end at {offered_end.label}, "
                f"and {known_end.label} is already known."
            ]
    return []


class _End(NamedTuple):
    """The last period of a series. Its day comes first, so that periods of any frequency can be compared."""

    last_day: date
    label: str


def _latest_end(all_series: Iterable[Series], column_of: Callable[[Series], Floats]) -> _End | None:
    ends = []
    for series in all_series:
        period = series.last_period(column_of(series))
        if period is not None:
            ends.append(_End(last_day=series.frequency.last_day(period), label=series.frequency.label(period)))
    return max(ends, default=None)


def _mistimed_series(market: Market, offer: Offer) -> list[str]:
    doubts = []
    for series in offer.series:
        if doubt := doubt_about_periods(market, series):
            doubts.append(doubt)
    return doubts[:_EXAMPLES]


def _jumping_series(market: Market, offer: Offer, comparison: Comparison) -> list[str]:
    links = comparison.links
    typed = not offer.is_from_a_file
    doubts = []
    for series in offer.series:
        known = market.series.get(series.name)
        if doubt := doubt_about_figures(series, known=known, link=links.get(series.name), typed=typed):
            doubts.append(doubt)
    if len(doubts) > _EXAMPLES:
        return [*doubts[:_EXAMPLES], f"{len(doubts) - _EXAMPLES} more series jump likewise."]
    return doubts
