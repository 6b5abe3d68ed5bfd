"""Turning the cells of a life table into a chance for every age."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from housetick.contracts.errors import InputError
from housetick.market.series import Floats
from housetick.processors.nneg.readers import life_table_labels as labels
from housetick.processors.nneg.readers.life_table_sheet import DeathRates
from housetick.readers.tables import Column
from housetick.readers.tables.numbers import numbers

_HIGHEST_AGE = 130

# Every table must cover these two ages, because its rates are checked there.
_CHECKED_AGE = 80
_USUAL_AT_CHECKED_AGE = (0.01, 0.2)
"""The usual range of the chance of dying within a year. Outside it, the rates may be for several years."""
_TELLING_AGE = 95
_USUAL_AT_TELLING_AGE = (0.08, 0.7)
"""The usual range of that chance in old age. It is under tenfold, so it tells a column's unit: only one can fit."""

_AGES_FITTED = 10
_CHANCE_MARGIN = 1e-9
"""A chance is kept this far from 0 and 1, so that its force of mortality has a logarithm."""
_HIGHEST_LOG_FORCE = 5
"""Death is certain well before this, and the limit keeps the exponential from overflowing."""
_AGREEMENT = 1e-9
_PER_MILLE_SIGN = "\u2030"
_UNIT_NAMES = {100: "percent", 1000: "per 1,000", 10_000: "per 10,000", 100_000: "per 100,000"}


@dataclass(frozen=True, slots=True)
class Chances:
    """One-year chances at some ages. The ages are in rising order."""

    ages: Floats
    values: Floats

    def at(self, ages: Floats) -> Floats:
        """Interpolate between the ages that are given, and stay level beyond them."""
        return np.interp(ages, self.ages, self.values)

    def extended_to(self, ages: Floats) -> Floats:
        """Interpolate, but past the last age let the force of mortality grow as over the last ten (Gompertz's law)."""
        chances = self.at(ages)
        last_age = self.ages[-1]
        if ages[-1] <= last_age:
            return chances
        fitted = (ages > last_age - _AGES_FITTED) & (ages <= last_age)
        forces = -np.log1p(-np.clip(chances[fitted], _CHANCE_MARGIN, 1 - _CHANCE_MARGIN))
        slope, level = np.polyfit(ages[fitted], np.log(forces), deg=1)
        extended_forces = np.exp(np.minimum(level + slope * ages, _HIGHEST_LOG_FORCE))
        extended_chances = -np.expm1(-extended_forces)
        return np.where(ages > last_age, extended_chances, chances)

    def agrees_with(self, other: "Chances") -> bool:
        """Tell whether some other chances are the same as these, at these ages."""
        return np.allclose(self.values, other.at(self.ages), rtol=_AGREEMENT, atol=0)


@dataclass(frozen=True, slots=True, kw_only=True)
class CareRates:
    """The chances of entering long-term care, and of dying in it."""

    entry: Chances
    death: Chances


def read_deaths(rates: DeathRates) -> Chances:
    """Read the chances of dying, in whatever unit they are written, and note any that look unlikely."""
    written = _as_written(rates, rates.deaths)
    lives = _lives_per_death_rate(rates, written)
    deaths = _as_chances(rates, rates.deaths, written, lives=lives)
    chance = float(np.interp(_CHECKED_AGE, deaths.ages, deaths.values))
    least, most = _USUAL_AT_CHECKED_AGE
    if not least <= chance <= most:
        rates.deaths.note(
            f"it gives a chance of {chance:.3g} of dying at {_CHECKED_AGE}. Check that these are rates for one year."
        )
    return deaths


def read_care(rates: DeathRates) -> CareRates:
    """Read the care rates that are on the same rows as some death rates."""
    if rates.care is None or rates.death_in_care is None:
        raise InputError(f"{rates.table.sheet.name}: give both p_enter_ltc and p_death_in_ltc, or neither.")
    return CareRates(entry=_read_care_column(rates, rates.care), death=_read_care_column(rates, rates.death_in_care))


def _read_care_column(rates: DeathRates, column: Column) -> Chances:
    written = _as_written(rates, column)
    if _has_percent_signs(column):
        lives = 100
    elif written.values.max() > 1:
        lives = labels.lives_per_rate(column.heading) or 1
    else:
        lives = 1
        if labels.lives_per_rate(column.heading):
            column.note("no figure is above 1, so they are read as chances, whatever the heading says.")
    return _as_chances(rates, column, written, lives=lives)


def _as_written(rates: DeathRates, column: Column) -> Chances:
    """Return a column's figures in order of age, before its unit is known."""
    ages = _ages(rates)
    figures = _figures(column)
    column.reject(rates.rows & column.text.is_null(), "gives no rate")
    rates.table.raise_problems()
    in_order = pl.DataFrame({"age": ages, "figure": figures}).filter(rates.rows).sort("age")
    if in_order["age"][0] > _CHECKED_AGE or in_order["age"][-1] < _TELLING_AGE:
        raise InputError(
            f"{rates.ages.place}: a life table must run from {_CHECKED_AGE} or younger to {_TELLING_AGE} or older."
        )
    return Chances(ages=in_order["age"].to_numpy(), values=in_order["figure"].to_numpy())


def _figures(column: Column) -> pl.Series:
    """Return a column's numbers, without any per-mille signs."""
    return numbers(replace(column, cells=column.cells.str.replace(_PER_MILLE_SIGN, "", literal=True)))


def _ages(rates: DeathRates) -> pl.Series:
    """Return the age on each row, and reject any that is missing, impossible or repeated."""
    column = rates.ages
    # The last age is often written as 110+.
    ages = numbers(replace(column, cells=column.cells.str.replace(r"\+\s*$", "")))
    column.reject(rates.rows & column.text.is_null(), "gives no age")
    is_impossible = (ages % 1 != 0) | ~ages.is_between(0, _HIGHEST_AGE)
    column.reject(rates.rows & is_impossible, f"is not a whole age from 0 to {_HIGHEST_AGE}")
    own_ages = ages.set(~rates.rows, None)
    column.reject(
        own_ages.is_not_null() & ~own_ages.is_first_distinct(),
        "is on an earlier row too. Keep one row for each age, sex and period",
    )
    return ages


def _has_percent_signs(column: Column) -> bool:
    return bool(column.text.str.contains("%", literal=True).any())


def _lives_per_death_rate(rates: DeathRates, written: Chances) -> int:
    """Settle the unit of a whole column: by what it says, or else by the size of its figures in old age."""
    if _has_percent_signs(rates.deaths):
        return 100
    in_old_age = float(np.interp(_TELLING_AGE, written.ages, written.values))
    if in_old_age <= 1:
        # A spreadsheet stores a cell that it shows as 25% as 0.25.
        if labels.lives_per_rate(rates.deaths.heading):
            rates.deaths.note("the figures are too small for the unit in the heading, so they are read as chances.")
        return 1
    if rates.lives_per_rate:
        return rates.lives_per_rate
    least, most = _USUAL_AT_TELLING_AGE
    for lives in _UNIT_NAMES:
        if least <= in_old_age / lives <= most:
            return lives
    return 1


def _as_chances(rates: DeathRates, column: Column, written: Chances, *, lives: int) -> Chances:
    """Divide figures by the number of lives that they are for, and reject any that cannot then be a chance."""
    figures = _figures(column)
    if lives == 1:
        cause = 'is not a chance from 0 to 1. If the column has a unit, put it in the heading, as in "qx per 1000"'
    else:
        cause = f"is not from 0 to {lives:,}, and the column is read as {_UNIT_NAMES[lives]}"
        column.note(f"read as {_UNIT_NAMES[lives]}.")
    column.reject(rates.rows & ~figures.is_between(0, lives), cause)
    if _has_percent_signs(column):
        unsigned = ~column.text.str.contains("%", literal=True) & (figures != 0)
        column.reject(rates.rows & unsigned, "has no percent sign, and others in its column do")
    rates.table.raise_problems()
    return Chances(ages=written.ages, values=written.values / lives)
