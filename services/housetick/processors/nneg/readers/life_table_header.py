"""Finding the header of a life table, which may take several rows and have titles above it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from housetick.processors.nneg.readers import life_table_labels as labels
from housetick.readers.tables import Sheet

_MOST_HEADER_ROWS = 4
_DECIMAL_NUMBER = re.compile(r"\d*[.,]\d+")

_Rows = Sequence[Sequence[str]]


@dataclass(frozen=True, kw_only=True)
class Header:
    """The rows of a sheet above its first figures. Empty rows are left out."""

    titles: _Rows
    """The rows above the one that names the age."""
    rows: _Rows
    """The row that names the age, and any below it."""
    last_row: int
    """The position in the sheet of the row before the first figures."""

    @cached_property
    def title(self) -> str:
        """All the titles as one text."""
        return " ".join(_joined(row) for row in self.titles)

    @cached_property
    def headings(self) -> list[str]:
        """What each column has in the header's own rows."""
        return [_joined(column) for column in zip(*self.rows, strict=True)]

    @cached_property
    def spans(self) -> list[str]:
        """For each column, the labels that stretch over it from the left, as merged cells do."""
        label_rows = list(self.rows[:-1])
        # A row with nothing after its first cell is the title of the whole table, and labels no column.
        if self.titles and any(self.titles[-1][1:]):
            label_rows.insert(0, self.titles[-1])

        spans = [""] * len(self.headings)
        for row in label_rows:
            label = ""
            for position, cell in enumerate(row):
                label = cell or label
                is_in_use = bool(cell or self.headings[position])
                is_part_of_heading = bool(cell) and row in self.rows
                if is_in_use and not is_part_of_heading and not labels.is_age(label):
                    spans[position] = f"{spans[position]} {label}".strip()
        return spans

    @cached_property
    def full_headings(self) -> list[str]:
        """Each column's heading, after the labels that stretch over it."""
        return [f"{span} {heading}".strip() for span, heading in zip(self.spans, self.headings, strict=True)]

    def positions_of(self, is_wanted: Callable[[str], bool]) -> list[int]:
        """Return the positions of the columns whose headings pass a test."""
        return [position for position, heading in enumerate(self.headings) if is_wanted(heading)]


def header_of(sheet: Sheet) -> Header | None:
    """Return a sheet's header, if some row names the age and figures start soon after it."""
    top_rows = sheet.head
    for first_row, cells in enumerate(top_rows):
        age_positions = [position for position, cell in enumerate(cells) if labels.is_age(cell)]
        if not age_positions:
            continue
        end_of_search = min(first_row + _MOST_HEADER_ROWS + 1, len(top_rows))
        for next_row in range(first_row + 1, end_of_search):
            if _starts_the_figures(top_rows[next_row], age_positions[0]):
                return Header(
                    titles=[row for row in top_rows[:first_row] if any(row)],
                    rows=[row for row in top_rows[first_row:next_row] if any(row)],
                    last_row=next_row - 1,
                )
    return None


def _starts_the_figures(row: Sequence[str], age_position: int) -> bool:
    has_an_age = row[age_position][:1].isdigit()
    return has_an_age or any(_DECIMAL_NUMBER.fullmatch(cell) for cell in row)


def _joined(cells: Sequence[str]) -> str:
    return " ".join(cell for cell in cells if cell)
