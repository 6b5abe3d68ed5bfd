"""Reading a file of social lettings, to estimate the demand for low-cost home ownership."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import polars as pl

from housetick.contracts import regions
from housetick.contracts.records import Money, from_fields
from housetick.processors.ownership.model.taxpayer import LOWER_QUARTILES, Letting
from housetick.processors.ownership.readers.columns import (
    AREA_HEADINGS,
    area_key,
    area_keys,
    finish,
    note_low_incomes,
    note_rows,
    open_table,
    yearly_pounds,
)
from housetick.readers.tables import Column, Document
from housetick.readers.tables.numbers import numbers

_HEADINGS = {
    "area": AREA_HEADINGS,
    "income": ("income", "earned income", "gross earned income", "household income"),
    "age": ("age", "main earner age", "age of main earner"),
    "people": ("people", "household size", "persons"),
}


def read_lettings(document: Document, quartiles: Mapping[Any, object], say: Callable[[str], None]) -> list[Letting]:
    """Read each letting. A letting may have no income, and then its other cells may be empty too.

    `quartiles` gives the lower quartile of purchasers' incomes by region, in place of the paper's.
    """
    checked_quartiles = from_fields(dict[str, Money], dict(quartiles), "quartiles")
    own_quartiles = {area_key(area): income for area, income in checked_quartiles.items()}
    known_areas = {*regions.NAMES, *own_quartiles}

    def names_an_area(cells: Sequence[str]) -> bool:
        """A letting with no income may hold nothing but "North East", which would otherwise pass for a note."""
        return any(area_key(cell) in known_areas for cell in cells)

    table, columns = open_table(
        document, _HEADINGS, required=list(_HEADINGS), kind="a file of lettings", is_data=names_an_area
    )
    incomes = yearly_pounds(columns["income"])
    note_low_incomes(columns["income"], incomes)
    has_income = incomes.is_not_null()
    note_rows(
        columns["income"],
        ~has_income,
        what_they_have="no income",
        consequence="Such a letting is not tested, and it still counts when the demand is scaled up.",
    )
    areas = area_keys(columns["area"])
    lower_quartiles = areas.replace_strict(LOWER_QUARTILES | own_quartiles, default=None, return_dtype=pl.Float64)
    columns["area"].reject(
        lower_quartiles.is_null() & has_income, "has no lower quartile of income. Give one with --quartile"
    )
    ages = _counts(columns["age"], least=14, most=120, needed=has_income)
    people = _counts(columns["people"], least=1, most=50, needed=has_income)
    finish(document, table, say, headings=_HEADINGS)
    _note_unused_quartiles(set(own_quartiles) - set(areas.filter(has_income)), say)

    rows = zip(incomes, lower_quartiles, ages, people, areas.fill_null(""), strict=True)
    return [
        Letting(
            income=income,
            lower_quartile=lower_quartile,
            age=age or 0,
            people=household_size or 0,
            area=area,
            quartile_is_the_papers=area in LOWER_QUARTILES and area not in own_quartiles,
        )
        for income, lower_quartile, age, household_size, area in rows
    ]


def _counts(column: Column, *, least: int, most: int, needed: pl.Series) -> pl.Series:
    """Read numbers in a range. A cell may be empty only in a row where it is not `needed`."""
    counts = numbers(column)
    is_out_of_range = ~counts.is_between(least, most)
    is_missing = needed & column.text.is_null()
    column.reject(is_out_of_range | is_missing, f"is not from {least} to {most}")
    return counts


def _note_unused_quartiles(areas: Collection[str], say: Callable[[str], None]) -> None:
    if areas:
        names = ", ".join(sorted(regions.NAMES.get(area, area) for area in areas))
        say(f"The quartile given for {names} has no effect, because no letting with an income is there.")
