"""From a path, bytes or a data frame to sheets of text cells. The format is told by content, never by name."""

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
from typing import IO, TYPE_CHECKING

import polars as pl

from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.progress import progress
from housetick.readers.tables.damage import damage_reported
from housetick.readers.tables.delimited import check_lines, read_delimited, read_in_place
from housetick.readers.tables.limits import DEEPEST_NESTING, LONGEST_LINE, MOST_MEMBERS, check_size, check_unpacked
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.parquet import read_parquet
from housetick.readers.tables.sheet import Sheet
from housetick.readers.tables.workbook import cell_text, check_extent, read_workbook

if TYPE_CHECKING:
    import pandas as pd

GZIP, ZIP, _OLD_EXCEL, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
BINARY_FORMATS = (GZIP, ZIP, _OLD_EXCEL, _PARQUET)
_BLOCK = 2**22
_KEPT_UNCOUNTED = 2**27
"""Past this many bytes, a gzip stream is measured to its end before any more of it is kept."""


@dataclass(frozen=True, slots=True)
class Document:
    name: str
    sheets: tuple[Sheet, ...]
    sha256: str = ""


def open_file(path: str | Path, options: ReadOptions = ReadOptions()) -> Document:
    path = Path(path)
    try:
        check_size(str(path), size := path.stat().st_size)
        with path.open("rb", buffering=0 if size else -1) as stream, progress(f"Reading {path.name}"):
            if size > _BLOCK and (document := _in_place(stream, path.name, options)):
                return document
            return open_bytes(stream.read() if size else _streamed(stream, path.name), path.name, options)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def _in_place(stream: IO[bytes], name: str, options: ReadOptions) -> Document | None:
    with mmap(stream.fileno(), 0, access=ACCESS_READ) as content, ThreadPoolExecutor(1) as pool:
        _check_start(start := content[:LONGEST_LINE] if content.find(b"\n", 0, LONGEST_LINE) < 0 else content[:8], name)
        if start.startswith(BINARY_FORMATS) or options.sheet is not None:
            return None
        digest = pool.submit(hashlib.sha256, content)
        sheet = read_in_place(stream, content, name, options)
        stream.seek(0)
        return None if sheet is None else Document(name, (sheet,), digest.result().hexdigest())


def _streamed(stream: IO[bytes], name: str) -> bytes:
    """From a pipe or a device, which may have no end."""
    _check_start(start := stream.read(LONGEST_LINE), name)
    (content := io.BytesIO()).write(start)
    while block := stream.read(_BLOCK):
        check_size(name, content.tell() + len(block))
        content.write(block)
    return content.getvalue()


def _check_start(start: bytes, name: str) -> None:
    if len(start) >= LONGEST_LINE and not start.startswith(BINARY_FORMATS):
        check_lines(start, name)


def open_bytes(content: bytes, name: str, options: ReadOptions = ReadOptions()) -> Document:
    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(hashlib.sha256, content)
        sheets = tuple(_sheets(content, name, options, len(content), depth=0))
    if not any(sheet.cells.height for sheet in sheets):
        raise InputError(f"{name}: the file is empty.")
    if options.sheet is not None:
        titles = {sheet.title or sheet.file.removeprefix(name).strip(" ()"): sheet for sheet in sheets}
        if options.sheet not in titles:
            raise InputError(f'{name}: it has no sheet "{options.sheet}".{suggestion(options.sheet, titles)}')
        sheets = (titles[options.sheet],)
    return Document(name, sheets, digest.result().hexdigest())


def open_frame(frame: "pd.DataFrame", name: str, options: ReadOptions = ReadOptions()) -> Document:
    """A data frame goes through the same checks as a file. A named index counts as columns."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    columns = {}
    for at, (heading, values) in enumerate(frame.items()):
        known = values.astype(object).where(values.notna(), None).tolist()
        columns[str(at)] = pl.Series([str(heading), *map(cell_text, known)], dtype=pl.String)
    cells = pl.DataFrame(columns)
    # The header takes line -1, so that rows are numbered as `iloc` numbers them.
    lines = pl.int_range(-1, cells.height - 1, eager=True)
    return Document(name, (Sheet(name, "", cells, lines, options, typed=True),))


def _sheets(content: bytes, name: str, options: ReadOptions, size: int, depth: int) -> Iterator[Sheet]:
    """`size` is that of the outermost file."""
    if content.startswith((GZIP, ZIP)) and depth > DEEPEST_NESTING:
        raise InputError(f"{name}: archives are nested more than {DEEPEST_NESTING} deep. Unpack it first.")
    if content.startswith(GZIP):
        yield from _sheets(_gunzipped(content, name, size), name, options, size, depth + 1)
    elif content.startswith(ZIP):
        yield from _zipped(content, name, options, size, depth)
    elif content.startswith(_OLD_EXCEL):
        yield from read_workbook(content, name, options)
    elif content.startswith(_PARQUET):
        yield read_parquet(content, name, options)
    else:
        yield read_delimited(content, name, options)


def _gunzipped(content: bytes, name: str, size: int) -> bytes:
    with damage_reported(name, "gzip"), gzip.open(io.BytesIO(content)) as stream:
        blocks, length = [], 0
        while block := stream.read(_BLOCK):
            check_unpacked(name, length := length + len(block), size)
            if length <= _KEPT_UNCOUNTED:
                blocks.append(block)
        if length <= _KEPT_UNCOUNTED:
            return b"".join(blocks)
        _check_start(b"".join(blocks[: LONGEST_LINE // _BLOCK]), name)
        blocks.clear()
        stream.seek(0)
        return stream.read(length)


def table_members(archive: zipfile.ZipFile, name: str, size: int) -> list[str] | None:
    """None for a workbook, which is a zip file too."""
    names = archive.namelist()
    check_unpacked(name, sum(member.file_size for member in archive.infolist()), size)
    if "[Content_Types].xml" in names or "content.xml" in names:
        return None
    if len(names) > MOST_MEMBERS:
        raise InputError(f"{name}: it holds {len(names):,} files, and the limit is {MOST_MEMBERS:,}. Unpack it first.")
    hidden = (member.startswith("__MACOSX/") or Path(member).name.startswith(".") for member in names)
    others = ("/", ".pdf", ".doc", ".docx", ".md", ".xml")
    return [
        member for member, skip in zip(names, hidden, strict=True) if not skip and not member.lower().endswith(others)
    ]


def _zipped(content: bytes, name: str, options: ReadOptions, size: int, depth: int) -> Iterator[Sheet]:
    with damage_reported(name, "zip or workbook"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = table_members(archive, name, size)
        if members is None:
            for member in archive.namelist():
                if re.fullmatch(r"xl/worksheets/[^/]+\.xml|content\.xml", member):
                    check_extent(archive.read(member), name, len(content))
            yield from read_workbook(content, name, options)
        for member in members or ():
            # Archives within share what the whole may unpack to.
            share = size * archive.getinfo(member).compress_size // len(content)
            yield from _sheets(archive.read(member), f"{name} ({member})", options, share, depth + 1)
