"""A grid of text cells, and finding the table in it."""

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
_SCALE = re.compile(
    r"(?:[(\[£$_ ]|gbp)[ £$']*(?:in )?"
    r"(?:(?P<thousands>000'?s?|k|thousands?)|(?P<millions>m|mn|millions?)|(?P<pence>pence))[)\]]?$"
)

Aliases = Mapping[str, Iterable[str]]
"""For each field, the headings that mean it, best first."""


@lru_cache(maxsize=16384)
def plain(heading: str | None) -> str:
    """A heading without its case, spacing, punctuation, currency or footnote marks."""
    text = normalize("NFKC", heading or "").lower()
    text = re.sub(
        r"\[[^\]]*\]|\((?:£|gbp|£s|\$|usd|pounds|[dmy]+[-/.][dmy]+(?:[-/.][dmy]+)?|y/n)\)|\bgbp\b",
        "",
        _SCALE.sub("", text),
    )
    return re.sub(r"[^\w%]|_", "", text.replace("#", "no"))


def scale_in(heading: str) -> str | None:
    """Of money, where a heading says that it is not in pounds."""
    match = _SCALE.search(heading.lower())
    return match.lastgroup if match else None


def mapping_key(field: str, names: Iterable[str], keys: Iterable[str]) -> str | None:
    """A mapping may call a field by any of its headings."""
    return next((key for key in keys if plain(key) in map(plain, (field, *names))), None)


def mapped(aliases: Aliases, columns: Mapping[str, str]) -> Aliases:
    """A field that is mapped has only that heading, and no other field has it."""
    taken = set(map(plain, columns.values()))
    return (
        {
            field: [name for name in names if plain(name) not in taken]
            if (key := mapping_key(field, names, columns)) is None
            else list(filter(None, [columns[key]]))
            for field, names in aliases.items()
        }
        if columns
        else aliases
    )


def cells_from_rows(rows: Sequence[Sequence[str | None]]) -> pl.DataFrame:
    columns = {str(at): pl.Series(cells, dtype=pl.String) for at, cells in enumerate(zip_longest(*rows))}
    return pl.DataFrame(columns).select(pl.all().replace("", None))


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    title: str
    cells: pl.DataFrame
    """Text columns named "0", "1" and so on."""
    lines: pl.Series
    """For each row, its line in the file or its row in the workbook."""
    options: ReadOptions
    typed: bool = False
    """Whether numbers were stored as numbers, so that a point in one is surely a decimal point."""
    separator: str = ""
    unfinished_fields: int | None = None
    """How many fields the last line has, if it has no line end."""
    workbook: bool = False

    @property
    def name(self) -> str:
        return f'{self.file}, sheet "{self.title}"' if self.title else self.file

    def check_cells(self) -> None:
        for column in self.cells:
            if len(long := (column.str.len_bytes() > LONGEST_CELL).arg_true()):
                raise InputError(
                    f"{self.place(self.lines[long[0]])}: field {int(column.name) + 1} is over the limit of "
                    f"{LONGEST_CELL:,} bytes. Shorten it{'' if self.typed else ', or look for a stray quote'}."
                )

    def place(self, line: int) -> str:
        return f"{self.name}, {'row' if self.typed else 'line'} {line}"

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, where titles and headers are."""
        return [[" ".join((cell or "").split()) for cell in row] for row in self.cells.head(_HEAD_ROWS).rows()]

    @cached_property
    def _plain_head(self) -> list[list[str]]:
        return [[plain(cell) for cell in row] for row in self.head]

    def mentions(self, pattern: str, rows: int = 8) -> re.Match[str] | None:
        """Search the titles at the top."""
        return re.search(pattern, "\n".join(" ".join(filter(None, row)) for row in self.head[:rows]), re.I)

    def header_row(self, aliases: Aliases, required: Iterable[str]) -> int | None:
        """The first row that has a heading for every required field."""
        aliases = mapped(aliases, self.options.columns)
        wanted = [{plain(alias) for alias in aliases[field]} for field in required]
        rows = (at for at, row in enumerate(self._plain_head) if all(not names.isdisjoint(row) for names in wanted))
        return next(rows, None)

    def nearest_header(self, aliases: Aliases) -> tuple[int, set[str]]:
        """The row that has headings for most fields, and those fields."""
        wanted = {
            field: {plain(alias) for alias in names} for field, names in mapped(aliases, self.options.columns).items()
        }
        found = [{field for field, names in wanted.items() if not names.isdisjoint(row)} for row in self._plain_head]
        return max(enumerate(found), key=lambda pair: len(pair[1]), default=(0, set()))
