"""A grid of text cells, and how its header is found by the headings in it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from unicodedata import normalize

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables.limits import LONGEST_CELL
from housetick.readers.tables.options import ReadOptions

_HEAD_ROWS = 60
_MOST_HEADINGS_SHOWN = 12
_HEADING_CHARACTERS_SHOWN = 30
_SCALE = re.compile(
    r"(?:[(\[£$_ ]|gbp)[ £$']*(?:in )?"
    r"(?:(?P<thousands>000'?s?|k|thousands?)|(?P<millions>m|mn|millions?)|(?P<pence>pence))[)\]]?$"
)
"""The end of a heading such as "Balance (£000)" or "value_m". Each group is named for its unit."""
_REMARKS = re.compile(r"\[[^\]]*\]|\((?:£|gbp|£s|\$|usd|pounds|[dmy]+[-/.][dmy]+(?:[-/.][dmy]+)?|y/n)\)|\bgbp\b")
"""What a heading may add to its name, such as "[note 1]", "(£)", "(dd/mm/yyyy)" or "(Y/N)"."""
_PUNCTUATION = re.compile(r"[^\w%]|_")

Aliases = Mapping[str, Iterable[str]]
"""The headings that mean each field, best first."""


@lru_cache(maxsize=16384)
def plain(heading: str | None) -> str:
    """Return a heading without its case, spacing, punctuation, currency or footnote marks."""
    text = normalize("NFKC", heading or "").lower()
    text = _SCALE.sub("", text)
    text = _REMARKS.sub("", text)
    text = text.replace("#", "no")
    return _PUNCTUATION.sub("", text)


def scale_in(heading: str) -> str | None:
    """Return "pence", "thousands" or "millions" if a heading says that its money is in that unit."""
    match = _SCALE.search(heading.lower())
    return match.lastgroup if match else None


def mapping_key(field: str, names: Iterable[str], keys: Iterable[str]) -> str | None:
    """Find which of a mapping's keys means this field. A mapping may call a field by any of its headings, `names`."""
    for key in keys:
        if plain(key) in map(plain, (field, *names)):
            return key
    return None


def mapped(aliases: Aliases, columns: Mapping[str, str]) -> Aliases:
    """Apply a mapping's columns. A field that it names has only the heading given, and no other field has that."""
    if not columns:
        return aliases
    taken = set(map(plain, columns.values()))
    headings = {}
    for field, names in aliases.items():
        key = mapping_key(field, names, columns)
        if key is None:
            headings[field] = [name for name in names if plain(name) not in taken]
        elif columns[key]:
            headings[field] = [columns[key]]
        else:
            headings[field] = []
    return headings


def cells_from_rows(rows: Sequence[Sequence[str | None]]) -> pl.DataFrame:
    """Make a sheet's cells from rows of any lengths. An empty cell is null."""
    columns = {str(position): pl.Series(cells, dtype=pl.String) for position, cells in enumerate(zip_longest(*rows))}
    return pl.DataFrame(columns).select(pl.all().replace("", None))


def numbered_lines(cells: pl.DataFrame, *, first: int) -> pl.Series:
    """Number the rows of a sheet in which each row is one line."""
    return pl.int_range(first, first + cells.height, eager=True)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Every cell of a text file, or of one sheet of a workbook, with any titles and notes still among them."""

    file: str
    title: str
    """The sheet's name in its workbook. It is empty in any other file."""
    cells: pl.DataFrame
    """The columns hold text, and are named "0", "1" and so on."""
    lines: pl.Series
    """Each row's line in the file, or its row in the workbook."""
    options: ReadOptions
    typed: bool = False
    """Whether numbers were stored as numbers, so that a point in one is surely a decimal point."""
    separator: str = ""
    """The character between the fields of a text file. It is empty in any other file."""
    unfinished_fields: int | None = None
    """How many fields the last line has, if it has no line end."""
    workbook: bool = False

    @property
    def name(self) -> str:
        """What messages call the sheet."""
        return f'{self.file}, sheet "{self.title}"' if self.title else self.file

    def place(self, line: int) -> str:
        """Return what messages call one line of the sheet."""
        return f"{self.name}, {'row' if self.typed else 'line'} {line}"

    def check_cells(self) -> None:
        """Refuse the sheet if a cell is too long."""
        way_out = "Shorten it." if self.typed else "Shorten it, or look for a stray quote."
        for position, column in enumerate(self.cells):
            long_rows = (column.str.len_bytes() > LONGEST_CELL).arg_true()
            if len(long_rows):
                raise InputError(
                    f"{self.place(self.lines[long_rows[0]])}: field {position + 1} is over the limit of "
                    f"{LONGEST_CELL:,} bytes. {way_out}"
                )

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, where titles and headers are. Their spacing is tidied, and an empty cell is empty text."""
        return [list(map(_single_spaced, row)) for row in self.cells.head(_HEAD_ROWS).rows()]

    @cached_property
    def _plain_head(self) -> list[list[str]]:
        return [list(map(plain, row)) for row in self.head]

    def mentions(self, pattern: str, rows: int = 8) -> re.Match[str] | None:
        """Search the first rows, in any case. Each row is one line of the text that is searched."""
        lines = [" ".join(filter(None, row)) for row in self.head[:rows]]
        return re.search(pattern, "\n".join(lines), re.I)

    def header_row(self, aliases: Aliases, required: Iterable[str]) -> int | None:
        """Return the position of the first row that has a heading for every required field."""
        aliases = mapped(aliases, self.options.columns)
        wanted = [set(map(plain, aliases[field])) for field in required]
        for position, row in enumerate(self._plain_head):
            if all(headings.intersection(row) for headings in wanted):
                return position
        return None

    def nearest_header(self, aliases: Aliases) -> tuple[int, set[str]]:
        """Return the position of the first row that has headings for the most fields, and those fields."""
        wanted = {field: set(map(plain, names)) for field, names in mapped(aliases, self.options.columns).items()}
        best_position = 0
        best_fields: set[str] = set()
        for position, row in enumerate(self._plain_head):
            fields = {field for field, headings in wanted.items() if headings.intersection(row)}
            if len(fields) > len(best_fields):
                best_position = position
                best_fields = fields
        return best_position, best_fields


def missing_columns_error(
    sheets: Sequence[Sheet], aliases: Aliases, *, required: Sequence[str], kind: str
) -> InputError:
    """Say which of the required columns are missing from the row that is most like a header."""

    def fields_matched(sheet: Sheet) -> int:
        _, fields = sheet.nearest_header(aliases)
        return len(fields)

    nearest = max((sheet for sheet in sheets if sheet.head), key=fields_matched)
    row, present = nearest.nearest_header(aliases)
    wanted = mapped(aliases, nearest.options.columns)
    best_headings = [next(iter(wanted[field] or aliases[field])) for field in required if field not in present]
    missing = ", ".join(f'"{heading}"' for heading in best_headings)
    seen = ", ".join(cell[:_HEADING_CHARACTERS_SHOWN] for cell in nearest.head[row][:_MOST_HEADINGS_SHOWN] if cell)
    return InputError(
        f"{nearest.name}: {kind} needs a column for {missing}, and the nearest thing to a header has: {seen}. "
        "Add or rename the columns, or name them in a file for --mapping."
    )


def _single_spaced(cell: str | None) -> str:
    return " ".join((cell or "").split())
