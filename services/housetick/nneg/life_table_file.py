"""Reading life tables: the ONS's national tables as published, or a table of hazards like the paper's Table 3."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from housetick.books.equity_release import OLDEST, YOUNGEST
from housetick.errors import InputError, NotFoundError
from housetick.files import Column, Document, Sheet, Table, open_file, plain
from housetick.files.numbers import numbers
from housetick.files.table import find_table
from housetick.market.series import Floats
from housetick.nneg.exits import LifeTable

_HAZARDS = {
    "age": ("age", "x"),
    "death": ("p_death_healthy", "death", "qx"),
    "male": ("male", "males", "qx male", "male qx"),
    "female": ("female", "females", "qx female", "female qx"),
    "care": ("p_enter_ltc", "care"),
    "death_in_care": ("p_death_in_ltc", "death_in_care"),
}
_PERIOD = re.compile(r"((?:19|20)\d\d)\s*(?:-|\u2013|to)\s*((?:19|20)\d\d)")
_AGES_FITTED = 10


@cache
def paper_table() -> LifeTable:
    return read_life_table(open_file(Path(__file__).with_name("paper-hazards.csv")))


def read_life_table(document: Document, period: str = "") -> LifeTable:
    """`period`, such as 2021-2023, picks a sheet of an ONS workbook. The default is its latest."""
    national = {_period(sheet): table for sheet in document.sheets if (table := _both_sexes(sheet)) is not None}
    if national:
        if period and period not in national:
            raise NotFoundError.among(f"life table in {document.name} for the period", period, national)
        return _national(national[period or max(national)], period or max(national))
    for required in (("age", "male", "female"), ("age", "death")):
        for table in find_table(document.sheets, _HAZARDS, required):
            found = table.columns(_HAZARDS)
            deaths = [found[name] for name in (required[1], required[-1])]
            return _table(document.name, None, found["age"], deaths, found.get("care"), found.get("death_in_care"))
    raise InputError(
        f"{document.name}: it has no life table. Give the ONS's national life tables, or the columns age and qx "
        "(or male and female), with p_enter_ltc and p_death_in_ltc if you have them."
    )


def _period(sheet: Sheet) -> str:
    match = _PERIOD.search(sheet.title) or sheet.mentions(_PERIOD.pattern)
    return f"{match[1]}-{match[2]}" if match else ""


def _both_sexes(sheet: Sheet) -> Table | None:
    rows = (at for at, row in enumerate(sheet.head) if [plain(cell) for cell in row].count("qx") == 2)
    return None if (row := next(rows, None)) is None else Table(sheet, row)


def _national(table: Table, period: str) -> LifeTable:
    headings = [plain(heading) for heading in table.headings]
    sexes = next(filter(None, (re.findall(r"\b(?:fe)?males?\b", " ".join(row).lower()) for row in _above(table))), [])
    ages = [at for at, heading in enumerate(headings) if heading in ("age", "x", "agex")]
    if sorted(sex[0] for sex in sexes) != ["f", "m"] or not ages:
        raise InputError(f'{table.sheet.name}: it needs an age column, and "Males" and "Females" over its two halves.')
    deaths = [table.at(at) for at, heading in enumerate(headings) if heading == "qx"]
    middle = sum(map(int, period.split("-"))) / 2 + 0.5 if period else None
    title = f"{table.sheet.file}, {period}".rstrip(", ")
    return _table(title, middle, table.at(ages[0]), deaths[:: 1 if sexes[0][0] == "m" else -1], None, None)


def _above(table: Table) -> list[list[str]]:
    """The rows over the header, nearest first."""
    head = table.sheet.head
    return head[: next(at for at, row in enumerate(head) if "qx" in map(plain, row))][::-1]


def _table(
    title: str, year: float | None, age: Column, deaths: Sequence[Column], care: Column | None, in_care: Column | None
) -> LifeTable:
    """Ages that are left out are interpolated. A table without care rates is extended, and takes the paper's."""
    written = numbers(age)
    age.reject(written.is_null() & age.text.is_null(), "gives no age")
    age.reject((written % 1 != 0) | ~written.is_between(0, 130) | (written.diff() <= 0), "is not the next age up")
    given = [_chances(column) for column in (*deaths, care, in_care) if column is not None]
    age.table.raise_problems()
    ages = written.to_numpy()
    if len(ages) < 2 or ages[0] > 80 or ages[-1] < 95:
        raise InputError(f"{age.place}: a life table must run from 80 or younger to 95 or older.")
    if (care is None) != (in_care is None):
        raise InputError(f"{age.table.sheet.name}: give both p_enter_ltc and p_death_in_ltc, or neither.")
    first = max(int(ages[0]), YOUNGEST)
    every = np.arange(first, min(ages[-1], OLDEST) + 1 if care else OLDEST + 1)
    rates = [np.interp(every, ages, chances) for chances in given]
    if care is None:
        paper = paper_table()
        rates = [_extended(each, every, int(ages[-1])) for each in rates]
        rates += [
            np.interp(every - paper.first_age, range(len(each)), each) for each in (paper.care, paper.death_in_care)
        ]
    return LifeTable(title, year, first, *(tuple(each.round(10).tolist()) for each in rates))


def _chances(column: Column) -> Floats:
    chances = numbers(column)
    column.reject(column.text.is_null(), "gives no rate")
    column.reject(~chances.is_between(0, 1) | column.text.str.contains("%"), "is not a chance from 0 to 1")
    return chances.to_numpy()


def _extended(chances: Floats, ages: Floats, last: int) -> Floats:
    """Past the table's end the force of mortality keeps growing as over its last ten ages (Gompertz's law)."""
    fitted = (ages > last - _AGES_FITTED) & (ages <= last)
    if ages[-1] <= last:
        return chances
    slope, level = np.polyfit(ages[fitted], np.log(-np.log1p(-np.clip(chances[fitted], 1e-9, 1 - 1e-9))), 1)
    return np.where(ages > last, -np.expm1(-np.exp(np.minimum(level + slope * ages, 5))), chances)
