"""What a check reports about a file."""

from dataclasses import dataclass, field

from housetick.contracts.choices import FileKind
from housetick.contracts.own_columns import ColumnType
from housetick.readers.tables import Document, Table

_MOST_COLUMNS_SHOWN = 60
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}

Totals = dict[str, int | float | str]
"""The figures that sum a file up, by name. A float is an amount in pounds."""


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckedColumn:
    """How one column of a table was understood."""

    heading: str
    field: str
    """What the column was taken to be. It is empty if the column is not used."""
    reading: str
    """How its cells were read, such as "dates, month first"."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ColumnToKeep:
    """A column of a tape that could be kept as the lender's own."""

    heading: str
    type: ColumnType
    suggested: bool
    personal_data: str
    """What it seems to hold that could identify a borrower, such as "names". Such a column is not suggested."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Findings:
    """How a file was read, and what is wrong with it. `check --json` prints these fields."""

    file: str
    kind: FileKind
    layout: str
    columns: list[CheckedColumn] = field(default_factory=list)
    totals: Totals = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    own_columns: list[ColumnToKeep] = field(default_factory=list)


def describe_columns(table: Table) -> list[CheckedColumn]:
    """Describe a table's first columns. One that was read, and is not a named field, holds a series' figures."""
    field_by_heading = dict.fromkeys(table.readings, "figures") | table.fields
    headings = [heading for heading in table.headings if heading]
    return [
        CheckedColumn(heading=heading, field=field_by_heading.get(heading, ""), reading=table.readings.get(heading, ""))
        for heading in headings[:_MOST_COLUMNS_SHOWN]
    ]


def describe_layout(layout: str, document: Document) -> str:
    """Add a file's format to the name of its layout, as in "loan tape, in text with commas"."""
    sheet = document.sheets[0]
    if sheet.workbook:
        return f"{layout}, in a workbook"
    if sheet.separator:
        return f"{layout}, in text with {_SEPARATOR_NAMES[sheet.separator]}"
    return f"{layout}, in Parquet"
