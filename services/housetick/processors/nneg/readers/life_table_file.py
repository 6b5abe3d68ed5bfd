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
from housetick.processors.nneg.readers.life_table_labels import first_year_of, last_year_of, period_in
from housetick.processors.nneg.readers.life_table_rates import CareRates, Chances, read_care, read_deaths
from housetick.processors.nneg.readers.life_table_sheet import DeathRates, death_rates_in
from housetick.readers.tables import Document, open_file
from housetick.readers.tables.options import WITHOUT_FLAGS
from housetick.readers.tables.unused_sheets import note_unused_sheets

PAPER = "paper"
"""The name by which a user asks for Andrews and Oberoi's hazards, in place of a file."""
_HOW_TO_CHOOSE = "A basis's life_table_period chooses"
_DECIMALS_KEPT = 10


def life_table_named(name: str, *, folder: Path = Path(), period: str = "", say: Callable[[str], None]) -> LifeTable:
    """Read the life table that a user names: the paper's, or a file that is found from `folder`."""
    if name == PAPER:
        return paper_table()
    return read_life_table(open_file(folder / name, WITHOUT_FLAGS), period, say)


@cache
def paper_table() -> LifeTable:
    """Return Andrews and Oberoi's hazards. They are the same for both sexes by design, so that needs no note."""
    hazards = open_file(Path(__file__).with_name("paper-hazards.csv"))
    return read_life_table(hazards, say=lambda note: None)


def read_life_table(document: Document, name: str = "", say: Callable[[str], None] = errors.warn) -> LifeTable:
    """Read the rates of one period or sheet, and say what else the file holds.

    `name` is a period, such as 2021-2023, or the title of a sheet. Without it the latest period is read.
    """
    rate_sets = []
    for sheet in document.sheets:
        rate_sets += death_rates_in(sheet)
    if not rate_sets:
        raise InputError(
            f"{document.name}: it has no life table. Give the ONS's national life tables, or the columns age, male and "
            "female (or age, sex and qx), with p_enter_ltc and p_death_in_ltc if you have them."
        )
    notes: list[str] = []
    named = _named(rate_sets, name, document) if name else rate_sets
    latest = _latest(named, document, notes=notes, chosen_by_user=bool(name))
    men, women = _one_for_each_sex(latest, document, notes=notes)
    life_table = _completed(men, women, document)

    for note in notes:
        say(note)
    for table in dict.fromkeys([men.table, women.table]):
        table.finish(say)
    # The note on the period accounts for the sheets of other periods.
    of_other_periods = [rates for rates in rate_sets if rates.period and rates.period != men.period]
    accounted_for = [men, women, *of_other_periods]
    note_unused_sheets(document, used=[rates.table.sheet.name for rates in accounted_for], say=say)
    return life_table


def _named(rate_sets: Sequence[DeathRates], name: str, document: Document) -> list[DeathRates]:
    """Return the rates on the sheet that has this title, or else those of the period that it names."""
    on_that_sheet = [rates for rates in rate_sets if rates.table.sheet.title == name]
    if on_that_sheet:
        return on_that_sheet
    in_that_period = [rates for rates in rate_sets if rates.period and rates.period == period_in(name)]
    if in_that_period:
        return in_that_period
    names = {rates.period or rates.table.sheet.title for rates in rate_sets} - {""}
    if not names:
        raise InputError(f'{document.name}: it names no periods, so "{name}" chooses none. Remove life_table_period.')
    raise NotFoundError.among(f"life table in {document.name} for the period", name, names)


def _latest(
    rate_sets: Sequence[DeathRates], document: Document, *, notes: list[str], chosen_by_user: bool
) -> list[DeathRates]:
    """Return the rates of the period that ends last, and add a note that says which that is."""
    periods = sorted({rates.period for rates in rate_sets}, key=lambda period: (last_year_of(period), period))
    latest = periods[-1]
    if len(periods) > 1:
        span = f"{len(periods)} periods, from {periods[0] or 'one with no date'} to {latest}"
        if first_year_of(latest) > today().year:
            raise InputError(
                f"{document.name}: it has {span}, and the last is a projection. {_HOW_TO_CHOOSE} one; or save one "
                "period by itself."
            )
        notes.append(f"{document.name}: it has {span}. Only {latest} is used. {_HOW_TO_CHOOSE} another.")
    elif latest and not chosen_by_user:
        notes.append(f"{document.name}: its rates are taken to be for {latest}, and any improvement runs from then.")
    return [rates for rates in rate_sets if rates.period == latest]


def _one_for_each_sex(
    rate_sets: Sequence[DeathRates], document: Document, *, notes: list[str]
) -> tuple[DeathRates, DeathRates]:
    """Return men's rates, and then women's."""
    for_men = [rates for rates in rate_sets if rates.sex is Sex.MALE]
    for_women = [rates for rates in rate_sets if rates.sex is Sex.FEMALE]
    for_both = [rates for rates in rate_sets if rates.sex is None]
    if for_men and for_women:
        for rates in for_both:
            notes.append(f"{rates.deaths.place}: rates for both sexes together are not used, since each has its own.")
        return _only(for_men, whose="men"), _only(for_women, whose="women")
    if for_men:
        raise _one_sex_only(for_men[0], document, present="men", absent="women")
    if for_women:
        raise _one_sex_only(for_women[0], document, present="women", absent="men")
    unisex = _only(for_both, whose="no stated sex")
    notes.append(
        f"{unisex.deaths.place}: it names no sex, so men and women are priced on the same rates. To tell them apart, "
        'give the columns "male" and "female", or a column "sex".'
    )
    return unisex, unisex


def _one_sex_only(rates: DeathRates, document: Document, *, present: str, absent: str) -> InputError:
    return InputError(
        f"{rates.deaths.place}: these rates are for {present}, and {document.name} has none "
        f'for {absent}. Give the columns "male" and "female"; or one column "qx", with no sex named, for both.'
    )


def _only(rate_sets: Sequence[DeathRates], *, whose: str) -> DeathRates:
    """Return the one set of rates, and refuse to guess between two."""
    if len(rate_sets) == 1:
        return rate_sets[0]
    first, second = rate_sets[:2]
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
        care_rates = _paper_care_rates()
    else:
        last_age = min(int(max(male.ages[-1], female.ages[-1])), OLDEST)
    ages = np.arange(first_age, last_age + 1, dtype=np.float64)
    return LifeTable(
        title=f"{document.name}, {men.period}" if men.period else document.name,
        year=_middle_of(men.period),
        first_age=first_age,
        male=_rounded(male.extended_to(ages)),
        female=_rounded(female.extended_to(ages)),
        care=_rounded(care_rates.entry.at(ages)),
        death_in_care=_rounded(care_rates.death.at(ages)),
    )


def _middle_of(period: str) -> float | None:
    """Return the time half way through a period, which is 2022.5 for 2021-2023."""
    if not period:
        return None
    return (first_year_of(period) + last_year_of(period) + 1) / 2


def _care_rates(men: DeathRates, women: DeathRates) -> CareRates | None:
    """Return the chances of entering care and of dying in it, if the file has them."""
    if all(rates.care is None and rates.death_in_care is None for rates in (men, women)):
        return None
    for_men = read_care(men)
    for_women = read_care(women)
    if not (for_men.entry.agrees_with(for_women.entry) and for_men.death.agrees_with(for_women.death)):
        raise InputError(
            f"{men.table.sheet.name}: its care rates differ by sex, and the model has one set for both. Give men "
            "and women the same p_enter_ltc and p_death_in_ltc, or remove those columns."
        )
    return for_men


def _paper_care_rates() -> CareRates:
    paper = paper_table()
    ages = paper.first_age + np.arange(len(paper.care), dtype=np.float64)
    return CareRates(
        entry=Chances(ages=ages, values=np.array(paper.care)),
        death=Chances(ages=ages, values=np.array(paper.death_in_care)),
    )


def _rounded(chances: Floats) -> tuple[float, ...]:
    return tuple(chances.round(_DECIMALS_KEPT).tolist())
