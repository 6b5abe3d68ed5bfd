"""From the cells of a life table to a chance for every age."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from housetick.contracts.errors import InputError
from housetick.market.series import Floats
from housetick.processors.nneg.readers import life_table_labels as labels
from housetick.processors.nneg.readers.life_table_sheet import DeathRates
from housetick.readers.tables import Column
from housetick.readers.tables.numbers import numbers

_AGES_FITTED = 10
_TELLING_AGE = 95
_USUAL_AT_TELLING_AGE = (0.08, 0.7)
"""The chance of dying within a year at that age. The range is under tenfold, so only one unit can fit it."""
_USUAL_AT_80 = (0.01, 0.2)
_UNIT_NAMES = {100: "percent", 1000: "per 1,000", 10_000: "per 10,000", 100_000: "per 100,000"}


@dataclass(frozen=True, slots=True)
class Chances:
    """One-year chances at some ages, which rise."""

    ages: Floats
    values: Floats

    def at(self, ages: Floats) -> Floats:
        """Interpolate between the ages that are given, and stay level beyond them."""
        return np.interp(ages, self.ages, self.values)

    def extended_to(self, ages: Floats) -> Floats:
        """As `at`, but past the last age the force of mortality grows as over the last ten (Gompertz's law)."""
        chances = self.at(ages)
        last_age = self.ages[-1]
        if ages[-1] <= last_age:
            return chances
        fitted = (ages > last_age - _AGES_FITTED) & (ages <= last_age)
        log_force = np.log(-np.log1p(-np.clip(chances[fitted], 1e-9, 1 - 1e-9)))
        slope, level = np.polyfit(ages[fitted], log_force, 1)
        return np.where(ages > last_age, -np.expm1(-np.exp(np.minimum(level + slope * ages, 5))), chances)


def read_deaths(run: DeathRates) -> Chances:
    written = _as_written(run, run.deaths)
    lives = _lives_per_death_rate(run, written)
    deaths = _as_chances(run, run.deaths, written, lives=lives)
    at_80 = float(np.interp(80, deaths.ages, deaths.values))
    if not _USUAL_AT_80[0] <= at_80 <= _USUAL_AT_80[1]:
        run.deaths.note(f"it gives a chance of {at_80:.3g} of dying at 80. Check that these are rates for one year.")
    return deaths


def read_care(run: DeathRates, column: Column) -> Chances:
    """Read the chances of entering care, or of dying in it, from the same rows as some death rates."""
    written = _as_written(run, column)
    if _has_percent_signs(column):
        lives = 100
    elif written.values.max() > 1:
        lives = labels.lives_per_rate(column.heading) or 1
    else:
        lives = 1
        if labels.lives_per_rate(column.heading):
            column.note("no figure is above 1, so they are read as chances, whatever the heading says.")
    return _as_chances(run, column, written, lives=lives)


def _as_written(run: DeathRates, column: Column) -> Chances:
    ages = _ages(run)
    figures = _figures(column)
    column.reject(run.rows & column.text.is_null(), "gives no rate")
    run.table.raise_problems()
    in_order = pl.DataFrame({"age": ages, "figure": figures}).filter(run.rows).sort("age")
    if in_order["age"][0] > 80 or in_order["age"][-1] < _TELLING_AGE:
        raise InputError(f"{run.ages.place}: a life table must run from 80 or younger to {_TELLING_AGE} or older.")
    return Chances(ages=in_order["age"].to_numpy(), values=in_order["figure"].to_numpy())


def _figures(column: Column) -> pl.Series:
    """Return a column's numbers, without any per-mille signs."""
    return numbers(replace(column, cells=column.cells.str.replace("\u2030", "", literal=True)))


def _ages(run: DeathRates) -> pl.Series:
    column = run.ages
    # The last age is often written as 110+.
    ages = numbers(replace(column, cells=column.cells.str.replace(r"\+\s*$", "")))
    column.reject(run.rows & column.text.is_null(), "gives no age")
    column.reject(run.rows & ((ages % 1 != 0) | ~ages.is_between(0, 130)), "is not a whole age from 0 to 130")
    own_ages = ages.set(~run.rows, None)
    column.reject(
        own_ages.is_not_null() & ~own_ages.is_first_distinct(),
        "is on an earlier row too. Keep one row for each age, sex and period",
    )
    return ages


def _has_percent_signs(column: Column) -> bool:
    return bool(column.text.str.contains("%", literal=True).any())


def _lives_per_death_rate(run: DeathRates, written: Chances) -> int:
    """Settle the unit of a whole column: by what it says, or else by the size of its figures in old age."""
    if _has_percent_signs(run.deaths):
        return 100
    in_old_age = float(np.interp(_TELLING_AGE, written.ages, written.values))
    if in_old_age <= 1:
        # A spreadsheet stores a cell that it shows as 25% as 0.25.
        if labels.lives_per_rate(run.deaths.heading):
            run.deaths.note("the figures are too small for the unit in the heading, so they are read as chances.")
        return 1
    if run.lives_per_rate:
        return run.lives_per_rate
    least, most = _USUAL_AT_TELLING_AGE
    return next((lives for lives in _UNIT_NAMES if least <= in_old_age / lives <= most), 1)


def _as_chances(run: DeathRates, column: Column, written: Chances, *, lives: int) -> Chances:
    figures = _figures(column)
    if lives == 1:
        cause = 'is not a chance from 0 to 1. If the column has a unit, put it in the heading, as in "qx per 1000"'
    else:
        cause = f"is not from 0 to {lives:,}, and the column is read as {_UNIT_NAMES[lives]}"
        column.note(f"read as {_UNIT_NAMES[lives]}.")
    column.reject(run.rows & ~figures.is_between(0, lives), cause)
    if _has_percent_signs(column):
        unsigned = ~column.text.str.contains("%", literal=True) & (figures != 0)
        column.reject(run.rows & unsigned, "has no percent sign, and others in its column do")
    run.table.raise_problems()
    return Chances(ages=written.ages, values=written.values / lives)
