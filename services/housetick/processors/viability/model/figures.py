"""Which figure a policy's index stands at, and against what base: statuses, splices and changes of reference."""

import math
from contextlib import suppress

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.market import Measure, stale_notes
from housetick.contracts.periods import Period, parse_period
from housetick.contracts.viability import IndexInput
from housetick.market.freshness import freshness_of
from housetick.market.market import Market
from housetick.market.series import STATUSES, Series
from housetick.processors.viability.model.policy import Index


class _MissingError(Exception):
    pass


def latest_figure(name: str, index: Index, market: Market) -> IndexInput:
    """`value` is as published. `base` is restated to the same series and reference."""
    try:
        return _latest(name, index, market)
    except _MissingError as why:
        return IndexInput(name, index.series, missing=str(why))


def _latest(name: str, index: Index, market: Market) -> IndexInput:
    names = index.chain
    chain = [_accepted(market, each, index) for each in names]
    # A successor takes over once it has an accepted figure from its link period on.
    reached = max(
        (
            at
            for at, (splice, series) in enumerate(zip(index.splices, chain[1:], strict=True), start=1)
            if series and series.frequency.last_day(series.periods[-1]) >= parse_period(splice.at).first_day
        ),
        default=0,
    )
    series = chain[reached]
    if series is None:
        published = market.series.get(index.series)
        why = (
            "is not an index"
            if published and published.measure is Measure.RATE
            else f"has no {' or '.join(index.statuses)} figure"
        )
        raise _MissingError(f'"{index.series}" {why if published else "has not been published"}.')

    base, notes = _base(index, chain[0])
    for at, splice in enumerate(index.splices[:reached]):
        old, new = (_figure_at(chain[side], names[side], splice.at, "the splice") for side in (at, at + 1))
        base *= new / old
        notes.append(f'"{splice.series}" is spliced on at {splice.at}, where {old:.10g} became {new:.10g}.')
    notes += [
        f'"{splice.series}" has no figure from {splice.at} yet, so is not spliced on.'
        for splice in index.splices[reached:]
    ]
    later = market.series[series.name].priced()
    if len(ahead := np.flatnonzero(later.periods > series.periods[-1])):
        passed = later.take(ahead[-1:]).observations()[0]
        notes.append(f"{passed.value:.10g} for {passed.period} is {passed.status}, and is not used.")
    notes += stale_notes([freshness_of(series, Period(series.frequency, int(series.periods[-1])), market)])
    seen = series.take(slice(-1, None)).observations()[0]
    return IndexInput(name, series.name, seen.period, seen.status, seen.value, base, notes=tuple(notes))


def _accepted(market: Market, name: str, index: Index) -> Series | None:
    series = market.series.get(name)
    if series is None or series.measure is not Measure.LEVEL:
        return None
    usable = np.array([status in index.statuses for status in STATUSES])[series.statuses] & ~np.isnan(series.values)
    if market.day:  # A forecast counts once its period has begun.
        future = series.periods > series.frequency.ordinal(market.day)
        usable &= ~(future & (series.statuses == STATUSES.index(Status.FORECAST)))
    return series.take(usable) if usable.any() else None


def _figure_at(series: Series | None, name: str, period: str, purpose: str) -> float:
    if series is not None and (figure := series.mean_in(parse_period(period))) is not None:
        return figure
    raise _MissingError(f'"{name}" has no accepted figure for {period}, which {purpose} needs.')


def _base(index: Index, series: Series | None) -> tuple[float, list[str]]:
    if index.base is None:
        assert index.base_period is not None
        return _figure_at(series, index.series, index.base_period, "the base"), []
    if series is None or not series.links:
        return index.base, []
    # A typed base is on one of the references that the series has had. Its own figure for the base period shows
    # which; without that, it is taken to be the first.
    factors = [math.prod(link.factor for link in series.links[skipped:]) for skipped in range(len(series.links) + 1)]
    factor = factors[0]
    if index.base_period:
        with suppress(_MissingError):
            ratio = _figure_at(series, index.series, index.base_period, "") / index.base
            factor = min(factors, key=lambda each: abs(math.log(each / ratio)))
    note = f"The series has been re-referenced, so the base of {index.base:.10g} is multiplied by {factor:.8g}."
    return index.base * factor, [note] * (factor != 1)
