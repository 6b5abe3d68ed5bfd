"""Reading a life table: choosing one set of rates for each sex from a file, and completing them."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from housetick.contracts import errors
from housetick.contracts.choices import Sex
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.loans import OLDEST, YOUNGEST
from housetick.contracts.periods import today
from housetick.market.series import Floats
from housetick.processors.nneg.model.exits import LifeTable
from housetick.processors.nneg.readers.life_table_labels import period_in
from housetick.processors.nneg.readers.life_table_rates import Chances, read_care, read_deaths
from housetick.processors.nneg.readers.life_table_sheet import DeathRates, death_rates_in
from housetick.readers.tables import Document, open_file
from housetick.readers.tables.unused_sheets import note_unused_sheets

_HOW_TO_CHOOSE = "A basis's life_table_period chooses"


@cache
def paper_table() -> LifeTable:
    """Return Andrews and Oberoi's hazards. They are the same for both sexes by design, so that needs no note."""
    return read_life_table(open_file(Path(__file__).with_name("paper-hazards.csv")), "", say=lambda note: None)


def read_life_table(document: Document, name: str = "", say: Callable[[str], None] = errors.warn) -> LifeTable:
    """Read the rates of one period or sheet, and say what else the file holds.

    `name` is a period, such as 2021-2023, or the title of a sheet. Without it the latest period is read.
    """
    runs = [run for sheet in document.sheets for run in death_rates_in(sheet)]
    if not runs:
        raise InputError(
            f"{document.name}: it has no life table. Give the ONS's national life tables, or the columns age, male and "
            "female (or age, sex and qx), with p_enter_ltc and p_death_in_ltc if you have them."
        )
    notes: list[str] = []
    named = _named(runs, name, document) if name else runs
    men, women = _one_for_each_sex(_latest(named, document, notes, chosen_by_user=bool(name)), document, notes)
    life_table = _completed(men, women, document)

    for note in notes:
        say(note)
    for table in dict.fromkeys([men.table, women.table]):
        table.finish(say)
    # The note on the period accounts for the sheets of other periods.
    accounted_for = [men, women, *(run for run in runs if run.period and run.period != men.period)]
    note_unused_sheets(document, used=[run.table.sheet.name for run in accounted_for], say=say)
    return life_table


def _named(runs: Sequence[DeathRates], name: str, document: Document) -> list[DeathRates]:
    on_that_sheet = [run for run in runs if run.table.sheet.title == name]
    in_that_period = [run for run in runs if run.period and run.period == period_in(name)]
    if on_that_sheet or in_that_period:
        return on_that_sheet or in_that_period
    names = {run.period or run.table.sheet.title for run in runs} - {""}
    if not names:
        raise InputError(f'{document.name}: it names no periods, so "{name}" chooses none. Remove life_table_period.')
    raise NotFoundError.among(f"life table in {document.name} for the period", name, names)


def _latest(
    runs: Sequence[DeathRates], document: Document, notes: list[str], *, chosen_by_user: bool
) -> list[DeathRates]:
    periods = sorted({run.period for run in runs}, key=lambda period: (period[-4:], period))
    latest = periods[-1]
    if len(periods) > 1:
        span = f"{len(periods)} periods, from {periods[0] or 'one with no date'} to {latest}"
        if int(latest[:4]) > today().year:
            raise InputError(
                f"{document.name}: it has {span}, and the last is a projection. {_HOW_TO_CHOOSE} one; or save one "
                "period by itself."
            )
        notes.append(f"{document.name}: it has {span}. Only {latest} is used. {_HOW_TO_CHOOSE} another.")
    elif latest and not chosen_by_user:
        notes.append(f"{document.name}: its rates are taken to be for {latest}, and any improvement runs from then.")
    return [run for run in runs if run.period == latest]


def _one_for_each_sex(
    runs: Sequence[DeathRates], document: Document, notes: list[str]
) -> tuple[DeathRates, DeathRates]:
    """Return men's rates, and then women's."""
    for_men = [run for run in runs if run.sex is Sex.MALE]
    for_women = [run for run in runs if run.sex is Sex.FEMALE]
    for_both = [run for run in runs if run.sex is None]
    if for_men and for_women:
        for run in for_both:
            notes.append(f"{run.deaths.place}: rates for both sexes together are not used, since each has its own.")
        return _only(for_men, "men"), _only(for_women, "women")
    if for_men or for_women:
        present, absent = ("men", "women") if for_men else ("women", "men")
        raise InputError(
            f"{(for_men or for_women)[0].deaths.place}: these rates are for {present}, and {document.name} has none "
            f'for {absent}. Give the columns "male" and "female"; or one column "qx", with no sex named, for both.'
        )
    unisex = _only(for_both, "no stated sex")
    notes.append(
        f"{unisex.deaths.place}: it names no sex, so men and women are priced on the same rates. To tell them apart, "
        'give the columns "male" and "female", or a column "sex".'
    )
    return unisex, unisex


def _only(runs: Sequence[DeathRates], whose: str) -> DeathRates:
    if len(runs) == 1:
        return runs[0]
    first, second = runs[:2]
    if first.table is second.table:
        way_out = 'Keep one column for each sex, headed "male" and "female" or under "Males" and "Females".'
    else:
        way_out = f"{_HOW_TO_CHOOSE} a sheet by its title; or save the right one by itself."
    raise InputError(f"{first.deaths.place} and {second.deaths.place} both hold death rates for {whose}. {way_out}")


def _completed(men: DeathRates, women: DeathRates, document: Document) -> LifeTable:
    """Give every age its rates. A table without care rates is extended to the oldest age, and takes the paper's."""
    male = read_deaths(men)
    female = read_deaths(women)
    first_age = max(int(min(male.ages[0], female.ages[0])), YOUNGEST)
    care_rates = _care_rates(men, women)
    if care_rates is None:
        last_age = OLDEST
        care, death_in_care = _paper_care_rates()
    else:
        last_age = min(int(max(male.ages[-1], female.ages[-1])), OLDEST)
        care, death_in_care = care_rates
    ages = np.arange(first_age, last_age + 1, dtype=np.float64)
    return LifeTable(
        title=f"{document.name}, {men.period}" if men.period else document.name,
        year=(int(men.period[:4]) + int(men.period[-4:]) + 1) / 2 if men.period else None,
        first_age=first_age,
        male=_rounded(male.extended_to(ages)),
        female=_rounded(female.extended_to(ages)),
        care=_rounded(care.at(ages)),
        death_in_care=_rounded(death_in_care.at(ages)),
    )


def _care_rates(men: DeathRates, women: DeathRates) -> tuple[Chances, Chances] | None:
    """Return the chances of entering care and of dying in it, if the file has them."""
    if all(run.care is None and run.death_in_care is None for run in (men, women)):
        return None
    by_sex = []
    for run in (men, women):
        if run.care is None or run.death_in_care is None:
            raise InputError(f"{run.table.sheet.name}: give both p_enter_ltc and p_death_in_ltc, or neither.")
        by_sex.append((read_care(run, run.care), read_care(run, run.death_in_care)))
    for for_men, for_women in zip(*by_sex, strict=True):
        if not np.allclose(for_men.values, for_women.at(for_men.ages), rtol=1e-9, atol=0):
            raise InputError(
                f"{men.table.sheet.name}: its care rates differ by sex, and the model has one set for both. Give men "
                "and women the same p_enter_ltc and p_death_in_ltc, or remove those columns."
            )
    return by_sex[0]


def _paper_care_rates() -> tuple[Chances, Chances]:
    paper = paper_table()
    ages = paper.first_age + np.arange(len(paper.care), dtype=np.float64)
    return Chances(ages=ages, values=np.array(paper.care)), Chances(ages=ages, values=np.array(paper.death_in_care))


def _rounded(chances: Floats) -> tuple[float, ...]:
    return tuple(chances.round(10).tolist())
