"""The guard: the reasons to hold a release until an operator has looked at it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import NamedTuple

from housetick.contracts.choices import Feed
from housetick.contracts.controls import Controls
from housetick.market.jumps import doubt_about_figures
from housetick.market.market import Market
from housetick.market.mistimed import doubt_about_periods
from housetick.market.moves import (
    LARGEST_FAMILY_MOVE_PCT,
    FamilyStep,
    Update,
    family_steps,
    largest_rate_step,
)
from housetick.market.releases import Comparison, Offer
from housetick.market.series import Floats, Series

_MANY_SERIES = 10
_EXAMPLES = 3
"""The most series that are named for each kind of doubt."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Judgement:
    doubts: list[str]
    """Each reason to hold an offer, in words. With none, it can be released."""
    warnings: list[str]


def doubts_about(market: Market, offer: Offer, comparison: Comparison, usual_series: int = 0) -> list[str]:
    """Return each reason that any system would have to hold an offer, whatever its controls."""
    return judgement_on(market, offer, comparison, usual_series=usual_series, controls={}).doubts


def judgement_on(
    market: Market, offer: Offer, comparison: Comparison, *, usual_series: int, controls: Mapping[str, Controls]
) -> Judgement:
    """Judge an offer.

    `usual_series` is how many series the last accepted release in this layout had, and `controls` are those that cover
    its feed, by name.
    """
    doubts = list(offer.doubts)
    if not comparison.changes:
        return Judgement(doubts=doubts, warnings=[])
    doubts += _lost_series(offer, usual_series)
    if offer.is_from_a_file and (comparison.revised_observations or comparison.links):
        doubts += _older_vintage(market, offer)
    doubts += _mistimed_series(market, offer)
    updates = _updates(market, offer, comparison)
    doubts += _jumping_series(offer, comparison, updates)

    steps = family_steps(updates.values())
    large_steps = [step for step in steps if step.monthly_pct > LARGEST_FAMILY_MOVE_PCT]
    # The economy's series are not prices, and those in one table need have nothing in common.
    impossible_steps = [step for step in large_steps if step.is_impossible and offer.feed is not Feed.ECONOMY]
    doubts += [f"{step} No real market moves so fast." for step in impossible_steps[:_EXAMPLES]]
    for name, its_controls in controls.items():
        other_steps = [step for step in steps if step not in impossible_steps]
        findings = _beyond(its_controls, comparison, steps=other_steps, updates=updates.values())
        doubts += [f'{finding} The controls "{name}" hold that.' for finding in islice(findings, _EXAMPLES)]
    # The history of a series that is new has moved no result, and may be of one small place.
    moves_known_series = any(update.known for update in updates.values())
    warnings = [str(step) for step in large_steps[:_EXAMPLES]] if moves_known_series and not doubts else []
    return Judgement(doubts=doubts, warnings=warnings)


def _updates(market: Market, offer: Offer, comparison: Comparison) -> dict[str, Update]:
    """Return, by name, each series for which the offer has a value, before and after."""
    links = comparison.links
    updates = {}
    for series in offer.series:
        priced = series.priced()
        if len(priced.periods):
            known = market.series.get(series.name)
            merged = known.updated(priced, links.get(series.name)).priced() if known else priced
            updates[series.name] = Update(known=known, merged=merged)
    return updates


def _beyond(
    controls: Controls, comparison: Comparison, *, steps: list[FamilyStep], updates: Iterable[Update]
) -> Iterator[str]:
    """Yield, in words, whatever about a release these controls do not allow."""
    if controls.hold_new_references and comparison.links:
        yield f"{min(comparison.links)} is on a new reference."
    if controls.monthly_move_pct is not None:
        yield from (str(step) for step in steps if step.monthly_pct > controls.monthly_move_pct)
    if controls.rate_move_points is not None:
        for update in updates:
            step = largest_rate_step(update)
            if step and round(abs(step.points), 8) > controls.rate_move_points:
                yield f"{update.merged.name} moves by {step.points:+.2f} points at {step.period}."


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


def _jumping_series(offer: Offer, comparison: Comparison, updates: Mapping[str, Update]) -> list[str]:
    links = comparison.links
    typed = not offer.is_from_a_file
    doubts = []
    for series in offer.series:
        update = updates.get(series.name)
        if update and (doubt := doubt_about_figures(series, update, link=links.get(series.name), typed=typed)):
            doubts.append(doubt)
    if len(doubts) > _EXAMPLES:
        return [*doubts[:_EXAMPLES], f"{len(doubts) - _EXAMPLES} more series jump likewise."]
    return doubts
