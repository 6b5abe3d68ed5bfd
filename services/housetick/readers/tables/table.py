"""The rows under a header, read a column at a time. Problems are collected, so that all can be reported."""

import re
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from housetick.contracts.errors import InputError, suggestion
from housetick.readers.tables.sheet import Aliases, Sheet, mapped, mapping_key, plain

_MISSING = [
    ".",
    "..",
    "...",
    ":",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "n/a",
    "n.a.",
    "na",
    "#n/a",
    "nan",
    "null",
    "none",
]
_MISSING += ["[x]", "[c]", "[z]", "nd", "nd1", "nd2", "nd3", "nd4", "nd5", "series discontinued", ""]
_MISSING_AS_WRITTEN = sorted(
    {form for mark in _MISSING for form in (mark, mark.upper(), mark.title(), mark.capitalize(), "NaN")}
)
_FOOTER = re.compile(
    r"(grand |sub-?)?totals?\b(?![-_]?\d)|sum\b|averages?$|(notes?|sources?|footnotes?)\b|end of|\(?\d+ rows|"
    r"[*†©]|#(?!\S*\d\S*$)",
    re.I,
)
_SPACES = " \t\r\n\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_UNIT = re.compile(
    r"(?i)[(\[]?(?:(?:£|\$|gbp|usd)? ?'?(?:000s?|k|m|thousands?|millions?)?|pounds|pence|%|per ?cent|pct|units?|text|"
    r"date|number|n|index|years?|y/n|-+|[dmy]{2,4}(?:[-/.][dmy]{2,4})+)[)\]]?"
)
_SAMPLE = 1000
_LONGEST_FOOTER = 40
_PROBLEMS_SHOWN = 100

RowTest = Callable[[Sequence[str]], bool]
"""A question about one row, which is given as its cells that are not empty."""


@dataclass(frozen=True, eq=False)
class Column:
    table: "Table"
    heading: str
    cells: pl.Series
    """As written."""
    unit: str | None = None
    """If a mapping gives it."""

    @cached_property
    def text(self) -> pl.Series:
        """Trimmed, and null where the cell is empty or holds a mark for a missing value."""
        text = self.cells.str.strip_chars(_SPACES)
        missing = text.is_in(_MISSING_AS_WRITTEN) | text.str.starts_with("ND4-")
        return text.set(missing.fill_null(False), None) if missing.any() else text

    def distinct(self) -> tuple["Column", pl.Series]:
        """For a column of few different cells: those cells, and each row's position among them."""
        known = self.cells.head(_SAMPLE).unique().drop_nulls()
        positions = self.cells.cast(pl.Enum(known), strict=False)
        if positions.null_count() > self.cells.null_count():
            known = self.cells.unique().drop_nulls()
            positions = self.cells.cast(pl.Enum(known))
        return replace(self, cells=known), positions.to_physical()

    @cached_property
    def labels(self) -> pl.Series:
        """As `text`, for a column of names. ND is North Dakota, and NA could be anywhere."""
        return self.text.fill_null(self.cells.str.strip_chars().str.extract(r"^(N[AD])$"))

    @property
    def place(self) -> str:
        return f'{self.table.sheet.name}, column "{self.heading}"'

    def cited(self, row: int) -> str:
        """One cell and where it is, for a message."""
        sheet = self.table.sheet
        text = (self.cells[row] or "").strip()[:60]
        cell = f'"{text}"' if text else "the empty cell"
        return f"{cell} on {'row' if sheet.typed else 'line'} {self.table.lines[row]}"

    def reject(self, rows: pl.Series, cause: str) -> None:
        """Record a problem in each marked row. `cause` follows the cell's text: '"x" is not a date'."""
        for_rows = rows.fill_null(False).arg_true()
        if len(for_rows):
            cells = self.cells.gather(for_rows).str.strip_chars().str.slice(0, 60).replace("", None)
            subjects = ('"' + cells + '"').fill_null("the empty cell")
            self.table.add_problems(for_rows, f', column "{self.heading}": ' + subjects + f" {cause}")

    def note(self, remark: str) -> None:
        self.table.notes.append(f"{self.place}: {remark}")

    def note_rows(self, rows: pl.Series, finding: str, consequence: str) -> None:
        """Say what was found in the marked rows, if there are any, with their number and the first as an example."""
        marked = rows.fill_null(False).arg_true()
        if len(marked) == 1:
            self.note(f"{finding} ({self.cited(marked[0])}). {consequence}")
        elif len(marked) > 1:
            self.note(f"{finding} ({len(marked):,} rows, such as {self.cited(marked[0])}). {consequence}")

    def holds_something(self) -> bool:
        """Tell whether any cell has a value. Only a column that starts with no values is read to its end."""
        start = replace(self, cells=self.cells.head(_SAMPLE))
        if start.text.is_not_null().any():
            return True
        rest = self.cells.drop_nulls()
        for mark in start.cells.drop_nulls().unique():
            rest = rest.filter(rest != mark)
        return bool(replace(self, cells=rest).text.is_not_null().any())

    def read_as(self, how: str) -> None:
        """For `housetick check`."""
        self.table.readings[self.heading] = how


class Table:
    def __init__(
        self, sheet: Sheet, header_row: int, headings: Sequence[str] | None = None, *, is_data: RowTest | None = None
    ) -> None:
        """The rows after `header_row`, which is -1 where the headings are given and not in the file.

        A row at the bottom that passes `is_data` is kept, even if it starts as a note or a total would.
        """
        self.sheet = sheet
        self.header_row = header_row
        self.headings = list(sheet.head[header_row] if headings is None else headings)
        self.notes: list[str] = []
        self.sheets_joined: list[str] = []
        """The names of any other sheets whose columns have been added to the table."""
        self.mapping = dict(sheet.options.columns)
        self.fields: dict[str, str] = {}
        """By heading, the field that each column was read as."""
        self.readings: dict[str, str] = {}
        self._asked: dict[str, list[str]] = {}
        self._problems: list[pl.DataFrame] = []
        if headings is None and _is_units(units := (sheet.head[header_row + 1 :] or [[]])[0]):
            header_row += 1
            self.notes.append(f"{sheet.place(sheet.lines[header_row])}: this row is taken to give units.")
            self.headings = [
                f"{name} [{unit.strip('()[]')}]" if name and unit.strip("-") else name
                for name, unit in zip(self.headings, units, strict=True)
            ]
        body, lines = sheet.cells.slice(header_row + 1), sheet.lines.slice(header_row + 1)
        end = body.height - self._footer_rows(body, lines, is_data)
        width = max((at + 1 for at, heading in enumerate(self.headings) if heading), default=0)
        self.cut_off_at: int | None = None
        """The last line, if the file ends in the middle of it. That row is not in the table."""
        if 0 < end == body.height and (sheet.unfinished_fields or width) < width:
            self.cut_off_at, end = lines[-1], end - 1
        self.cells, self.lines = body.head(end), lines.head(end)
        # An empty row has an empty first cell, so most tables need no second look.
        if end and (self.cells[:, 0].null_count() or (self.cells[:, 0] < "!").any()):
            filled = self.cells.select(pl.any_horizontal(pl.all().str.strip_chars() != "")).to_series()
            self.cells, self.lines = self.cells.filter(filled), self.lines.filter(filled)
        if sheet.separator and self.cells.width > width:
            surplus = self.cells[:, width:].select(pl.any_horizontal(pl.all().str.strip_chars() != "")).to_series()
            self.reject(
                surplus,
                f'the row has more fields than the header. Put quotes round a cell with "{sheet.separator}" in it',
            )

    def __len__(self) -> int:
        return self.cells.height

    def _footer_rows(self, body: pl.DataFrame, lines: pl.Series, is_data: RowTest | None) -> int:
        """How many rows at the bottom are empty, notes or totals."""
        tail = [[text for cell in row if (text := (cell or "").strip())] for row in body.tail(_LONGEST_FOOTER).rows()]
        count = 0
        for cells in reversed(tail):
            prose = bool(cells) and not any(re.fullmatch(r"[-+£$\d][\d\s.,/:%-]*", cell) for cell in cells[1:])
            sentence = prose and len(cells[0].split()) > (1 if len(cells) == 1 else 3) and not cells[0][0].isdigit()
            numbered = len(cells) == 1 and len(cells[0].split()) > 3
            if cells and not (_FOOTER.match(cells[0]) or sentence or numbered):
                break
            if cells and is_data and is_data(cells):
                break
            count += 1
            if cells:
                place = self.sheet.place(lines[body.height - count])
                self.notes.append(f'{place}: "{cells[0][:40]}" is taken for a note or total, and left out.')
        return count

    def stacked(self, positions: Sequence[int]) -> "Table":
        """These columns one under another, as `heading` and `cell`, with each row still knowing its line."""
        long = copy(self)
        long.cells = pl.concat(
            pl.DataFrame({"cell": self.cells[:, at]}).with_columns(heading=pl.lit(self.headings[at]))
            for at in positions
        )
        long.lines, long._problems = pl.concat([self.lines] * len(positions)), []
        return long

    def at(self, position: int) -> Column:
        return Column(self, self.headings[position], self.cells[:, position])

    def column(self, names: Iterable[str]) -> Column | None:
        """The column with the first of these headings that the table has."""
        headings = [plain(heading) for heading in self.headings]
        for name in map(plain, names):
            found = [self.at(at) for at, heading in enumerate(headings) if heading == name]
            if any(not other.cells.equals(found[0].cells) for other in found[1:]):
                raise InputError(f'{self.sheet.name}: two columns are headed "{found[0].heading}". Rename one.')
            if found:
                return found[0]
        return None

    def columns(self, aliases: Aliases) -> dict[str, Column]:
        """By field, with any mapping applied."""
        found, options = {}, self.sheet.options
        self._asked |= {field: list(names) for field, names in aliases.items()}
        for field, names in mapped(aliases, self.mapping).items():
            if (column := self.column(names)) is None:
                continue
            if key := mapping_key(field, aliases[field], options.values):
                codes = {code: meaning or None for code, meaning in options.values[key].items()}
                column = replace(column, cells=column.cells.str.strip_chars().replace(codes))
            found[field] = replace(
                column, unit=options.units.get(mapping_key(field, aliases[field], options.units) or "")
            )
            self.fields[column.heading] = next(iter(aliases[field]))
        return found

    def check_mapping(self) -> None:
        """Once every field has been looked for. A mapping that does nothing would be a silent misread."""
        options, problems = self.sheet.options, []
        for key in (*options.columns, *options.values, *options.units):
            if not any(mapping_key(field, names, [key]) for field, names in self._asked.items()):
                hint = suggestion(key, (names[0] for names in self._asked.values()))
                problems.append(f'The mapping names the field "{key}", and there is none.{hint}')
            elif (heading := options.columns.get(key)) and plain(heading) not in map(plain, self.headings):
                problems.append(
                    f'{self.sheet.name}: no column is headed "{heading}".{suggestion(heading, self.headings)}'
                )
        if problems:
            raise InputError("\n".join(dict.fromkeys(problems)))

    def note_unused_columns(self, way_out: str, *, used: Iterable[str] = ()) -> None:
        """Name every column that holds something and has not been read, since any of them might change the answer.

        Call it once the reader has taken what it needs. `used` gives the headings of any columns that were read, or
        are known not to matter, and that `fields` and `readings` do not list.
        """
        known = {*self.fields, *self.readings, *used}
        names = []
        for position in range(self.cells.width):
            heading = self.headings[position] if position < len(self.headings) else ""
            if heading and heading in known:
                continue
            if Column(self, heading, self.cells[:, position]).holds_something():
                names.append(f'"{heading}"' if heading else f"column {position + 1}, which has no heading")
        if names:
            self.notes.append(f"{self.sheet.name}: these columns are not used: {', '.join(names)}. {way_out}")

    def add_column(self, heading: str, cells: pl.Series) -> Column:
        """One that is made from others."""
        self.headings += [""] * (self.cells.width - len(self.headings)) + [heading]
        self.cells = self.cells.with_columns(cells.alias(str(self.cells.width)))
        return self.at(self.cells.width - 1)

    def keep(self, rows: pl.Series) -> None:
        """Leave out the other rows, and their problems."""
        moved = rows.cum_sum().cast(pl.Int64) - 1
        kept = (each.filter(rows.gather(each["row"])) for each in self._problems)
        self._problems = [each.with_columns(row=moved.gather(each["row"])) for each in kept]
        self.cells, self.lines = self.cells.filter(rows), self.lines.filter(rows)

    def reject(self, rows: pl.Series, cause: str) -> None:
        for_rows = rows.fill_null(False).arg_true()
        self.add_problems(for_rows, pl.repeat(f": {cause}", len(for_rows), eager=True))

    def add_problems(self, rows: pl.Series, causes: pl.Series) -> None:
        if len(rows):
            self._problems.append(pl.DataFrame({"row": rows.cast(pl.Int64), "cause": causes}))

    def problems(self) -> pl.DataFrame:
        """`row`, `line` and `cause`, in file order."""
        found = pl.concat([pl.DataFrame(schema={"row": pl.Int64, "cause": pl.String}), *self._problems])
        found = found.unique(maintain_order=True).sort("row", "cause")
        return found.with_columns(line=self.lines.gather(found["row"]))

    def refuse_cut_off(self) -> None:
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

    def raise_problems(self, way_out: str = "Correct the file.") -> None:
        found = self.problems()
        if found.height:
            shown = [f"{self.sheet.place(line)}{cause}." for _, cause, line in found.head(_PROBLEMS_SHOWN).rows()]
            if found.height > _PROBLEMS_SHOWN:
                shown.append(f"... and {found.height - _PROBLEMS_SHOWN:,} more problems.")
            raise InputError("\n".join(shown) + ("\n" if len(shown) > 1 else " ") + way_out)


def _is_units(row: Sequence[str]) -> bool:
    """Units that we know; or, where the first cell is empty, any short words."""
    cells = [cell for cell in row if cell]
    words = bool(cells) and not row[0] and all(re.fullmatch(r"[(\[]?[^\d\s]{1,6}[)\]]?", cell) for cell in cells)
    return words or (bool(cells) and all(map(_UNIT.fullmatch, cells)))


def find_table(
    sheets: Iterable[Sheet], aliases: Aliases, required: Sequence[str], *, is_data: RowTest | None = None
) -> list[Table]:
    """The table in each sheet that has the required columns."""
    rows = ((sheet, sheet.header_row(aliases, required)) for sheet in sheets)
    return [Table(sheet, row, is_data=is_data) for sheet, row in rows if row is not None]


def only_table(
    sheets: Sequence[Sheet], aliases: Aliases, required: Sequence[str], kind: str, *, is_data: RowTest | None = None
) -> Table:
    """The one table with the required columns, or an error that says what is missing."""
    tables = find_table(sheets, aliases, required, is_data=is_data)
    if len(tables) > 1:
        places = " and ".join(table.sheet.name for table in tables[:3])
        raise InputError(f"More than one sheet looks like {kind}: {places}. Save the right one by itself.")
    if tables:
        return tables[0]
    sheet = max((each for each in sheets if each.head), key=lambda each: len(each.nearest_header(aliases)[1]))
    row, found = sheet.nearest_header(aliases)
    wanted = mapped(aliases, sheet.options.columns)
    names = [next(iter(wanted[field] or aliases[field])) for field in required if field not in found]
    missing = ", ".join(f'"{name}"' for name in names)
    seen = ", ".join(cell[:30] for cell in sheet.head[row][:12] if cell)
    raise InputError(
        f"{sheet.name}: {kind} needs a column for {missing}, and the nearest thing to a header has: {seen}. "
        "Add or rename the columns, or name them in a file for --mapping."
    )
