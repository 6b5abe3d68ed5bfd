"""From a path, bytes or a data frame to sheets of text cells. The format is told by content, never by name."""

import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import IO, TYPE_CHECKING

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from housetick.errors import InputError
from housetick.files.delimited import read_delimited
from housetick.files.options import ReadOptions
from housetick.files.sheet import Sheet, cells_from_rows

if TYPE_CHECKING:
    import pandas as pd

LARGEST_FILE = 16 * 2**30
LARGEST_RATIO = 200
"""Real tables compress 3 to 30 times."""
DEEPEST_NESTING = 2
_ALWAYS_UNPACKED = 64 * 2**20


@dataclass(frozen=True, slots=True)
class Document:
    name: str
    sheets: tuple[Sheet, ...]
    sha256: str = ""


def open_file(path: str | Path, options: ReadOptions = ReadOptions()) -> Document:
    path = Path(path)
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: the file is over the limit of {LARGEST_FILE // 2**30} GiB. Split it.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    return open_bytes(content, path.name, options)


def open_bytes(content: bytes, name: str, options: ReadOptions = ReadOptions()) -> Document:
    sheets = tuple(_sheets(content, name, options, room=_room(content), depth=0))
    if not any(sheet.cells.height for sheet in sheets):
        raise InputError(f"{name}: the file is empty.")
    return Document(name, sheets, hashlib.sha256(content).hexdigest())


def open_frame(frame: "pd.DataFrame", name: str, options: ReadOptions = ReadOptions()) -> Document:
    """A data frame goes through the same checks as a file. A named index counts as columns."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    columns = {}
    for at, (heading, values) in enumerate(frame.items()):
        known = values.astype(object).where(values.notna(), None).tolist()
        columns[str(at)] = pl.Series([str(heading), *map(_cell_text, known)], dtype=pl.String)
    cells = pl.DataFrame(columns)
    # The header takes line -1, so that rows are numbered as `iloc` numbers them.
    lines = pl.int_range(-1, cells.height - 1, eager=True)
    return Document(name, (Sheet(name, "", cells, lines, options, typed=True),))


def _room(content: bytes) -> int:
    return min(max(len(content) * LARGEST_RATIO, _ALWAYS_UNPACKED), LARGEST_FILE)


def _sheets(content: bytes, name: str, options: ReadOptions, room: int, depth: int) -> Iterator[Sheet]:
    packed = content.startswith((b"\x1f\x8b", b"PK\x03\x04"))
    if packed and depth > DEEPEST_NESTING:
        raise InputError(f"{name}: archives are nested more than {DEEPEST_NESTING} deep. Unpack it first.")
    if content.startswith(b"\x1f\x8b"):
        with _damage_reported(name, "gzip"), gzip.open(io.BytesIO(content)) as stream:
            inner = _unpack(stream, name, room)
        yield from _sheets(inner, name, options, room, depth + 1)
    elif content.startswith(b"PK\x03\x04"):
        yield from _zipped(content, name, options, room, depth)
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        yield from _workbook(content, name, options)
    elif content.startswith(b"PAR1"):
        yield _parquet(content, name, options)
    else:
        yield read_delimited(content, name, options)


@contextmanager
def _damage_reported(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        zipfile.BadZipFile,
        CalamineError,
        pl.exceptions.PolarsError,
    ) as error:
        raise InputError(
            f"{name}: this {kind} file is damaged, cut off or locked ({error}). Fetch or save it again."
        ) from None


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: it unpacks to more than {LARGEST_RATIO} times its size, which no real table does. "
        "If it is sound, unpack it first."
    )


def _unpack(stream: IO[bytes] | gzip.GzipFile, name: str, room: int) -> bytes:
    unpacked = io.BytesIO()
    while block := stream.read(2**24):
        if unpacked.tell() + len(block) > room:
            raise _too_large(name)
        unpacked.write(block)
    return unpacked.getvalue()


def _zipped(content: bytes, name: str, options: ReadOptions, room: int, depth: int) -> Iterator[Sheet]:
    with _damage_reported(name, "zip or workbook"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > room:
            raise _too_large(name)
        names = archive.namelist()
        if "[Content_Types].xml" in names or "content.xml" in names:
            yield from _workbook(content, name, options)
            return
        for member in names:
            hidden = member.startswith("__MACOSX/") or Path(member).name.startswith(".")
            if not hidden and not member.lower().endswith(("/", ".pdf", ".doc", ".docx", ".md", ".xml")):
                yield from _sheets(archive.read(member), f"{name} ({member})", options, room, depth + 1)


def _workbook(content: bytes, name: str, options: ReadOptions) -> Iterator[Sheet]:
    with _damage_reported(name, "workbook"):
        try:
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            if not content.startswith(b"PK"):
                raise
            workbook = CalamineWorkbook.from_filelike(_repacked(content))
        for title in workbook.sheet_names:
            rows: Sequence[Sequence[object]] = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            cells = cells_from_rows([[_cell_text(cell) for cell in row] for row in rows])
            lines = pl.int_range(1, cells.height + 1, eager=True)
            yield Sheet(name, title.strip(), cells, lines, options, typed=True, workbook=True)


def _repacked(content: bytes) -> io.BytesIO:
    """SharePoint rewrites a workbook's directory and not its members' headers. Excel allows that; calamine does not."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for member in dict.fromkeys(old.namelist()):
            new.writestr(member, old.read(member))
    packed.seek(0)
    return packed


def _parquet(content: bytes, name: str, options: ReadOptions) -> Sheet:
    with _damage_reported(name, "Parquet"):
        frame = pl.read_parquet(content)
    columns = {}
    for at, column in enumerate(frame):
        if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration):
            column = pl.repeat(None, len(column), dtype=pl.String, eager=True).alias(column.name)
        elif column.dtype.is_float():
            column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        columns[str(at)] = pl.Series([column.name]).append(column.cast(pl.String))
    cells = pl.DataFrame(columns)
    return Sheet(name, "", cells, pl.int_range(0, cells.height, eager=True), options, typed=True)


def _cell_text(cell: object) -> str | None:
    if cell is None or cell == "":
        return None
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(float(cell))
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
