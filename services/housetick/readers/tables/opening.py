"""Opens a path, bytes or a data frame as sheets of text cells. The format is told by content, never by name."""

import gzip
import hashlib
import io
import re
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import IO, Any

import polars as pl

from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.progress import progress
from housetick.readers.tables.cells import cell_text
from housetick.readers.tables.damage import damage_reported
from housetick.readers.tables.delimited import check_lines, read_delimited, read_in_place
from housetick.readers.tables.limits import DEEPEST_NESTING, LONGEST_LINE, MOST_MEMBERS, check_size, check_unpacked
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.parquet import read_parquet
from housetick.readers.tables.sheet import Sheet, numbered_lines
from housetick.readers.tables.workbook import check_extent, read_workbook

GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
PARQUET = b"PAR1"
BINARY_FORMATS = (GZIP, ZIP, _OLD_EXCEL, PARQUET)
"""The bytes that each format starts with. Any other file is taken for text."""

_SIGNATURE_BYTES = max(map(len, BINARY_FORMATS))
_BLOCK_BYTES = 2**22
_KEPT_UNMEASURED = 2**27
"""Past this many bytes, a gzip stream is measured to its end before any more of it is kept."""
_WORKSHEET_MEMBER = re.compile(r"xl/worksheets/[^/]+\.xml|content\.xml")
_ENDINGS_OF_OTHER_MEMBERS = ("/", ".pdf", ".doc", ".docx", ".md", ".xml")


@dataclass(frozen=True, slots=True)
class Document:
    """An opened file. It has a sheet for each sheet of a workbook or each file in an archive, and otherwise one."""

    name: str
    sheets: tuple[Sheet, ...]
    sha256: str = ""
    """The hash of the file's bytes. It is empty for a data frame."""


def open_file(path: str | Path, options: ReadOptions = ReadOptions()) -> Document:
    """Open a file, a pipe or a device."""
    path = Path(path)
    try:
        size = path.stat().st_size
        check_size(str(path), size)
        if size == 0:  # A pipe or a device has no size.
            with path.open("rb") as pipe, progress(f"Reading {path.name}"):
                return open_bytes(_read_to_end(pipe, path.name), path.name, options)
        with path.open("rb", buffering=0) as stream, progress(f"Reading {path.name}"):
            document = _open_in_place(stream, path.name, options) if size > _BLOCK_BYTES else None
            return document or open_bytes(stream.read(), path.name, options)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def open_bytes(content: bytes, name: str, options: ReadOptions = ReadOptions()) -> Document:
    """Open a file that is held in memory. `name` is what messages call it."""
    with ThreadPoolExecutor(max_workers=1) as pool:
        digest = pool.submit(hashlib.sha256, content)
        sheets = tuple(_sheets(content, name, options, packed_size=len(content), depth=0))
    if not any(sheet.cells.height for sheet in sheets):
        raise InputError(f"{name}: the file is empty.")
    if options.sheet is not None:
        sheets = (_sheet_titled(options.sheet, sheets, name),)
    return Document(name, sheets, digest.result().hexdigest())


def open_frame(frame: Any, name: str, options: ReadOptions = ReadOptions()) -> Document:
    """Open a pandas or Polars DataFrame, which then goes through the same checks as a file.

    The frame's type is not named, so that the commands need not load pandas.
    """
    columns = {}
    for position, (heading, values) in enumerate(_columns_of(frame, name)):
        columns[str(position)] = pl.Series([str(heading), *map(cell_text, values)], dtype=pl.String)
    cells = pl.DataFrame(columns)
    # The header takes line -1, so that rows are numbered as `iloc` numbers them.
    lines = numbered_lines(cells, first=-1)
    sheet = Sheet(file=name, title="", cells=cells, lines=lines, options=options, typed=True)
    return Document(name, (sheet,))


def _columns_of(frame: Any, name: str) -> Iterator[tuple[object, list[Any]]]:
    """Yield each column's heading and values, with None for what is missing. A named index counts as columns."""
    if isinstance(frame, pl.DataFrame):
        yield from ((column.name, column.to_list()) for column in frame.fill_nan(None))
        return
    if not hasattr(frame, "columns"):
        raise InputError(f"{name}: give a path or a data frame, and not a {type(frame).__name__}.")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    for heading, column in frame.items():
        yield heading, column.astype(object).where(column.notna(), None).tolist()


def _sheet_titled(title: str, sheets: tuple[Sheet, ...], name: str) -> Sheet:
    """Find a sheet of a workbook by its title, or a file in an archive by its name there."""
    by_title = {sheet.title or sheet.file.removeprefix(name).strip(" ()"): sheet for sheet in sheets}
    if title not in by_title:
        raise InputError(f'{name}: it has no sheet "{title}".{suggestion(title, by_title)}')
    return by_title[title]


def _open_in_place(stream: IO[bytes], name: str, options: ReadOptions) -> Document | None:
    """Open a large file by mapping it into memory. Return None, with the stream at its start, if that will not do."""
    with mmap(stream.fileno(), 0, access=ACCESS_READ) as content, ThreadPoolExecutor(max_workers=1) as pool:
        if content.find(b"\n", 0, LONGEST_LINE) < 0:
            _check_first_line(content[:LONGEST_LINE], name)
        if content[:_SIGNATURE_BYTES].startswith(BINARY_FORMATS) or options.sheet is not None:
            return None
        digest = pool.submit(hashlib.sha256, content)
        sheet = read_in_place(stream, content, name=name, options=options)
        stream.seek(0)
        if sheet is None:
            return None
        return Document(name, (sheet,), digest.result().hexdigest())


def _read_to_end(pipe: IO[bytes], name: str) -> bytes:
    """Read a pipe or a device, checking the limits on the way, since it may have no end."""
    start = pipe.read(LONGEST_LINE)
    _check_first_line(start, name)
    content = io.BytesIO()
    content.write(start)
    while block := pipe.read(_BLOCK_BYTES):
        check_size(name, content.tell() + len(block))
        content.write(block)
    return content.getvalue()


def _check_first_line(start: bytes, name: str) -> None:
    """Refuse text that starts with an endless line, before the rest of it is read."""
    if len(start) >= LONGEST_LINE and not start.startswith(BINARY_FORMATS):
        check_lines(start, name)


def _sheets(content: bytes, name: str, options: ReadOptions, *, packed_size: int, depth: int) -> Iterator[Sheet]:
    """Yield the sheets of a file in any format.

    `depth` is how many archives it is within, and `packed_size` is how many bytes of the outermost file it takes up.
    """
    if content.startswith((GZIP, ZIP)) and depth > DEEPEST_NESTING:
        raise InputError(f"{name}: archives are nested more than {DEEPEST_NESTING} deep. Unpack it first.")
    if content.startswith(GZIP):
        unpacked = _gunzipped(content, name, packed_size)
        yield from _sheets(unpacked, name, options, packed_size=packed_size, depth=depth + 1)
    elif content.startswith(ZIP):
        yield from _sheets_in_zip(content, name, options, packed_size=packed_size, depth=depth)
    elif content.startswith(_OLD_EXCEL):
        yield from read_workbook(content, name, options)
    elif content.startswith(PARQUET):
        yield read_parquet(content, name, options)
    else:
        yield read_delimited(content, name, options)


def _gunzipped(content: bytes, name: str, packed_size: int) -> bytes:
    """Unpack a gzip file. One that is over the limits is refused before it takes much memory."""
    with damage_reported(name, "gzip"), gzip.open(io.BytesIO(content)) as stream:
        blocks = []
        length = 0
        while block := stream.read(_BLOCK_BYTES):
            length += len(block)
            check_unpacked(name, unpacked=length, packed=packed_size)
            if length <= _KEPT_UNMEASURED:
                blocks.append(block)
        if length <= _KEPT_UNMEASURED:
            return b"".join(blocks)
        _check_first_line(b"".join(blocks[: LONGEST_LINE // _BLOCK_BYTES]), name)
        blocks.clear()
        stream.seek(0)
        return stream.read(length)


def table_members(archive: zipfile.ZipFile, name: str, size: int) -> list[str] | None:
    """Name the files in an archive of `size` bytes that may be tables. Return None for a workbook, also a zip file."""
    members = archive.namelist()
    check_unpacked(name, unpacked=sum(member.file_size for member in archive.infolist()), packed=size)
    if "[Content_Types].xml" in members or "content.xml" in members:
        return None
    if len(members) > MOST_MEMBERS:
        raise InputError(
            f"{name}: it holds {len(members):,} files, and the limit is {MOST_MEMBERS:,}. Unpack it first."
        )
    return [member for member in members if _may_be_a_table(member)]


def _may_be_a_table(member: str) -> bool:
    hidden = member.startswith("__MACOSX/") or Path(member).name.startswith(".")
    return not hidden and not member.lower().endswith(_ENDINGS_OF_OTHER_MEMBERS)


def _sheets_in_zip(content: bytes, name: str, options: ReadOptions, *, packed_size: int, depth: int) -> Iterator[Sheet]:
    with damage_reported(name, "zip or workbook"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = table_members(archive, name, packed_size)
        if members is None:
            for worksheet in filter(_WORKSHEET_MEMBER.fullmatch, archive.namelist()):
                check_extent(archive.read(worksheet), name, len(content))
            yield from read_workbook(content, name, options)
            return
        for member in members:
            # Archives within this one share what the whole may unpack to.
            share = packed_size * archive.getinfo(member).compress_size // len(content)
            yield from _sheets(archive.read(member), f"{name} ({member})", options, packed_size=share, depth=depth + 1)
