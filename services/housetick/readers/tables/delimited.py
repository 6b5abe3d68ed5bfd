"""Delimited text: its encoding, its separator and its cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from mmap import mmap
from typing import IO

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables.limits import LONGEST_CELL, LONGEST_LINE, check_grid
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.sheet import Sheet, cells_from_rows
from housetick.readers.text import as_utf8

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 2**18
_HEAD_ROWS = 100
_NARROW = 8
_SAMPLE_BYTES = 4096
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08]")
_DOS_END_OF_FILE = b"\x1a"


def read_delimited(content: bytes, name: str, options: ReadOptions) -> Sheet:
    content = _table_text(content, name)
    check_lines(content, name)
    first_line = 1
    if fenced := re.match(rb"\s*```\w*\r?\n", content):  # Pasted from a chat or a web page.
        content, first_line = content[fenced.end() :].rstrip().removesuffix(b"```"), 1 + fenced[0].count(b"\n")
    if hint := re.match(rb'"?sep=([,;\t|])"?\r?\n', content):  # Excel's own way to name the separator
        content, first_line = content[hint.end() :], first_line + 1
    head = content[:_HEAD_BYTES].decode(errors="ignore")
    if re.match(r'\s*(<[!?a-zA-Z]|\[?\s*\{\s*"|%PDF)', head):
        raise InputError(f"{name}: this is a web page or a document, not a table. Check where it came from.")
    if "\n" not in head and "\r" in head:
        content, head = content.replace(b"\r", b"\n"), head.replace("\r", "\n")
    widths = {mark: _widths(head, mark) for mark in (hint[1].decode() if hint else _SEPARATORS)}
    separator = max(widths, key=lambda mark: _regularity(widths[mark]))
    width = max(widths[separator], default=1)
    if width > _NARROW:
        check_grid(name, content.count(b"\n"), width, len(content))

    cells = _one_row_a_line(content, separator, width) if len(content) > _HEAD_BYTES else None
    if cells is not None:
        lines = pl.int_range(first_line, cells.height + first_line, eager=True)
    else:
        cells, lines = _any_rows(content.decode(), separator, name, first_line)
    sheet = Sheet(name, "", cells, lines, options, separator=separator)
    if _may_have_a_long_cell(content):
        sheet.check_cells()
    unfinished = content[content.rfind(b"\n") + 1 :].decode(errors="ignore")
    fields = next(iter(_widths(unfinished, separator)), None)
    return replace(sheet, unfinished_fields=fields)


def read_in_place(stream: IO[bytes], content: mmap, name: str, options: ReadOptions) -> Sheet | None:
    """A large file of plain UTF-8 with no quotes, without a copy of it. None for any other."""
    head = content[: content.rfind(b"\n", 0, _HEAD_BYTES // 4) + 1]
    if content[-1:] != b"\n" or content.find(b"\0") >= 0 or _may_have_a_long_cell(content):
        return None
    start = read_delimited(head, name, options)
    if start.lines[0] != 1 or head.partition(b"\n")[0].count(start.separator.encode()) + 1 != start.cells.width:
        return None
    if start.cells.width > _NARROW:
        check_grid(
            name,
            sum(content[at : at + 2**22].count(b"\n") for at in range(0, len(content), 2**22)),
            start.cells.width,
            len(content),
        )
    try:
        cells = pl.read_csv(stream, has_header=False, separator=start.separator, schema=start.cells.schema)
    except pl.exceptions.PolarsError:
        return None
    return replace(start, cells=cells, lines=pl.int_range(1, cells.height + 1, eager=True))


def _has_a_gap(content: bytes | mmap, length: int) -> bool:
    """Yes if any line is twice this long, and no if none is this long."""
    starts = range(0, len(content) - length + 1, length)
    return any(content.find(b"\n", at, at + length) < 0 and content.find(b"\r", at, at + length) < 0 for at in starts)


def check_lines(content: bytes, name: str) -> None:
    if _has_a_gap(content, LONGEST_LINE):
        raise InputError(
            f"{name}: it has a line of over {LONGEST_LINE // 2**20} MiB, so is not a table. Check its source."
        )


def _may_have_a_long_cell(content: bytes | mmap) -> bool:
    return content.find(b'"') >= 0 or _has_a_gap(content, LONGEST_CELL // 2)


def _table_text(content: bytes, name: str) -> bytes:
    """Return the file as UTF-8, or refuse it if it is not text."""
    text = as_utf8(content)
    if text is None or _has_control_characters(text):
        raise InputError(f"{name}: this is not a table in any format we read. Save it as CSV, Excel or Parquet.")
    first_nul = text.find(b"\0")
    if first_nul >= 0:
        line = text.count(b"\n", 0, first_nul) + 1
        raise InputError(f"{name}, line {line}: there is a NUL byte, so the file is damaged. Fetch or save it again.")
    return text.rstrip(_DOS_END_OF_FILE)


def _has_control_characters(text: bytes) -> bool:
    """Tell whether they are over one in a hundred at the start of the file, as in a picture or a program."""
    start = text[:_SAMPLE_BYTES]
    return len(_CONTROL_CHARACTER.findall(start)) > 1 + len(start) // 100


def _widths(head: str, separator: str) -> list[int]:
    rows = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        return [len(row) for row in islice(rows, _HEAD_ROWS) if row]
    except csv.Error:
        return []


def _regularity(widths: list[int]) -> tuple[int, int]:
    """How many rows share the commonest width above one, and that width."""
    return max(((rows, width) for width, rows in Counter(widths).items() if width > 1), default=(0, 0))


def _one_row_a_line(content: bytes, separator: str, width: int) -> pl.DataFrame | None:
    """The fast way, for the regular files that large ones nearly always are."""
    if f'{separator} "'.encode() in content[:_HEAD_BYTES]:
        return None
    names = [str(at) for at in range(width)]
    try:
        # A first row of our own sets the width, whatever titles the file starts with.
        padded = content[: content.find(b"\n")].count(separator.encode()) + 1 != width
        cells = pl.read_csv(
            (separator.join(names).encode() + b"\n" + content) if padded else content,
            has_header=padded,
            separator=separator,
            schema=dict.fromkeys(names, pl.String),
        )
    except pl.exceptions.PolarsError:
        return None
    # Only a quoted cell can hold a line end, and throw the line numbers out.
    regular = b'"' not in content or cells.height == content.count(b"\n") + (not content.endswith(b"\n"))
    return cells if regular else None


def _any_rows(text: str, separator: str, name: str, first_line: int) -> tuple[pl.DataFrame, pl.Series]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    lines, line, widest = [], first_line, 0
    try:
        for row in reader:
            if (widest := max(widest, len(row))) > _NARROW:
                check_grid(f"{name}, line {line}", len(rows), widest, len(text))
            following = reader.line_num + first_line
            if following - line > 1 and any(_swallowed_rows(cell, separator, len(rows and rows[-1])) for cell in row):
                raise csv.Error("a quotation mark is opened and not closed")
            rows.append(row)
            lines.append(line)
            line = following
    except csv.Error as error:
        cause = f"a field is over the limit of {LONGEST_CELL:,} characters" if "field larger" in str(error) else error
        raise InputError(f"{name}, line {line}: {cause}. Correct the row, looking for a stray quote.") from None
    return cells_from_rows(rows), pl.Series(lines, dtype=pl.Int64)


def _swallowed_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what look like whole rows of the table."""
    return width > 1 and any(line.count(separator) >= max(width - 1, 2) for line in cell.splitlines()[1:])
