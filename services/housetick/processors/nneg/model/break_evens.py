"""Searching for the level of an assumption at which a book's headroom would be gone.

Each trial needs a pass over the whole book, whose shards may be with several workers. So a search keeps no state. It is
run again from the start on the trials so far, and stops at the first level that has not been tried.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from housetick.contracts.break_evens import Assumption, BreakEven, SearchOutcome, Trial
from housetick.processors.nneg.model.basis import Approach, Basis, Stress

# The rates and the volatility are searched as far as a basis could set them.
_HIGHEST_DEFERMENT_PCT = 40.0
_LOWEST_GROWTH_PCT = -20.0
_HIGHEST_VOLATILITY_PCT = 100.0
_LARGEST_FALL_PCT = 99.0
_TOLERANCE_PCT = 1e-7


class _NotTriedError(Exception):
    def __init__(self, level_pct: float) -> None:
        self.level_pct = level_pct


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    """The range in which one assumption is searched. The loans' value never rises on the way to its far end."""

    assumption: Assumption
    assumed_pct: float
    furthest_pct: float

    def stress_at(self, level_pct: float, start: Stress) -> Stress:
        """Return a stress that is `start` with the assumption moved to a level."""
        points = level_pct - self.assumed_pct
        match self.assumption:
            case Assumption.DEFERMENT_RATE:
                return replace(start, deferment_points=points)
            case Assumption.GROWTH_RATE:
                return replace(start, deferment_points=-points)
            case Assumption.VOLATILITY:
                return replace(start, volatility_points=points)
            case Assumption.FALL_IN_PRICES:
                return replace(start, house_prices_pct=-points)

    def next_level(self, trials: Sequence[Trial]) -> float | None:
        """Return the level to try next, or None if these trials settle the search."""
        try:
            self.break_even(trials)
        except _NotTriedError as wanted:
            return wanted.level_pct
        return None

    def break_even(self, trials: Sequence[Trial]) -> BreakEven:
        """Return the result of a search that its trials have settled."""
        tried = {trial.level_pct: trial.headroom_pence for trial in trials if trial.assumption is self.assumption}

        def headroom_at(level_pct: float) -> int:
            if level_pct not in tried:
                raise _NotTriedError(level_pct)
            return tried[level_pct]

        break_even_pct = None
        if headroom_at(self.assumed_pct) <= 0:
            outcome = SearchOutcome.ALREADY_GONE
        elif headroom_at(self.furthest_pct) > 0:
            outcome = SearchOutcome.NONE
        else:
            outcome = SearchOutcome.FOUND
            break_even_pct = float(brentq(headroom_at, self.assumed_pct, self.furthest_pct, xtol=_TOLERANCE_PCT))
        return BreakEven(
            assumption=self.assumption,
            assumed_pct=self.assumed_pct,
            furthest_pct=self.furthest_pct,
            outcome=outcome,
            break_even_pct=break_even_pct,
        )


def searches_for(basis: Basis) -> tuple[Search, ...]:
    if basis.approach is Approach.DEFERMENT:
        rate = Search(
            assumption=Assumption.DEFERMENT_RATE,
            assumed_pct=basis.deferment_pct or 0.0,
            furthest_pct=_HIGHEST_DEFERMENT_PCT,
        )
    else:
        rate = Search(
            assumption=Assumption.GROWTH_RATE, assumed_pct=basis.growth_pct or 0.0, furthest_pct=_LOWEST_GROWTH_PCT
        )
    return (
        rate,
        Search(
            assumption=Assumption.VOLATILITY, assumed_pct=basis.volatility_pct, furthest_pct=_HIGHEST_VOLATILITY_PCT
        ),
        Search(assumption=Assumption.FALL_IN_PRICES, assumed_pct=0.0, furthest_pct=_LARGEST_FALL_PCT),
    )
