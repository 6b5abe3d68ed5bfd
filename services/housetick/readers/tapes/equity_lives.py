"""The columns of an equity-release tape that describe its one or two borrowers."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.loans import DAYS_A_YEAR, OLDEST, YOUNGEST
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.dates import days
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells as cells

_FACTS = {
    "born": ("born", "date of birth", "dob", "birth date"),
    "age": ("age", "current age"),
    "sex": ("sex", "gender"),
    "in_care": ("in care", "in long term care", "ltc flag"),
    "care_date": ("care date", "care entry date", "ltc date", "date of ltc", "date into care"),
    "dead": ("dead", "deceased"),
    "death_date": ("death date", "date of death", "dod"),
}
_PEOPLE = ("borrower", "life", "customer", "applicant", "client", "policyholder")
_FEMALE = dict.fromkeys(("f", "female", "woman"), True) | dict.fromkeys(("m", "male", "man"), False)
_MOST_YEARS_APART = 1.5
"""An age in whole years can be this far from the one that a date of birth gives, and still agree with it."""


def _headings(names: tuple[str, ...], number: int) -> list[str]:
    """Give the ways in which tapes head one fact about the first or second life, best first."""
    ordinals = ("first", "1st") if number == 1 else ("second", "2nd")
    people = [f"{person} {number}" for person in _PEOPLE]
    people += [f"{ordinal} {person}" for ordinal in ordinals for person in _PEOPLE]
    headings = [f"{name} {number}" for name in names]
    headings += [f"{person} {name}" for person in people for name in names]
    headings += [f"{name} {person}" for person in people for name in names]
    if number == 1:
        return [*headings, *names, *(f"{person} {name}" for person in _PEOPLE for name in names)]
    partners = ("partner", "spouse", "joint borrower", "second")
    return [*headings, *(f"{partner} {name}" for partner in partners for name in names)]


LIFE_HEADINGS = {f"{fact}_{number}": _headings(names, number) for fact, names in _FACTS.items() for number in (1, 2)}


def read_lives(table: Table, columns: Mapping[str, Column], on: pl.Series) -> dict[str, pl.Series]:
    """Give `born`, `female` and `in_care` for lives 1 and 2. A borrower who has died is left out.

    Ages are as on the days in `on`. The survivor of a couple is always life 1.
    """
    first = _life(table, columns, number=1, on=on)
    second = _life(table, columns, number=2, on=on)
    has_survivor = second["named"] & ~second["dead"]
    for fact in ("death_date", "dead"):
        if column := columns.get(f"{fact}_1"):
            died = first["dead"] & column.text.is_not_null()
            column.reject(
                died & ~has_survivor, "leaves no living borrower, so the loan is due and has no guarantee to price"
            )
            if plain(column.heading) in map(plain, _FACTS[fact]):
                column.reject(
                    died & second["named"], f'does not say who died. Head the column "{fact}_1" or "{fact}_2"'
                )

    lives = {}
    both_live = ~first["dead"] & ~second["dead"]
    for fact in ("born", "female", "in_care"):
        lives[f"{fact}_1"] = second[fact].zip_with(first["dead"], first[fact])
        lives[f"{fact}_2"] = pl.select(pl.when(both_live).then(second[fact])).to_series()
    return lives


def _life(table: Table, columns: Mapping[str, Column], *, number: int, on: pl.Series) -> pl.DataFrame:
    """Give `born`, `female`, `in_care` and `dead` for one life, and whether the row has `named` such a life."""
    facts = {fact: columns[f"{fact}_{number}"] for fact in _FACTS if f"{fact}_{number}" in columns}
    dead = _has_happened(table, flag=facts.get("dead"), day=facts.get("death_date"))
    in_care = _has_happened(table, flag=facts.get("in_care"), day=facts.get("care_date"))
    sex = facts.get("sex")
    column = facts.get("born") or facts.get("age")
    if column is None:
        if other := sex or (in_care.any() and (facts.get("in_care") or facts.get("care_date"))):
            raise InputError(f"{other.place}: this life has no age. Add the column born_{number} or age_{number}.")
        absent = pl.DataFrame({"named": cells.no_rows(table), "dead": dead})
        return absent.with_columns(
            born=pl.lit(None, pl.Date), female=pl.lit(None, pl.Boolean), in_care=pl.lit(None, pl.Boolean)
        )

    named = column.text.is_not_null()
    if age := facts.get("age"):
        named |= age.text.is_not_null()
    years = _ages(born=facts.get("born"), age=facts.get("age"), on=on, dead=dead)
    if number == 1:
        column.reject(~named & ~dead, "gives no age")
    else:
        column.reject(~named & ~dead & in_care, "gives no age, though the life is in care")
    if sex:
        female = cells.coded(sex, _FEMALE, "male or female")
        sex.reject(named & ~dead & sex.text.is_null(), "gives no sex")
        if number == 2:
            column.reject(~named & ~dead & sex.text.is_not_null(), "gives no age, though there is a sex")
    else:
        female = pl.repeat(True, len(table), eager=True)
        column.note(f"with no sex_{number} beside it, each is taken to be a woman, whose loan lasts longer.")
    born = (on.cast(pl.Int64) - (years * DAYS_A_YEAR).round().cast(pl.Int64)).cast(pl.Date)
    return pl.DataFrame({"named": named, "dead": dead, "born": born, "female": female, "in_care": in_care})


def _has_happened(table: Table, *, flag: Column | None, day: Column | None) -> pl.Series:
    """Mark the rows where a yes, or a date, records a death or a move into care."""
    happened = cells.no_rows(table)
    if flag:
        happened |= cells.flags(flag).fill_null(False)
    if day:
        happened |= cells.dates(day).is_not_null()
    return happened


def _ages(*, born: Column | None, age: Column | None, on: pl.Series, dead: pl.Series) -> pl.Series:
    """Give ages in years, from the date of birth where a row has one. An impossible age is rejected, and is null."""
    years = pl.repeat(None, len(on), dtype=pl.Float64, eager=True)
    if born:
        years = _possible(born, (on.cast(pl.Int64) - days(born).cast(pl.Int64)) / DAYS_A_YEAR, dead)
    if age is None:
        return years
    if born:
        has_birth = born.text.is_not_null()
        stated = age.text.cast(pl.Float64, strict=False)
        differs = (stated - years).abs() > _MOST_YEARS_APART
        age.note_rows(differs & ~dead, "the age does not agree with the date of birth", "The date of birth is used.")
        age = replace(age, cells=age.cells.set(has_birth, None))
    return years.fill_null(_possible(age, numbers(age), dead))


def _possible(column: Column, years: pl.Series, dead: pl.Series) -> pl.Series:
    possible = years.round().is_between(YOUNGEST, OLDEST)
    column.reject(~possible & ~dead, f"does not give an age from {YOUNGEST} to {OLDEST}")
    return years.set(~possible.fill_null(False), None)
