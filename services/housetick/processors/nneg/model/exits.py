"""When a loan ends, by Andrews and Oberoi's model. Each life is healthy, in care or dead, and nobody recovers.

Two lives are independent, so their joint chances are products of their own. A loan ends at a year's end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from housetick.contracts.choices import Sex
from housetick.contracts.errors import InputError
from housetick.contracts.loans import OLDEST, YOUNGEST
from housetick.contracts.records import Given
from housetick.market.series import Floats, Ints

_AGE_COUNT = OLDEST - YOUNGEST + 1
MOST_YEARS = _AGE_COUNT
"""No loan lasts longer than it takes the youngest borrower to pass the oldest age."""

# Every kind of life has a number, which is its row in the model's arrays. Each age has four: a healthy man, a man in
# care, a healthy woman and a woman in care.
_LIVES_PER_SEX = 2
_LIVES_PER_AGE = 4
_LIFE_COUNT = _LIVES_PER_AGE * _AGE_COUNT
NOBODY = _LIFE_COUNT
"""The number of the second life, on a loan that has only one borrower."""

_Chances = tuple[Annotated[float, Field(ge=0, le=1)], ...]


@dataclass(frozen=True, slots=True)
class LifeTable(Given):
    """One-year chances for each age from `first_age`. Younger lives take the first; nobody outlives the last."""

    title: str
    year: float | None
    """The time at which these rates held. Improvement runs from then."""
    first_age: int
    male: _Chances
    """A healthy man's chance of dying."""
    female: _Chances
    """A healthy woman's chance of dying."""
    care: _Chances
    """A healthy person's chance of entering long-term care."""
    death_in_care: _Chances

    def __post_init__(self) -> None:
        lengths = {len(self.male), len(self.female), len(self.care), len(self.death_in_care)}
        if len(lengths) > 1 or not self.male:
            raise InputError("A life table needs each of its four rates for every age.")


def life_number(*, age: ArrayLike, female: ArrayLike, in_care: ArrayLike = False) -> Ints:
    """Return the number by which the model knows a life, or the numbers of several."""
    years_over_youngest = np.clip(age, YOUNGEST, OLDEST) - YOUNGEST
    number = years_over_youngest * _LIVES_PER_AGE + np.multiply(female, _LIVES_PER_SEX) + in_care
    return np.asarray(number, dtype=np.int64)


class Lives(NamedTuple):
    """The numbers of a loan's two lives. `second` is NOBODY for a single borrower."""

    first: int
    second: int


def lives_of(*, ages: Sequence[int], sexes: Sequence[Sex], second_in_care: bool = False) -> Lives:
    """Return the numbers by which the model knows one borrower, or two."""
    first = int(life_number(age=ages[0], female=sexes[0] is Sex.FEMALE))
    if len(ages) == 1:
        return Lives(first=first, second=NOBODY)
    second = int(life_number(age=ages[1], female=sexes[1] is Sex.FEMALE, in_care=second_in_care))
    return Lives(first=first, second=second)


@dataclass(frozen=True, slots=True, kw_only=True)
class ExitModel:
    """A life table, and the other assumptions that decide when a loan ends. All of them are fractions."""

    table: LifeTable
    mortality: float = 1.0
    """This multiplies the table's chances of dying."""
    care_entry: float = 1.0
    """This multiplies the table's chances of entering care."""
    improvement: float = 0.0
    """The yearly fall in mortality."""
    years_improved: float = 0.0
    """The years of improvement between the table and the loan's first year."""
    prepayment: float = 0.0
    """The share of loans that are repaid early each year."""
    ends_at_first_death: bool = False

    def running_chances(self, first: Ints, second: Ints) -> Floats:
        """Return a row for each pair of lives: the chance that their loan is still running after 0, 1, 2... years."""
        healthy, in_care = _state_chances(
            table=self.table,
            mortality=self.mortality,
            care_entry=self.care_entry,
            improvement=self.improvement,
            years_improved=self.years_improved,
        )
        if self.ends_at_first_death:
            # It runs while both are alive, unless both are in care.
            alive = healthy + in_care
            running = alive[first] * alive[second] - in_care[first] * in_care[second]
        else:
            # It runs while either is healthy.
            running = healthy[first] + healthy[second] * (1 - healthy[first])
        # Every loan is running today. With every borrower already in care, it ends within the year.
        running[:, 0] = 1
        not_prepaid = (1 - self.prepayment) ** np.arange(MOST_YEARS + 1)
        return np.asarray(running * not_prepaid)


class _StateChances(NamedTuple):
    """The chance of being in each living state. A row is a life, and a column is a number of years from today."""

    healthy: Floats
    in_care: Floats


@lru_cache(maxsize=32)
def _state_chances(
    *, table: LifeTable, mortality: float, care_entry: float, improvement: float, years_improved: float
) -> _StateChances:
    """Follow every kind of life, a year at a time."""
    years_over_youngest, within_age = np.divmod(np.arange(_LIFE_COUNT), _LIVES_PER_AGE)
    is_female, starts_in_care = np.divmod(within_age, _LIVES_PER_SEX)

    healthy = np.zeros((_LIFE_COUNT + 1, MOST_YEARS + 1))
    in_care = np.zeros((_LIFE_COUNT + 1, MOST_YEARS + 1))
    people = slice(_LIFE_COUNT)
    healthy[people, 0] = 1 - starts_in_care
    in_care[people, 0] = starts_in_care
    # A missing second life is in care for ever, so it neither keeps a loan running nor ends one by dying.
    in_care[NOBODY] = 1

    deaths_by_sex = np.array([table.male, table.female])
    care_entries = np.array(table.care)
    deaths_in_care = np.array(table.death_in_care)
    last_row = len(table.male) - 1
    for year in range(MOST_YEARS):
        ages = years_over_youngest + YOUNGEST + year
        rows = np.clip(ages - table.first_age, 0, last_row)
        mortality_scale = mortality * (1 - improvement) ** (years_improved + year)

        dies = np.minimum(deaths_by_sex[is_female, rows] * mortality_scale, 1)
        is_last_year = (rows == last_row) | (ages >= OLDEST)
        dies = np.where(is_last_year, 1, dies)
        # Nobody is safer in care than at home.
        dies_in_care = np.clip(deaths_in_care[rows] * mortality_scale, dies, 1)
        enters_care = np.minimum(care_entries[rows] * care_entry, 1 - dies)

        healthy[people, year + 1] = healthy[people, year] * (1 - dies - enters_care)
        in_care[people, year + 1] = healthy[people, year] * enters_care + in_care[people, year] * (1 - dies_in_care)
    return _StateChances(healthy=healthy, in_care=in_care)
