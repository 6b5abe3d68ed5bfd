"""Reasons to hold a release until an operator has looked at it."""

from datetime import date

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.market import Link, Measure
from housetick.contracts.periods import today
from housetick.market.market import Market
from housetick.market.releases import Comparison, Offer
from housetick.market.series import STATUSES, Series

_LEVEL_JUMP = 2.0
"""The factor by which a level may move between neighbouring periods, or in each year of a longer gap."""
_RATE_JUMP = 7.0
"""Points. The largest real move in the Bank's files is 6.2, in long gilts in October 1974."""
_RATE_RANGE = (-20.0, 40.0)
_EARLY_YEARS = 30
"""Figures older than this rest on few sales, and may move further: Honolulu's index doubles in 1982."""
_LARGEST_LINK = 8.0
_TYPED_REVISION = 1.3
_MANY_SERIES = 10
_EXAMPLES = 3
_YEARS_AHEAD = 1
_YEARS_AHEAD_WITH_NOTHING_BEFORE = 10
"""Also for a forecast, which may well skip some years."""
_EARLIEST_DAY = date(1650, 1, 1)
"""Bank Rate, the oldest real series, begins in 1694."""


def doubts_about(market: Market, offer: Offer, comparison: Comparison, usual_series: int = 0) -> list[str]:
    """`usual_series` is how many series the last accepted release in this layout had."""
    doubts = list(offer.doubts)
    if not comparison.changes:
        return doubts
    gone = usual_series - len(offer.series)
    if gone >= _MANY_SERIES and gone > usual_series / 3:
        doubts.append(f"It has {len(offer.series)} series, and the last release in this layout had {usual_series}.")
    if offer.sha256 and (comparison.revised_observations or comparison.links):
        doubts += _older_vintage(market, offer)
    mistimed = [doubt for series in offer.series if (doubt := _out_of_time(market, series))]
    doubts += mistimed[:_EXAMPLES]
    links = comparison.links
    jumps = [
        jump
        for series in offer.series
        if (jump := _jump(market.series.get(series.name), series, links.get(series.name), not offer.sha256))
    ]
    doubts += jumps[:_EXAMPLES]
    if len(jumps) > _EXAMPLES:
        doubts.append(f"{len(jumps) - _EXAMPLES} more series jump likewise.")
    return doubts


def _older_vintage(market: Market, offer: Offer) -> list[str]:
    known = [market.series[series.name] for series in offer.series if series.name in market.series]
    for column, noun in (("values", "figures"), ("volumes", "volumes")):
        ends = [
            max(
                (
                    (each.frequency.last_day(last), each.frequency.label(last))
                    for each in side
                    if (last := each.last_period(getattr(each, column))) is not None
                ),
                default=None,
            )
            for side in (offer.series, known)
        ]
        if ends[0] and ends[1] and ends[0] < ends[1]:
            return [f"It is an older vintage: its {noun} end at {ends[0][1]}, and {ends[1][1]} is already known."]
    return []


def _out_of_time(market: Market, offered: Series) -> str | None:
    """A mistyped year would stand as the series' latest figure for ever, and hide every real one before it."""
    if not len(offered.periods):
        return None
    frequency, day = offered.frequency, market.day or today()
    known = market.series[offered.name].periods if offered.name in market.series else offered.periods[:0]
    if offered.periods[0] < frequency.ordinal(_EARLIEST_DAY) and offered.periods[0] not in known:
        return f"{offered.name} has a figure for {frequency.label(offered.periods[0])}, before any real series begins."
    now = frequency.ordinal(day)
    for row in np.flatnonzero(offered.periods > now + _YEARS_AHEAD * frequency.per_year):
        period = offered.periods[row]
        before = [*known[known <= period][-1:], *offered.periods[:row][-1:]]
        is_forecast = STATUSES[offered.statuses[row]] is Status.FORECAST
        years = _YEARS_AHEAD if before and not is_forecast else _YEARS_AHEAD_WITH_NOTHING_BEFORE
        # A system on a manual clock may be given, as a new series, history that is later than its day.
        reached = max(now, *before) if before else max(now, frequency.ordinal(today()))
        if period > reached + years * frequency.per_year:
            last = f", and the figure before it is for {frequency.label(max(before))}" if before else ""
            return f"{offered.name} has a figure for {frequency.label(period)}, but the day is {day}{last}."
    return None


def _jump(known: Series | None, offered: Series, link: Link | None, typed: bool) -> str | None:
    if link and max(link.factor, 1 / link.factor) > _LARGEST_LINK:
        return f"{offered.name} is restated at {link.factor:.4g} times its level at {link.period}."
    new = offered.priced()
    if not len(new.periods):
        return None
    merged = (known.updated(new, link) if known else new).priced()
    before = known.on(merged.periods).values if known else np.full(len(merged.periods), np.nan)
    # Only steps that this release makes or alters: one that an operator has accepted is not asked about again.
    touched = np.isin(merged.periods, new.periods) & (merged.values != before)
    values, label = merged.values, merged.frequency.label
    if merged.measure is Measure.RATE:
        wild = np.flatnonzero(touched & ((values < _RATE_RANGE[0]) | (values > _RATE_RANGE[1])))
        if len(wild):
            return f"{offered.name} is {values[wild[0]]:g}% at {label(merged.periods[wild[0]])}."
        steps, limit = np.abs(np.diff(values)), _RATE_JUMP
    else:
        steps, limit = np.abs(np.diff(np.log(values))), float(np.log(_LEVEL_JUMP))
    # The allowance grows with the square root of the gap, as a random walk's spread does.
    years = np.maximum(np.diff(merged.periods) / merged.frequency.per_year, 1)
    years[merged.periods[1:] < merged.periods[-1] - _EARLY_YEARS * merged.frequency.per_year] *= 2
    jumps = np.flatnonzero((touched[1:] | touched[:-1]) & (steps > limit * np.sqrt(years)))
    if len(jumps):
        at = jumps[0]
        return (
            f"{offered.name} jumps from {values[at]:,.7g} at {label(merged.periods[at])} "
            f"to {values[at + 1]:,.7g} at {label(merged.periods[at + 1])}."
        )
    if typed and not link and merged.measure is Measure.LEVEL:
        restated = np.flatnonzero(touched & (np.abs(np.log(values / before)) > np.log(_TYPED_REVISION)))
        if len(restated):
            at = restated[0]
            return (
                f"{offered.name} is restated from {before[at]:,.7g} to {values[at]:,.7g} at "
                f"{label(merged.periods[at])}. If that is a new reference, drop this and publish with --link always."
            )
    return None
