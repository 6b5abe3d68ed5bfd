"""Writing a worksheet from top to bottom.

Text is always written as text, so that no id is taken for a number or a formula.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import fields
from datetime import date
from functools import cache
from typing import Any

_MOST_ROWS = 1_048_000
"""This is a little under Excel's limit, and leaves room to say that rows were left out."""
_FIRST_ROW = 2
"""Above it are the title and an empty row."""
_COLUMNS_WIDENED = 30
_COLUMN_WIDTH = 21
_HEADINGS = {
    "loans_short": "Loans that a forced sale would not repay",
    "sale_shortfall": "Shortfall on a forced sale",
    "balance_without_default": "Balance with no probability of default",
    "shortfall": "Lending not covered by value",
    "valuation": "Last valuation",
    "ages_at": "Valuations aged to",
    "due_loans": "Loans due a revaluation",
    "due_balance": "Balance due a revaluation",
    "due_by_age_loans": "Loans due for the age of their valuation",
    "due_by_fall_loans": "Loans due for a fall in value",
    "amber_fall_pct": "Fall in prices to amber",
    "red_fall_pct": "Fall in prices to red",
}
"""The fields whose names would not tell a reader what they are."""


class Sheet:
    """A worksheet with a title. Each method writes below what is already there.

    A column or a figure is given by the name of its field, which decides its heading and the format of its numbers.
    """

    def __init__(self, workbook: Any, *, name: str, subject: str, first_width: int) -> None:
        self._worksheet = workbook.add_worksheet(name)
        self._format = cache(lambda **style: workbook.add_format(style))
        self._row = _FIRST_ROW
        self._figures_written: set[str] = set()
        self.set_width(column=0, width=first_width)
        for column in range(1, _COLUMNS_WIDENED):
            self.set_width(column=column, width=_COLUMN_WIDTH)
        self._worksheet.write_string(0, 0, f"{name}: {subject}", self._format(bold=True, font_size=13))

    def set_width(self, *, column: int, width: int) -> None:
        self._worksheet.set_column(column, column, width)

    def write_note(self, note: str) -> None:
        self._write_cell(0, note)
        self._row += 1

    def write_figures(self, record: Any, *, hidden: Container[str]) -> None:
        """Write a line for each of a record's single values, unless an earlier record has given one of that name."""
        for field in fields(record):
            value = getattr(record, field.name)
            if field.name in hidden or field.name in self._figures_written or isinstance(value, tuple):
                continue
            self._write_cell(0, _heading(field.name))
            self._write_cell(1, value, field=field.name, align="right")
            self._figures_written.add(field.name)
            self._row += 1
        self._row += 1

    def write_records(
        self, records: Sequence[object], field_names: Sequence[str], *, renamed: Mapping[str, str] | None = None
    ) -> None:
        """Write a table of some fields of the records, or nothing if there are no records."""
        if not records:
            return
        renamed = renamed or {}
        columns = [renamed.get(name, name) for name in field_names]
        self.write_table(columns, (cells_of(record, field_names) for record in records))

    def write_table(
        self,
        columns: Sequence[str],
        rows: Iterable[Sequence[object]],
        *,
        freeze_headings: bool = False,
        headings_as_written: bool = False,
    ) -> None:
        """Write the headings, and then as many of the rows as a sheet can hold."""
        style = self._format(bold=True, bottom=1, bg_color="#E8EEF7", text_wrap=True)
        for column, name in enumerate(columns):
            self._worksheet.write_string(self._row, column, name if headings_as_written else _heading(name), style)
        self._row += 1
        if freeze_headings:
            self._worksheet.freeze_panes(self._row, 1)
        for row in rows:
            if self._row >= _MOST_ROWS:
                self.write_note("A sheet holds no more rows. Export the rest as CSV or Parquet.")
                break
            for column, (value, name) in enumerate(zip(row, columns, strict=True)):
                self._write_cell(column, value, field=name)
            self._row += 1
        self._row += 1

    def _write_cell(self, column: int, value: object, *, field: str = "", align: str = "left") -> None:
        """Write a value in the current row. `align` applies only to text."""
        if isinstance(value, bool):
            self._worksheet.write_string(self._row, column, "yes" if value else "no")
        elif isinstance(value, int | float):
            style = self._format(num_format=_number_format(field, value))
            self._worksheet.write_number(self._row, column, value, style)
        elif isinstance(value, date):
            self._worksheet.write_datetime(self._row, column, value, self._format(num_format="yyyy-mm-dd"))
        elif value is not None:
            self._worksheet.write_string(self._row, column, str(value), self._format(num_format="@", align=align))


def cells_of(record: object, field_names: Sequence[str]) -> list[object]:
    return [getattr(record, name) for name in field_names]


def _number_format(field: str, number: float) -> str:
    if field.endswith("_pct"):
        return '0.00"%"'
    return "#,##0" if isinstance(number, int) else "#,##0.00"


def _heading(field: str) -> str:
    """Turn a name such as "weighted_ltv_pct" into "Weighted LTV"."""
    if field in _HEADINGS:
        return _HEADINGS[field]
    words = field.removesuffix("_pct").replace("_", " ").capitalize()
    return words.replace("ltv", "LTV").replace("Ltv", "LTV")
