"""Telling whether an adopted target rested on a figure that has been withdrawn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from housetick.contracts.periods import parse_period
from housetick.contracts.viability import Target
from housetick.market.market import Market
from housetick.processors.viability.model.policy import Policy


@dataclass(frozen=True, slots=True, kw_only=True)
class Markets:
    """The market at four versions."""

    before_the_release: Market
    after_the_release: Market
    at_the_review: Market
    after_the_undo: Market


def rested_on_the_release(policy: Policy, reviewed: Target, markets: Markets) -> bool:
    """Say whether a review used a figure that came from the undone release, and that no longer stands."""
    for series, period in _figures_used(policy, reviewed):
        released = _figure(markets.after_the_release, series, period)
        if released is None or _are_equal(released, _figure(markets.before_the_release, series, period)):
            continue
        was_used = _are_equal(released, _figure(markets.at_the_review, series, period))
        still_stands = _are_equal(released, _figure(markets.after_the_undo, series, period))
        if was_used and not still_stands:
            return True
    return False


def _figures_used(policy: Policy, reviewed: Target) -> Iterator[tuple[str, str]]:
    """Yield the series and period of each index's latest figure, of its base, and of the splices that were in use."""
    for used in reviewed.inputs:
        index = policy.indices[used.name]
        if used.period:
            yield used.series, used.period
        if index.base is None and index.base_period:
            yield index.series, index.base_period
        for position, splice in enumerate(index.splices[: index.chain.index(used.series)]):
            yield index.chain[position], splice.at
            yield splice.series, splice.at


def _figure(market: Market, series_name: str, period: str) -> float | None:
    """Return a figure on its series' first scale, so that a later change of reference does not seem to move it."""
    series = market.find(series_name)
    figure = series.mean_in(parse_period(period)) if series else None
    if series is None or figure is None:
        return None
    return figure / math.prod(link.factor for link in series.links)


def _are_equal(figure: float, other: float | None) -> bool:
    return other is not None and math.isclose(figure, other)
