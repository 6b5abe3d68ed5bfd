"""The rows under a header, and their columns, which are found by heading and read one at a time."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from housetick.contracts.errors import InputError, suggestion
from housetick.readers.tables.cells import filled_rows, has_a_value, trimmed
from housetick.readers.tables.checked_rows import CheckedRows
from housetick.readers.tables.margins import RowTest, footer_rows, gives_units, with_unit
from housetick.readers.tables.sheet import Aliases, Sheet, mapped, mapping_key, missing_columns_error, plain

NO_HEADER = -1
"""The header row of a table whose headings are not in the file."""

_SAMPLE_ROWS = 1000
_CELL_CHARACTERS_SHOWN = 60
_FOOTER_CHARACTERS_SHOWN = 40
_MOST_SHEETS_SHOWN = 3
COLUMNS_NOT_USED = "these columns are not used"


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. Its problems and notes are recorded in that table."""

    table: "Table"
    heading: str
    cells: pl.Series
    """The cells as they were written."""
    unit: str | None = None
    """The unit, if a mapping gives one."""

    @cached_property
    def text(self) -> pl.Series:
        """The cells, trimmed, and null where a cell is empty or holds a mark for a missing value."""
        return trimmed(self.cells)

    @cached_property
    def labels(self) -> pl.Series:
        """The same as `text`, but for a column of names: ND is North Dakota, and NA could be anywhere."""
        return self.text.fill_null(self.cells.str.strip_chars().str.extract(r"^(N[AD])$"))

    @property
    def place(self) -> str:
        """What messages call the column."""
        return f'{self.table.sheet.name}, column "{self.heading}"'

    def distinct(self) -> tuple["Column", pl.Series]:
        """Return the different cells of a column that has few, and each row's position among them."""
        known = self.cells.head(_SAMPLE_ROWS).unique().drop_nulls()
        positions = self.cells.cast(pl.Enum(known), strict=False)
        if positions.null_count() > self.cells.null_count():
            known = self.cells.unique().drop_nulls()
            positions = self.cells.cast(pl.Enum(known))
        return replace(self, cells=known), positions.to_physical()

    def holds_something(self) -> bool:
        """Tell whether any cell has a value."""
        return has_a_value(self.cells)

    def cited(self, row: int) -> str:
        """Quote one cell and say where it is, for a message."""
        text = (self.cells[row] or "").strip()[:_CELL_CHARACTERS_SHOWN]
        cell = f'"{text}"' if text else "the empty cell"
        return f"{cell} on {'row' if self.table.sheet.typed else 'line'} {self.table.lines[row]}"

    def reject(self, rows: pl.Series, cause: str) -> None:
        """Record a problem in each marked row. `cause` follows the cell's text: '"x" is not a date'."""
        positions = rows.fill_null(False).arg_true()
        if len(positions):
            texts = (
                self.cells.gather(positions).str.strip_chars().str.slice(0, _CELL_CHARACTERS_SHOWN).replace("", None)
            )
            subjects = ('"' + texts + '"').fill_null("the empty cell")
            self.table.add_problems(positions, f', column "{self.heading}": ' + subjects + f" {cause}")

    def note(self, remark: str) -> None:
        """Record something about the column that the user should know, and that is not a problem."""
        self.table.notes.append(f"{self.place}: {remark}")

    def note_rows(self, rows: pl.Series, finding: str, consequence: str) -> None:
        """Say what was found in the marked rows, if there are any, with their number and the first as an example."""
        marked = rows.fill_null(False).arg_true()
        if len(marked) == 1:
            self.note(f"{finding} ({self.cited(marked[0])}). {consequence}")
        elif len(marked) > 1:
            self.note(f"{finding} ({len(marked):,} rows, such as {self.cited(marked[0])}). {consequence}")

    def read_as(self, how: str) -> None:
        """Record how the column was read, such as "dates, day first", for `housetick check` to show."""
        self.table.readings[self.heading] = how


class Table(CheckedRows):
    """The rows of data under a header, without any row of units, empty rows, or notes and totals at the bottom."""

    def __init__(
        self, sheet: Sheet, header_row: int, headings: Sequence[str] | None = None, *, is_data: RowTest | None = None
    ) -> None:
        """Take the rows after `header_row`. `headings` stand in for those in that row.

        A row that passes `is_data` is kept, even if it looks like a row of units, a note or a total.
        """
        super().__init__(sheet, sheet.cells.slice(header_row + 1), sheet.lines.slice(header_row + 1))
        self.header_row = header_row
        self.headings = list(sheet.head[header_row] if headings is None else headings)
        self.notes: list[str] = []
        self.sheets_joined: list[str] = []
        """The names of any other sheets whose columns have been added to the table."""
        self.mapping = dict(sheet.options.columns)
        self.fields: dict[str, str] = {}
        """The field that each column was taken for, by heading."""
        self.readings: dict[str, str] = {}
        """How each column was read, by heading."""
        self.cut_off_at: int | None = None
        """The last line, if the file ends in the middle of it. That row is not in the table."""
        self._fields_sought: dict[str, list[str]] = {}

        if headings is None:
            self._take_units(is_data)
        width = max((position + 1 for position, heading in enumerate(self.headings) if heading), default=0)
        self._drop_ending(width, is_data)
        self._drop_empty_rows()
        if sheet.separator and self.cells.width > width:
            self.reject(
                filled_rows(self.cells[:, width:]),
                f'the row has more fields than the header. Put quotes round a cell with "{sheet.separator}" in it',
            )

    def _take_units(self, is_data: RowTest | None) -> None:
        """If the row under the header gives units, move them into the headings."""
        rows_below = self.sheet.head[self.header_row + 1 :]
        if not rows_below or not gives_units(rows_below[0]):
            return
        if is_data and is_data([cell for cell in rows_below[0] if cell]):
            return
        self.notes.append(f"{self.sheet.place(self.lines[0])}: this row is taken to give units.")
        self.headings = [with_unit(heading, unit) for heading, unit in zip(self.headings, rows_below[0], strict=True)]
        self.cells = self.cells.slice(1)
        self.lines = self.lines.slice(1)

    def _drop_ending(self, width: int, is_data: RowTest | None) -> None:
        """Leave out the notes and totals at the bottom, or else a last row that was cut off short of `width` fields."""
        end = len(self)
        footer = footer_rows(self.cells, is_data)
        for text in footer:
            end -= 1
            if text:
                place = self.sheet.place(self.lines[end])
                self.notes.append(
                    f'{place}: "{text[:_FOOTER_CHARACTERS_SHOWN]}" is taken for a note or total, and left out.'
                )
        last_line_is_short = (self.sheet.unfinished_fields or width) < width
        if end and not footer and last_line_is_short:
            self.cut_off_at = self.lines[-1]
            end -= 1
        self.cells = self.cells.head(end)
        self.lines = self.lines.head(end)

    def _drop_empty_rows(self) -> None:
        if not len(self):
            return
        # An empty row has an empty first cell, so most tables need no second look. Spaces sort before "!".
        first_cells = self.cells[:, 0]
        if first_cells.null_count() or (first_cells < "!").any():
            filled = filled_rows(self.cells)
            self.cells = self.cells.filter(filled)
            self.lines = self.lines.filter(filled)

    def column_at(self, position: int) -> Column:
        """Return the column at a position, counted from 0."""
        return Column(self, self.headings[position], self.cells[:, position])

    def column(self, names: Iterable[str]) -> Column | None:
        """Return the column with the first of these headings that the table has."""
        headings = [plain(heading) for heading in self.headings]
        for name in map(plain, names):
            matches = [self.column_at(position) for position, heading in enumerate(headings) if heading == name]
            if not matches:
                continue
            first, *others = matches
            if any(not other.cells.equals(first.cells) for other in others):
                raise InputError(f'{self.sheet.name}: two columns are headed "{first.heading}". Rename one.')
            return first
        return None

    def columns(self, aliases: Aliases) -> dict[str, Column]:
        """Return the column of each field that the table has, with any mapping applied."""
        options = self.sheet.options
        self._fields_sought |= {field: list(names) for field, names in aliases.items()}
        columns = {}
        for field, names in mapped(aliases, self.mapping).items():
            column = self.column(names)
            if column is None:
                continue
            if values_key := mapping_key(field, aliases[field], options.values):
                meanings = {code: meaning or None for code, meaning in options.values[values_key].items()}
                column = replace(column, cells=column.cells.str.strip_chars().replace(meanings))
            if units_key := mapping_key(field, aliases[field], options.units):
                column = replace(column, unit=options.units[units_key])
            columns[field] = column
            self.fields[column.heading] = next(iter(aliases[field]))
        return columns

    def add_column(self, heading: str, cells: pl.Series) -> Column:
        """Add a column that has been made from others."""
        unheaded_columns = self.cells.width - len(self.headings)
        self.headings += [""] * unheaded_columns + [heading]
        self.cells = self.cells.with_columns(cells.alias(str(self.cells.width)))
        return self.column_at(self.cells.width - 1)

    def stacked(self, positions: Sequence[int]) -> "Table":
        """Put these columns one under another, as a table of `cell` and `heading`. Each row keeps its line."""
        long = copy(self)
        long.cells = pl.concat(
            pl.DataFrame({"cell": self.cells[:, position]}).with_columns(heading=pl.lit(self.headings[position]))
            for position in positions
        )
        long.lines = pl.concat([self.lines] * len(positions))
        long._problems = []
        return long

    def for_a_trial(self) -> "Table":
        """Return the same rows with no problems, notes or readings, so that reading them leaves no mark on these."""
        trial = copy(self)
        trial._problems = []
        trial.notes = []
        trial.readings = {}
        return trial

    def check_mapping(self) -> None:
        """Refuse any part of the mapping that did nothing. Call it once every field has been looked for."""
        options = self.sheet.options
        problems = []
        for key in (*options.columns, *options.values, *options.units):
            heading = options.columns.get(key)
            if not any(mapping_key(field, names, [key]) for field, names in self._fields_sought.items()):
                hint = suggestion(key, (names[0] for names in self._fields_sought.values()))
                problems.append(f'The mapping names the field "{key}", and there is none.{hint}')
            elif heading and plain(heading) not in map(plain, self.headings):
                hint = suggestion(heading, self.headings)
                problems.append(f'{self.sheet.name}: no column is headed "{heading}".{hint}')
        if problems:
            raise InputError("\n".join(dict.fromkeys(problems)))

    def note_unused_columns(self, way_out: str, *, used: Iterable[str] = ()) -> None:
        """Name every column that holds something and has not been read, since any of them might change the answer.

        Call it once the reader has taken what it needs. `used` gives the headings of any columns that were read, or
        are known not to matter, and that `fields` and `readings` do not list.
        """
        known = {*self.fields, *self.readings, *used}
        names = []
        for position, cells in enumerate(self.cells):
            heading = self.headings[position] if position < len(self.headings) else ""
            if heading and heading in known:
                continue
            if has_a_value(cells):
                names.append(f'"{heading}"' if heading else f"column {position + 1}, which has no heading")
        if names:
            self.notes.append(f"{self.sheet.name}: {COLUMNS_NOT_USED}: {', '.join(names)}. {way_out}")

    def refuse_cut_off(self) -> None:
        """Refuse the table if its file ends in the middle of a row."""
        if self.cut_off_at:
            raise InputError(
                f"{self.sheet.place(self.cut_off_at)}: the file ends in the middle of this row, so others may be "
                "missing. Fetch or save it again."
            )

    def finish(self, say: Callable[[str], None]) -> None:
        """Refuse the table if it has problems, and otherwise say how it was read."""
        self.check_mapping()
        self.raise_problems()
        for note in dict.fromkeys(self.notes):
            say(note)


def find_tables(
    sheets: Iterable[Sheet], aliases: Aliases, required: Sequence[str], *, is_data: RowTest | None = None
) -> list[Table]:
    """Return the table in each sheet that has the required columns."""
    tables = []
    for sheet in sheets:
        header_row = sheet.header_row(aliases, required)
        if header_row is not None:
            tables.append(Table(sheet, header_row, is_data=is_data))
    return tables


def only_table(
    sheets: Sequence[Sheet], aliases: Aliases, required: Sequence[str], kind: str, *, is_data: RowTest | None = None
) -> Table:
    """Return the one table that has the required columns. `kind` is what a message calls it, such as "a loan book"."""
    tables = find_tables(sheets, aliases, required, is_data=is_data)
    if not tables:
        raise missing_columns_error(sheets, aliases, required=required, kind=kind)
    if len(tables) > 1:
        places = " and ".join(table.sheet.name for table in tables[:_MOST_SHEETS_SHOWN])
        raise InputError(f"More than one sheet looks like {kind}: {places}. Save the right one by itself.")
    return tables[0]
