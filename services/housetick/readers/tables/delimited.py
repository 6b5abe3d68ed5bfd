"""Reads delimited text, such as CSV: finds its separator, and cuts it into cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from mmap import mmap
from typing import IO

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables.limits import LONGEST_CELL, LONGEST_LINE, check_grid
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.sheet import Sheet, cells_from_rows, numbered_lines
from housetick.readers.text import as_utf8

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 2**18
"""The separator is told from this much of a file. A file that is longer counts as large."""
_HEAD_ROWS = 100
_MAPPED_HEAD_BYTES = 2**16
_BLOCK_BYTES = 2**22
_SAMPLE_BYTES = 4096
_WIDEST_UNCHECKED = 8
"""A table of so few columns cannot have too many cells for its size, so its lines need not be counted."""

_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08]")
_DOS_END_OF_FILE = b"\x1a"
_CODE_FENCE = re.compile(rb"\s*```\w*\r?\n")
"""A table that is pasted from a chat or a web page may come between two of these."""
_SEPARATOR_LINE = re.compile(rb'"?sep=(?P<separator>[,;\t|])"?\r?\n')
"""This is Excel's own way to name the separator."""
_HTML_JSON_OR_PDF = re.compile(r'\s*(<[!?a-zA-Z]|\[?\s*\{\s*"|%PDF)')


@dataclass(frozen=True, kw_only=True)
class _Text:
    """The rows of a file as UTF-8, and how they are laid out."""

    content: bytes
    first_line: int
    """The line of the file on which `content` starts."""
    separator: str
    width: int
    """The most fields that any of the first rows has."""

    @cached_property
    def line_ends(self) -> int:
        return self.content.count(b"\n")


def read_delimited(content: bytes, name: str, options: ReadOptions) -> Sheet:
    """Read a text file that is held in memory."""
    text = _laid_out(_table_text(content, name), name)
    size = len(text.content)
    if text.width > _WIDEST_UNCHECKED:
        check_grid(name, rows=text.line_ends, columns=text.width, size=size)

    cells = _cells_by_polars(text) if size > _HEAD_BYTES else None
    if cells is None:
        cells, lines = _cells_and_lines_by_csv_module(text, name)
    else:
        lines = numbered_lines(cells, first=text.first_line)

    sheet = Sheet(
        file=name,
        title="",
        cells=cells,
        lines=lines,
        options=options,
        separator=text.separator,
        unfinished_fields=_unfinished_fields(text),
    )
    if _may_have_a_long_cell(text.content):
        sheet.check_cells()
    return sheet


def read_in_place(stream: IO[bytes], content: mmap, *, name: str, options: ReadOptions) -> Sheet | None:
    """Read a large file of plain UTF-8 with no quotes, without making a copy of it. Return None for any other file."""
    if content[-1:] != b"\n" or content.find(b"\0") >= 0 or _may_have_a_long_cell(content):
        return None
    head = content[: content.rfind(b"\n", 0, _MAPPED_HEAD_BYTES) + 1]
    start = read_delimited(head, name, options)
    if start.lines[0] != 1 or _fields_in_first_line(head, start.separator) != start.cells.width:
        return None
    if start.cells.width > _WIDEST_UNCHECKED:
        blocks = (content[offset : offset + _BLOCK_BYTES] for offset in range(0, len(content), _BLOCK_BYTES))
        line_ends = sum(block.count(b"\n") for block in blocks)
        check_grid(name, rows=line_ends, columns=start.cells.width, size=len(content))
    try:
        cells = pl.read_csv(stream, has_header=False, separator=start.separator, schema=start.cells.schema)
    except pl.exceptions.PolarsError:
        return None
    return replace(start, cells=cells, lines=numbered_lines(cells, first=1))


def check_lines(content: bytes, name: str) -> None:
    """Refuse a file with a line that is too long to be a row."""
    if _has_a_block_with_no_line_end(content, LONGEST_LINE):
        raise InputError(
            f"{name}: it has a line of over {LONGEST_LINE // 2**20} MiB, so is not a table. Check its source."
        )


def _may_have_a_long_cell(content: bytes | mmap) -> bool:
    """Tell whether the file has a long line, or has quotes, within which a cell can span lines."""
    return content.find(b'"') >= 0 or _has_a_block_with_no_line_end(content, LONGEST_CELL // 2)


def _has_a_block_with_no_line_end(content: bytes | mmap, block_bytes: int) -> bool:
    """Look for a long line quickly. One that is two blocks long is always found, and one under a block never is."""
    for start in range(0, len(content) - block_bytes + 1, block_bytes):
        end = start + block_bytes
        if content.find(b"\n", start, end) < 0 and content.find(b"\r", start, end) < 0:
            return True
    return False


def _table_text(content: bytes, name: str) -> bytes:
    """Return the file as UTF-8, or refuse it if it is not lines of text."""
    text = as_utf8(content)
    if text is None or _has_control_characters(text):
        raise InputError(f"{name}: this is not a table in any format we read. Save it as CSV, Excel or Parquet.")
    first_nul = text.find(b"\0")
    if first_nul >= 0:
        line = text.count(b"\n", 0, first_nul) + 1
        raise InputError(f"{name}, line {line}: there is a NUL byte, so the file is damaged. Fetch or save it again.")
    text = text.rstrip(_DOS_END_OF_FILE)
    check_lines(text, name)
    return text


def _has_control_characters(text: bytes) -> bool:
    """Tell whether they are over one in a hundred at the start of the file, as in a picture or a program."""
    start = text[:_SAMPLE_BYTES]
    return len(_CONTROL_CHARACTER.findall(start)) > 1 + len(start) // 100


def _laid_out(content: bytes, name: str) -> _Text:
    """Take off what comes before the rows, and find the separator that makes the first rows most alike."""
    first_line = 1
    if fence := _CODE_FENCE.match(content):
        content = content[fence.end() :].rstrip().removesuffix(b"```")
        first_line += fence[0].count(b"\n")
    candidates = _SEPARATORS
    if separator_line := _SEPARATOR_LINE.match(content):
        candidates = separator_line["separator"].decode()
        content = content[separator_line.end() :]
        first_line += 1

    head = content[:_HEAD_BYTES].decode(errors="ignore")  # The cut may fall within a character.
    if _HTML_JSON_OR_PDF.match(head):
        raise InputError(f"{name}: this is a web page or a document, not a table. Check where it came from.")
    if "\n" not in head and "\r" in head:
        content = content.replace(b"\r", b"\n")
        head = head.replace("\r", "\n")
    widths = {candidate: _row_widths(head, candidate) for candidate in candidates}
    separator = max(widths, key=lambda candidate: _regularity(widths[candidate]))
    return _Text(content=content, first_line=first_line, separator=separator, width=max(widths[separator], default=1))


def _row_widths(head: str, separator: str) -> list[int]:
    """Count the fields in each of the first rows that is not empty."""
    rows = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        return [len(row) for row in islice(rows, _HEAD_ROWS) if row]
    except csv.Error:
        return []


def _regularity(widths: list[int]) -> tuple[int, int]:
    """Score a separator by how many rows share the commonest width above one, and then by that width."""
    scores = [(rows, width) for width, rows in Counter(widths).items() if width > 1]
    return max(scores, default=(0, 0))


def _fields_in_first_line(content: bytes, separator: str) -> int:
    first_line = content[: content.find(b"\n")]
    return first_line.count(separator.encode()) + 1


def _unfinished_fields(text: _Text) -> int | None:
    """Count the fields after the last line end. Return None if there is nothing there."""
    unfinished_line = text.content[text.content.rfind(b"\n") + 1 :].decode()
    widths = _row_widths(unfinished_line, text.separator)
    return widths[0] if widths else None


def _cells_by_polars(text: _Text) -> pl.DataFrame | None:
    """Read a regular file, as large ones nearly always are, the fast way. Return None if it is not regular."""
    space_before_quote = f'{text.separator} "'.encode()
    if space_before_quote in text.content[:_HEAD_BYTES]:
        return None
    names = [str(position) for position in range(text.width)]
    content = text.content
    # Polars takes the width from the first line, so a file that starts with a title is given a header of our own.
    needs_header = _fields_in_first_line(content, text.separator) != text.width
    if needs_header:
        content = text.separator.join(names).encode() + b"\n" + content
    try:
        cells = pl.read_csv(
            content, has_header=needs_header, separator=text.separator, schema=dict.fromkeys(names, pl.String)
        )
    except pl.exceptions.PolarsError:
        return None
    if b'"' not in text.content:
        return cells
    # A quoted cell can hold a line end, which would throw the line numbers out.
    lines = text.line_ends if text.content.endswith(b"\n") else text.line_ends + 1
    return cells if cells.height == lines else None


def _cells_and_lines_by_csv_module(text: _Text, name: str) -> tuple[pl.DataFrame, pl.Series]:
    """Read any file, the slow way. Return its cells, and the line on which each row starts."""
    characters = text.content.decode()
    reader = csv.reader(io.StringIO(characters, newline=""), delimiter=text.separator, skipinitialspace=True)
    rows: list[list[str]] = []
    lines = []
    line = text.first_line
    widest = 0
    try:
        for row in reader:
            widest = max(widest, len(row))
            if widest > _WIDEST_UNCHECKED:
                check_grid(f"{name}, line {line}", rows=len(rows), columns=widest, size=len(characters))
            next_line = text.first_line + reader.line_num
            spans_lines = next_line > line + 1
            if spans_lines and rows and _has_swallowed_rows(row, text.separator, width=len(rows[-1])):
                raise csv.Error("a quotation mark is opened and not closed")
            rows.append(row)
            lines.append(line)
            line = next_line
    except csv.Error as error:
        cause = f"a field is over the limit of {LONGEST_CELL:,} characters" if "field larger" in str(error) else error
        raise InputError(f"{name}, line {line}: {cause}. Correct the row, looking for a stray quote.") from None
    return cells_from_rows(rows), pl.Series(lines, dtype=pl.Int64)


def _has_swallowed_rows(row: list[str], separator: str, *, width: int) -> bool:
    """Tell whether a cell of several lines holds what look like whole rows of a table of this width."""
    if width <= 1:
        return False
    separators_in_a_row = max(width - 1, 2)
    for cell in row:
        later_lines = cell.splitlines()[1:]
        if any(line.count(separator) >= separators_in_a_row for line in later_lines):
            return True
    return False
