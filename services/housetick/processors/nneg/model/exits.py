"""When a loan ends. Each life is healthy, in care or dead, and nobody recovers (Andrews and Oberoi).

Two lives are independent, so their joint chain is the product of their own. A loan ends at a year's end.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.loans import OLDEST, YOUNGEST
from housetick.contracts.records import Given
from housetick.market.series import Floats, Ints

YEARS = OLDEST - YOUNGEST + 1
"""No loan lasts longer."""
NOBODY = 4 * YEARS
"""The second life of a loan that has one."""

_Chances = tuple[Annotated[float, Field(ge=0, le=1)], ...]


@dataclass(frozen=True, slots=True)
class LifeTable(Given):
    """One-year chances for each age from `first_age`. Younger lives take the first; nobody outlives the last."""

    title: str
    year: float | None
    """When these rates held, for improvement to run from."""
    first_age: int
    male: _Chances
    female: _Chances
    care: _Chances
    death_in_care: _Chances

    def __post_init__(self) -> None:
        if len({len(self.male), len(self.female), len(self.care), len(self.death_in_care)}) > 1 or not self.male:
            raise InputError("A life table needs each of its four rates for every age.")


@dataclass(frozen=True, slots=True)
class ExitModel:
    table: LifeTable
    mortality: float = 1.0
    care_entry: float = 1.0
    """Those two multiply the table's rates."""
    improvement: float = 0.0
    years_improved: float = 0.0
    prepayment: float = 0.0
    ends_at_first_death: bool = False

    def in_force(self, first: Ints, second: Ints) -> Floats:
        """For each pair of lives, the chance that the loan is still running after 0, 1, 2... YEARS years."""
        healthy, in_care = _states(self.table, self.mortality, self.care_entry, self.improvement, self.years_improved)
        if self.ends_at_first_death:
            alive = healthy + in_care
            running = alive[first] * alive[second] - in_care[first] * in_care[second]
        else:
            running = healthy[first] + healthy[second] * (1 - healthy[first])
        running[:, 0] = 1  # With every borrower already in care, it ends within the year.
        return np.asarray(running * (1 - self.prepayment) ** np.arange(YEARS + 1))


def life(age: ArrayLike, female: ArrayLike, in_care: ArrayLike = False) -> Ints:
    """The number by which the model knows a life."""
    ages = np.clip(age, YOUNGEST, OLDEST) - YOUNGEST
    return np.asarray(ages * 4 + np.multiply(female, 2) + in_care, dtype=np.int64)


@lru_cache(maxsize=32)
def _states(
    table: LifeTable, mortality: float, care_entry: float, improvement: float, years_improved: float
) -> tuple[Floats, Floats]:
    """For each life and year, the chances of being healthy and of being in care."""
    lives, last = np.arange(NOBODY), len(table.male) - 1
    healthy, in_care = np.zeros((2, NOBODY + 1, YEARS + 1))
    healthy[:-1, 0], in_care[:-1, 0] = 1 - lives % 2, lives % 2
    in_care[NOBODY] = 1  # Keeps no loan running, and never dies.
    deaths, entries, deaths_in_care = (
        np.array([table.male, table.female]),
        np.array(table.care),
        np.array(table.death_in_care),
    )
    for year in range(YEARS):
        ages = lives // 4 + YOUNGEST + year
        row = np.clip(ages - table.first_age, 0, last)
        scale = mortality * (1 - improvement) ** (years_improved + year)
        ends = (row == last) | (ages >= OLDEST)
        dies = np.where(ends, 1, np.minimum(deaths[lives // 2 % 2, row] * scale, 1))
        dies_in_care = np.clip(deaths_in_care[row] * scale, dies, 1)
        enters = np.minimum(entries[row] * care_entry, 1 - dies)
        healthy[:-1, year + 1] = healthy[:-1, year] * (1 - dies - enters)
        in_care[:-1, year + 1] = healthy[:-1, year] * enters + in_care[:-1, year] * (1 - dies_in_care)
    return healthy, in_care
