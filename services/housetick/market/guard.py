"""The guard: the reasons to hold a release until an operator has looked at it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import NamedTuple

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.controls import Controls
from housetick.contracts.market import Link
from housetick.contracts.periods import Frequency, today
from housetick.market.cohorts import Cohort, cohorts_of, in_release_order
from housetick.market.jumps import doubts_about_figures
from housetick.market.market import Market
from housetick.market.mistimed import doubts_about_periods
from housetick.market.moves import LARGEST_FAMILY_MOVE_PCT, FamilyStep, family_steps, largest_rate_steps
from housetick.market.panel import Floats, Panel
from housetick.market.releases import Comparison, Offer
from housetick.market.updates import Update, updates_of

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
    cohorts = cohorts_of(offer.series, market.series)
    links = comparison.links
    if offer.is_from_a_file and (comparison.revised_observations or links):
        doubts += _older_vintage(cohorts)
    day = market.day or today()
    doubts += in_release_order(doubts_about_periods(cohort, day) for cohort in cohorts)[:_EXAMPLES]
    updates = updates_of(cohorts, links)
    doubts += _jumping_series(updates, links=links, typed=not offer.is_from_a_file)

    steps = family_steps(updates)
    large_steps = [step for step in steps if step.monthly_pct > LARGEST_FAMILY_MOVE_PCT]
    # The economy's series are not prices, and those in one table need have nothing in common.
    impossible_steps = [step for step in large_steps if step.is_impossible and offer.feed is not Feed.ECONOMY]
    doubts += [f"{step} No real market moves so fast." for step in impossible_steps[:_EXAMPLES]]
    for name, its_controls in controls.items():
        other_steps = [step for step in steps if step not in impossible_steps]
        findings = _beyond(its_controls, comparison, steps=other_steps, updates=updates)
        doubts += [f'{finding} The controls "{name}" hold that.' for finding in islice(findings, _EXAMPLES)]
    # The history of a series that is new has moved no result, and may be of one small place.
    moves_known_series = any(update.name(0) in market.series for update in updates)
    warnings = [str(step) for step in large_steps[:_EXAMPLES]] if moves_known_series and not doubts else []
    return Judgement(doubts=doubts, warnings=warnings)


def _beyond(
    controls: Controls, comparison: Comparison, *, steps: list[FamilyStep], updates: Iterable[Update]
) -> Iterator[str]:
    """Yield, in words, whatever about a release these controls do not allow."""
    if controls.hold_new_references and comparison.links:
        yield f"{min(comparison.links)} is on a new reference."
    if controls.monthly_move_pct is not None:
        yield from (str(step) for step in steps if step.monthly_pct > controls.monthly_move_pct)
    if controls.rate_move_points is not None:
        for step in largest_rate_steps(updates):
            if round(abs(step.points), 8) > controls.rate_move_points:
                yield f"{step.name} moves by {step.points:+.2f} points at {step.period}."


def _lost_series(offer: Offer, usual_series: int) -> list[str]:
    """Doubt an offer that lacks many of its layout's usual series, and over a third of them."""
    lost = usual_series - len(offer.series)
    if lost >= _MANY_SERIES and lost > usual_series / 3:
        return [f"It has {len(offer.series)} series, and the last release in this layout had {usual_series}."]
    return []


def _older_vintage(cohorts: list[Cohort]) -> list[str]:
    """Doubt a file that ends before what is known. Its revisions would put back figures that have been replaced."""
    columns: dict[str, Callable[[Panel], Floats]] = {
        "figures": lambda panel: panel.values,
        "volumes": lambda panel: panel.volumes,
    }
    for noun, figures_of in columns.items():
        offered_end = _latest_end([(cohort.frequency, cohort.offered) for cohort in cohorts], figures_of)
        known_end = _latest_end([(cohort.frequency, cohort.known) for cohort in cohorts], figures_of)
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


def _latest_end(panels: Iterable[tuple[Frequency, Panel]], figures_of: Callable[[Panel], Floats]) -> _End | None:
    ends = []
    for frequency, panel in panels:
        periods = panel.periods[~np.isnan(figures_of(panel)).all(axis=0)]
        if len(periods):
            last = int(periods[-1])
            ends.append(_End(last_day=frequency.last_day(last), label=frequency.label(last)))
    return max(ends, default=None)


def _jumping_series(updates: Iterable[Update], *, links: Mapping[str, Link], typed: bool) -> list[str]:
    doubts = in_release_order(doubts_about_figures(update, links=links, typed=typed) for update in updates)
    if len(doubts) > _EXAMPLES:
        return [*doubts[:_EXAMPLES], f"{len(doubts) - _EXAMPLES} more series jump likewise."]
    return doubts
