"""The levels of an equity-release basis's assumptions at which a book's headroom would be gone."""

from dataclasses import dataclass
from enum import StrEnum


class Assumption(StrEnum):
    """What is varied. A real-world basis has no deferment rate, and so its growth rate is varied instead."""

    DEFERMENT_RATE = "deferment-rate"
    GROWTH_RATE = "growth-rate"
    VOLATILITY = "volatility"
    FALL_IN_PRICES = "fall-in-prices"


class SearchOutcome(StrEnum):
    """Whether there is a level at which the headroom would be gone."""

    FOUND = "found"
    NONE = "none"
    ALREADY_GONE = "already-gone"


@dataclass(frozen=True, slots=True, kw_only=True)
class BreakEven:
    """The level of one assumption at which the headroom would be gone, with everything else as it is.

    It is looked for from `assumed_pct` to `furthest_pct`. `break_even_pct` is None unless it was found.
    """

    assumption: Assumption
    assumed_pct: float
    furthest_pct: float
    outcome: SearchOutcome
    break_even_pct: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    """A step of the search: the headroom of the whole book with one assumption at one level."""

    assumption: Assumption
    level_pct: float
    headroom_pence: int
