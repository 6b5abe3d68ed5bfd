"""Finding the death rates in one sheet, whether its sexes and periods are in columns, in rows or in its title."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from housetick.contracts.choices import Sex
from housetick.processors.nneg.readers import life_table_labels as labels
from housetick.processors.nneg.readers.life_table_header import Header, header_of
from housetick.readers.tables import Column, Sheet, Table, plain

_SEX_HEADINGS = ("sex", "gender", "sexcode", "gendercode")
_PERIOD_HEADINGS = ("period", "year", "years", "calendaryear", "timeperiod")
_CARE_HEADINGS = ("penterltc", "care")
_DEATH_IN_CARE_HEADINGS = ("pdeathinltc", "deathincare")
_NUMBERED_SEXES = {"1": Sex.MALE, "2": Sex.FEMALE}
"""These are the codes of ISO 5218, which the ONS's data uses."""


@dataclass(frozen=True, eq=False)
class DeathRates:
    """Where a sheet holds the rates of one sex in one period. `sex` is None for rates that are for both."""

    sex: Sex | None
    period: str
    ages: Column
    deaths: Column
    rows: pl.Series
    """Which of the table's rows hold them."""
    lives_per_rate: int | None
    """The unit that the heading or a title states, such as 1000 for per mille."""
    care: Column | None
    death_in_care: Column | None

    @property
    def table(self) -> Table:
        return self.deaths.table


def death_rates_in(sheet: Sheet) -> list[DeathRates]:
    """Return every set of death rates in a sheet. Its table's notes name the columns that are left over."""
    header = header_of(sheet)
    if header is None:
        return []
    death_positions = [
        position
        for position, heading in enumerate(header.headings)
        if labels.is_death_rate(heading, context=f"{sheet.title} {header.spans[position]}")
    ]
    if not death_positions:
        return []

    table = Table(sheet, header.last_row, header.full_headings)
    table.refuse_cut_off()
    sex_column = _column_headed(table, header, _SEX_HEADINGS)
    period_column = _column_headed(table, header, _PERIOD_HEADINGS)
    care = _column_headed(table, header, _CARE_HEADINGS)
    death_in_care = _column_headed(table, header, _DEATH_IN_CARE_HEADINGS)

    rate_sets = []
    for position, sex in zip(death_positions, _sexes_of(death_positions, header), strict=True):
        rates = DeathRates(
            sex=sex or labels.sex_in(sheet.title) or labels.sex_in(header.title),
            period=_period_of_column(position, header, sheet),
            ages=table.column_at(_ages_position_for(position, header)),
            deaths=table.column_at(position),
            rows=pl.repeat(value=True, n=len(table), eager=True),
            lives_per_rate=labels.lives_per_rate(header.full_headings[position]) or labels.lives_per_rate(header.title),
            care=care,
            death_in_care=death_in_care,
        )
        rate_sets.append(rates)
    if sex_column is not None:
        rate_sets = _split_by_sex(rate_sets, sex_column)
    if period_column is not None:
        rate_sets = _split_by_period(rate_sets, period_column)

    used_positions = [
        *death_positions,
        *header.positions_of(labels.is_age),
        *header.positions_of(labels.is_restatement),
    ]
    used = [header.full_headings[position] for position in used_positions]
    used += [column.heading for column in (sex_column, period_column, care, death_in_care) if column is not None]
    table.note_unused_columns(
        "Care rates are read from p_enter_ltc and p_death_in_ltc, and improvement from a basis's improvement_pct.",
        used=used,
    )
    table.raise_problems()
    return [rates for rates in rate_sets if rates.rows.any()]


def _ages_position_for(death_position: int, header: Header) -> int:
    """Return the nearest column of ages to the left, or else the first. Each half of an ONS table has its own."""
    age_positions = header.positions_of(labels.is_age)
    to_the_left = [position for position in age_positions if position < death_position]
    return to_the_left[-1] if to_the_left else age_positions[0]


def _column_headed(table: Table, header: Header, names: Sequence[str]) -> Column | None:
    """Return the column whose heading, without any unit, is one of these names."""
    positions = header.positions_of(lambda heading: plain(labels.without_unit(heading)) in names)
    # Table.column refuses two different columns that have one heading.
    return table.column([table.headings[positions[0]]]) if positions else None


def _sexes_of(positions: Sequence[int], header: Header) -> Sequence[Sex | None]:
    """Return the sex of each column of death rates, where its heading or a label over it gives one."""
    headings = [header.headings[position] for position in positions]
    sexes = [labels.sex_in(heading, allow_initials=True) for heading in headings]
    if any(map(labels.is_qy, headings)):
        by_notation = [_sex_by_notation(heading) for heading in headings]
        sexes = [stated or implied for stated, implied in zip(sexes, by_notation, strict=True)]
    if sexes == [None, None]:
        # The labels of two halves may be centred over them, so they are matched by their order.
        for row in reversed([*header.titles, *header.rows]):
            in_order = [sex for sex in map(labels.sex_in, row) if sex is not None]
            if sorted(in_order) == sorted(Sex):
                return in_order
    spanning = [labels.sex_in(header.spans[position], allow_initials=True) for position in positions]
    return [stated or spanned for stated, spanned in zip(sexes, spanning, strict=True)]


def _sex_by_notation(heading: str) -> Sex | None:
    """Return the sex that a heading implies in a table that has qy, for women, beside qx."""
    if labels.is_qy(heading):
        return Sex.FEMALE
    return Sex.MALE if "qx" in plain(heading) else None


def _period_of_column(position: int, header: Header, sheet: Sheet) -> str:
    """Return the period that is written nearest to a column, or empty text if there is none."""
    # A lone year in a title may be the year of publication, so it counts only in the name of a workbook's sheet.
    return (
        labels.period_in(header.headings[position])
        or labels.period_in(header.spans[position])
        or labels.period_in(sheet.title, allow_one_year=sheet.workbook)
        or labels.period_in(header.title, allow_one_year=False)
    )


def _split_by_sex(rate_sets: Sequence[DeathRates], column: Column) -> list[DeathRates]:
    """Divide each set of rates by a column that gives the sex of each row."""
    words = pl.Series([plain(text) for text in column.text], dtype=pl.String)
    meanings: dict[str, Sex | None] = {**labels.SEXES, **_NUMBERED_SEXES, **dict.fromkeys(labels.BOTH_SEXES)}
    column.reject(~words.is_in(list(meanings)), "is not a sex. Write male or female")
    if words.is_in(list(_NUMBERED_SEXES)).any():
        column.note("1 is read as male, and 2 as female.")

    split = []
    for sex in (Sex.MALE, Sex.FEMALE, None):
        rows = words.is_in([word for word, meaning in meanings.items() if meaning is sex])
        for rates in rate_sets:
            if sex is not None and rates.sex not in (None, sex):
                column.reject(rows, f'disagrees with "{rates.deaths.heading}", which is for {rates.sex}s')
            split.append(replace(rates, sex=sex, rows=rates.rows & rows))
    return split


def _split_by_period(rate_sets: Sequence[DeathRates], column: Column) -> list[DeathRates]:
    """Divide each set of rates by a column that gives the period of each row."""
    periods = pl.Series([labels.period_in(text or "") for text in column.text], dtype=pl.String)
    column.reject(periods == "", "is not a year, or a period such as 2021-2023")
    split = []
    for period in periods.unique(maintain_order=True):
        rows = periods == period
        for rates in rate_sets:
            split.append(replace(rates, period=period, rows=rates.rows & rows))
    return split
