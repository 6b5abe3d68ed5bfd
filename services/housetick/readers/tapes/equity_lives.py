"""The columns of an equity-release tape that describe its one or two borrowers, whom actuaries call lives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import BORROWER_NUMBERS, COLUMN_NAMED, Group, columns_in
from housetick.contracts.loan_headings import one_of, phrases
from housetick.contracts.loans import DAYS_A_YEAR, OLDEST, YOUNGEST
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.dates import days
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells
from housetick.readers.tapes.headings import Headings
from housetick.readers.tapes.units import read_as

_FACTS: Headings = {
    "born": COLUMN_NAMED["born"].headings,
    "age": one_of("age, current age"),
    "sex": COLUMN_NAMED["female"].headings,
    "in_care": COLUMN_NAMED["in_care"].headings,
    "care_date": one_of("care date, care entry date, ltc date, date of ltc, date into care"),
    "dead": one_of("dead, deceased"),
    "death_date": one_of("death date, date of death, dod"),
}
"""What a tape can say about a life, with the names for each fact. A heading adds which life it is about."""
_WORDS_FOR_BORROWER = one_of("borrower, life, customer, applicant, client, policyholder")
_WORDS_FOR_PARTNER = one_of("partner, spouse, joint borrower, second")
_ORDINALS = {1: ("first", "1st"), 2: ("second", "2nd")}
_MOST_YEARS_APART = 1.5
"""An age in whole years can be this far from the one that a date of birth gives, and still agree with it."""


def _headings(names: Sequence[str], number: int) -> tuple[str, ...]:
    """Return the ways in which tapes head one fact about the first or second life, best first."""
    people = (*phrases(_WORDS_FOR_BORROWER, [str(number)]), *phrases(_ORDINALS[number], _WORDS_FOR_BORROWER))
    headings = [*phrases(names, [str(number)]), *phrases(people, names)]
    for person in people:
        headings += phrases(names, [person])
    if number == 1:
        # A heading that does not say which life it means is about the first.
        return (*headings, *names, *phrases(_WORDS_FOR_BORROWER, names))
    return (*headings, *phrases(_WORDS_FOR_PARTNER, names))


def _life_headings() -> Headings:
    headings = {}
    for fact, names in _FACTS.items():
        for number in BORROWER_NUMBERS:
            headings[f"{fact}_{number}"] = _headings(names, number)
    return headings


LIFE_HEADINGS = _life_headings()


@dataclass(frozen=True, slots=True, kw_only=True)
class _Life:
    """What each row of a tape says about its first borrower, or about its second."""

    present: pl.Series
    """Whether the row has such a borrower, which it shows by giving an age or a date of birth."""
    dead: pl.Series
    stored: Mapping[str, pl.Series]
    """The values for a book's columns about a borrower, by name."""


def read_lives(table: Table, columns: Mapping[str, Column], *, balance_dates: pl.Series) -> dict[str, pl.Series]:
    """Return a book's columns about borrowers 1 and 2, by name. Ages on the tape are as on the balance dates.

    A borrower who has died is left out, and the survivor of a couple is always borrower 1.
    """
    first = _read_life(table, columns, number=1, balance_dates=balance_dates)
    second = _read_life(table, columns, number=2, balance_dates=balance_dates)
    _check_deaths(columns, first=first, second=second)

    lives = {}
    both_live = ~first.dead & ~second.dead
    for column in columns_in(Group.BORROWER):
        of_first = first.stored[column.name]
        of_second = second.stored[column.name]
        lives[column.name_for_borrower(1)] = of_second.zip_with(first.dead, of_first)
        lives[column.name_for_borrower(2)] = pl.select(pl.when(both_live).then(of_second)).to_series()
    return lives


def _check_deaths(columns: Mapping[str, Column], *, first: _Life, second: _Life) -> None:
    """Reject a loan whose borrowers have all died, and a death that could be that of either of a couple."""
    has_survivor = second.present & ~second.dead
    for fact in ("death_date", "dead"):
        column = columns.get(f"{fact}_1")
        if column is None:
            continue
        died = first.dead & column.text.is_not_null()
        column.reject(
            died & ~has_survivor, "leaves no living borrower, so the loan is due and has no guarantee to price"
        )
        heading_names_nobody = plain(column.heading) in map(plain, _FACTS[fact])
        if heading_names_nobody:
            column.reject(died & second.present, f'does not say who died. Head the column "{fact}_1" or "{fact}_2"')


def _read_life(table: Table, columns: Mapping[str, Column], *, number: int, balance_dates: pl.Series) -> _Life:
    facts = {fact: columns[f"{fact}_{number}"] for fact in _FACTS if f"{fact}_{number}" in columns}
    dead = _has_happened(table, flag=facts.get("dead"), day=facts.get("death_date"))
    in_care = _has_happened(table, flag=facts.get("in_care"), day=facts.get("care_date"))
    age_column = facts.get("born") or facts.get("age")
    if age_column is None:
        _refuse_a_life_with_no_age(facts, number=number, in_care=in_care)
        return _nobody(table, dead=dead)

    present = age_column.text.is_not_null()
    if "age" in facts:
        present |= facts["age"].text.is_not_null()
    years = _ages(born=facts.get("born"), age=facts.get("age"), balance_dates=balance_dates, dead=dead)
    lacks_age = ~present & ~dead
    if number == 1:
        age_column.reject(lacks_age, "gives no age")
    else:
        age_column.reject(lacks_age & in_care, "gives no age, though the life is in care")

    if sex := facts.get("sex"):
        female = read_as("female", sex)
        sex.reject(present & ~dead & sex.text.is_null(), "gives no sex")
        if number == 2:
            age_column.reject(lacks_age & sex.text.is_not_null(), "gives no age, though there is a sex")
    else:
        female = pl.repeat(True, len(table), eager=True)
        age_column.note(f"with no sex_{number} beside it, each is taken to be a woman, whose loan lasts longer.")

    days_lived = (years * DAYS_A_YEAR).round().cast(pl.Int64)
    born = (balance_dates.cast(pl.Int64) - days_lived).cast(pl.Date)
    return _Life(present=present, dead=dead, stored={"born": born, "female": female, "in_care": in_care})


def _refuse_a_life_with_no_age(facts: Mapping[str, Column], *, number: int, in_care: pl.Series) -> None:
    """Refuse a tape that has no column for a life's age, and yet gives its sex or says that it is in care."""
    evidence = facts.get("sex")
    if evidence is None and in_care.any():
        evidence = facts.get("in_care") or facts.get("care_date")
    if evidence:
        raise InputError(f"{evidence.place}: this life has no age. Add the column born_{number} or age_{number}.")


def _nobody(table: Table, *, dead: pl.Series) -> _Life:
    """Return a life that no row has."""
    no_dates = pl.repeat(None, len(table), dtype=pl.Date, eager=True)
    no_flags = pl.repeat(None, len(table), dtype=pl.Boolean, eager=True)
    stored = {"born": no_dates, "female": no_flags, "in_care": no_flags}
    return _Life(present=cells.no_rows(table), dead=dead, stored=stored)


def _has_happened(table: Table, *, flag: Column | None, day: Column | None) -> pl.Series:
    """Mark the rows where a yes, or a date, records a death or a move into care."""
    happened = cells.no_rows(table)
    if flag:
        happened |= cells.flags(flag).fill_null(False)
    if day:
        happened |= cells.dates(day).is_not_null()
    return happened


def _ages(*, born: Column | None, age: Column | None, balance_dates: pl.Series, dead: pl.Series) -> pl.Series:
    """Return ages in years, from the date of birth where a row has one. An impossible age is rejected, and is null."""
    years = pl.repeat(None, len(balance_dates), dtype=pl.Float64, eager=True)
    if born:
        days_lived = balance_dates.cast(pl.Int64) - days(born).cast(pl.Int64)
        years = _possible_ages(born, days_lived / DAYS_A_YEAR, dead)
    if age is None:
        return years
    if born:
        stated_years = age.text.cast(pl.Float64, strict=False)
        differs = (stated_years - years).abs() > _MOST_YEARS_APART
        age.note_rows(differs & ~dead, "the age does not agree with the date of birth", "The date of birth is used.")
        age = replace(age, cells=age.cells.set(born.text.is_not_null(), None))
    return years.fill_null(_possible_ages(age, numbers(age), dead))


def _possible_ages(column: Column, years: pl.Series, dead: pl.Series) -> pl.Series:
    """Return the ages, with null for any that no borrower can have. That rejects the row if the borrower is alive."""
    possible = years.round().is_between(YOUNGEST, OLDEST)
    column.reject(~possible & ~dead, f"does not give an age from {YOUNGEST} to {OLDEST}")
    return years.set(~possible.fill_null(False), None)
