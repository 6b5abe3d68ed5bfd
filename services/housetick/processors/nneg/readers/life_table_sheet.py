"""Finding the death rates in one sheet, whether its sexes and periods are in columns, in rows or in its title."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from housetick.contracts.choices import Sex
from housetick.processors.nneg.readers import life_table_labels as labels
from housetick.readers.tables import Column, Sheet, Table, plain

_SEX_HEADINGS = ("sex", "gender", "sexcode", "gendercode")
_PERIOD_HEADINGS = ("period", "year", "years", "calendaryear", "timeperiod")
_CARE_HEADINGS = ("penterltc", "care")
_DEATH_IN_CARE_HEADINGS = ("pdeathinltc", "deathincare")
_NUMBERED_SEXES = {"1": Sex.MALE, "2": Sex.FEMALE}
"""As in ISO 5218, and in the ONS's data."""
_MOST_HEADER_ROWS = 4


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


@dataclass(frozen=True, slots=True)
class _Header:
    titles: Sequence[Sequence[str]]
    """The rows above it that are not empty."""
    headings: Sequence[str]
    """What each column has in the header's rows."""
    spans: Sequence[str]
    """For each column, the labels that stretch over it from the left, as merged cells do."""
    rows: Sequence[Sequence[str]]
    last_row: int


def death_rates_in(sheet: Sheet) -> list[DeathRates]:
    """Return every run of death rates in a sheet. Its table's notes name the columns that are left over."""
    header = _header_of(sheet)
    if header is None:
        return []
    death_positions = [
        position
        for position, heading in enumerate(header.headings)
        if labels.is_death_rate(heading, context=f"{sheet.title} {header.spans[position]}")
    ]
    if not death_positions:
        return []

    full_headings = [f"{span} {heading}".strip() for span, heading in zip(header.spans, header.headings, strict=True)]
    table = Table(sheet, header.last_row, full_headings)
    table.refuse_cut_off()
    age_positions = [position for position, heading in enumerate(header.headings) if labels.is_age(heading)]
    sex_column = _column_headed(table, header, _SEX_HEADINGS)
    period_column = _column_headed(table, header, _PERIOD_HEADINGS)
    care = _column_headed(table, header, _CARE_HEADINGS)
    death_in_care = _column_headed(table, header, _DEATH_IN_CARE_HEADINGS)
    title = " ".join(cell for row in header.titles for cell in row if cell)

    runs = []
    for position, sex in zip(death_positions, _sexes_of(death_positions, header), strict=True):
        # Each half of an ONS table has its own ages.
        age_position = max((age for age in age_positions if age < position), default=age_positions[0])
        runs.append(
            DeathRates(
                sex=sex or labels.sex_in(sheet.title) or labels.sex_in(title),
                period=labels.period_in(header.headings[position])
                or labels.period_in(header.spans[position])
                or _period_of_sheet(sheet, title),
                ages=table.at(age_position),
                deaths=table.at(position),
                rows=pl.repeat(True, len(table), eager=True),
                lives_per_rate=labels.lives_per_rate(full_headings[position]) or labels.lives_per_rate(title),
                care=care,
                death_in_care=death_in_care,
            )
        )
    if sex_column is not None:
        runs = _split_by_sex(runs, sex_column)
    if period_column is not None:
        runs = _split_by_period(runs, period_column)

    restatements = [position for position, heading in enumerate(header.headings) if labels.is_restatement(heading)]
    used = [full_headings[position] for position in (*death_positions, *age_positions, *restatements)]
    used += [column.heading for column in (sex_column, period_column, care, death_in_care) if column is not None]
    table.note_unused_columns(
        "Care rates are read from p_enter_ltc and p_death_in_ltc, and improvement from a basis's improvement_pct.",
        used=used,
    )
    table.raise_problems()
    return [run for run in runs if run.rows.any()]


def _header_of(sheet: Sheet) -> _Header | None:
    """The header runs from the row that names the age to the row before the first figures."""
    head = sheet.head
    for first_row, cells in enumerate(head):
        age_position = next((position for position, cell in enumerate(cells) if labels.is_age(cell)), None)
        if age_position is None:
            continue
        for next_row in range(first_row + 1, min(first_row + _MOST_HEADER_ROWS + 1, len(head))):
            if _starts_the_figures(head[next_row], age_position):
                titles = [row for row in head[:first_row] if any(row)]
                rows = [row for row in head[first_row:next_row] if any(row)]
                return _Header(
                    titles=titles,
                    headings=[" ".join(filter(None, column)) for column in zip(*rows, strict=True)],
                    spans=_spans(titles, rows),
                    rows=rows,
                    last_row=next_row - 1,
                )
    return None


def _starts_the_figures(row: Sequence[str], age_position: int) -> bool:
    return row[age_position][:1].isdigit() or any(re.fullmatch(r"\d*[.,]\d+", cell) for cell in row)


def _spans(titles: Sequence[Sequence[str]], header_rows: Sequence[Sequence[str]]) -> list[str]:
    spans = [""] * len(header_rows[0])
    has_headings = [any(column) for column in zip(*header_rows, strict=True)]
    # A row with nothing after its first cell is the title of the whole table.
    labels_above = [row for row in titles[-1:] if any(row[1:])]
    for row in [*labels_above, *header_rows[:-1]]:
        label = ""
        for position, cell in enumerate(row):
            label = cell or label
            is_part_of_heading = bool(cell) and row in header_rows
            if (cell or has_headings[position]) and not is_part_of_heading and not labels.is_age(label):
                spans[position] = f"{spans[position]} {label}".strip()
    return spans


def _column_headed(table: Table, header: _Header, names: Sequence[str]) -> Column | None:
    positions = [
        position for position, heading in enumerate(header.headings) if plain(labels.without_unit(heading)) in names
    ]
    # Table.column refuses two different columns that have one heading.
    return table.column([table.headings[positions[0]]]) if positions else None


def _sexes_of(positions: Sequence[int], header: _Header) -> Sequence[Sex | None]:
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
    if labels.is_qy(heading):
        return Sex.FEMALE
    return Sex.MALE if "qx" in plain(heading) else None


def _period_of_sheet(sheet: Sheet, title: str) -> str:
    """A lone year in a title may be the year of publication, so it counts only in the name of a workbook's sheet."""
    named = labels.period_in(sheet.title, allow_one_year=sheet.workbook)
    return named or labels.period_in(title, allow_one_year=False)


def _split_by_sex(runs: Sequence[DeathRates], column: Column) -> list[DeathRates]:
    words = pl.Series([plain(text) for text in column.text], dtype=pl.String)
    meanings: dict[str, Sex | None] = {**labels.SEXES, **_NUMBERED_SEXES, **dict.fromkeys(labels.BOTH_SEXES)}
    column.reject(~words.is_in(list(meanings)), "is not a sex. Write male or female")
    if words.is_in(list(_NUMBERED_SEXES)).any():
        column.note("1 is read as male, and 2 as female.")

    split = []
    for sex in (Sex.MALE, Sex.FEMALE, None):
        rows = words.is_in([word for word, meaning in meanings.items() if meaning is sex])
        for run in runs:
            if sex is not None and run.sex not in (None, sex):
                column.reject(rows, f'disagrees with "{run.deaths.heading}", which is for {run.sex}s')
            split.append(replace(run, sex=sex, rows=run.rows & rows))
    return split


def _split_by_period(runs: Sequence[DeathRates], column: Column) -> list[DeathRates]:
    periods = pl.Series([labels.period_in(text or "") for text in column.text], dtype=pl.String)
    column.reject(periods == "", "is not a year, or a period such as 2021-2023")
    return [
        replace(run, period=period, rows=run.rows & (periods == period))
        for period in periods.unique(maintain_order=True)
        for run in runs
    ]
