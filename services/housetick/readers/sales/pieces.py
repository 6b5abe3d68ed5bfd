"""A large text file in pieces of whole lines. The complete Price Paid file would take 20 GB as one sheet of cells."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, cast

from housetick.contracts.errors import InputError
from housetick.contracts.progress import progress
from housetick.readers.tables import Document, ReadOptions, open_bytes, open_file
from housetick.readers.tables.limits import check_size, check_unpacked
from housetick.readers.tables.opening import BINARY_FORMATS, GZIP, ZIP, table_members

PIECE_BYTES = 2**25


def pieces(path: Path, options: ReadOptions, size: int = PIECE_BYTES) -> Iterator[Document]:
    """Rows keep the file's own line numbers. A small file, a workbook or an archive of several is one piece."""
    try:
        check_size(str(path), packed := path.stat().st_size)
        with path.open("rb") as stored, ExitStack() as opened:
            stream = opened.enter_context(_unpacking(stored, path.name, packed))
            content = stream.read(size)
            if len(content) < size and stream is stored:
                yield open_bytes(content, path.name, options)
                return
            if len(content) < size or not _is_lines_of_text(content):
                yield open_file(path, options)
                return
            advance = opened.enter_context(progress(f"Reading {path.name}", packed))
            lines_before = unpacked = done = 0
            while content:
                content += stream.readline(size)
                following = stream.read(size)
                if len(following) < size // 2:  # A last scrap may be only notes or empty lines.
                    content, following = content + following, b""
                if stream is not stored:
                    check_unpacked(path.name, unpacked := unpacked + len(content), stored.tell())
                (sheet,) = open_bytes(content, path.name, options).sheets
                yield Document(path.name, (replace(sheet, lines=sheet.lines + lines_before),))
                content, lines_before = following, lines_before + content.count(b"\n")
                if packed:
                    advance(-done + (done := stored.tell()))
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut off: {error}"
        raise InputError(f"{path}: cannot be read ({cause}).") from None


def _unpacking(stored: io.BufferedReader, name: str, size: int) -> IO[bytes]:
    if stored.peek(4).startswith(GZIP):
        return cast(IO[bytes], gzip.GzipFile(fileobj=stored))
    if stored.peek(4).startswith(ZIP):
        archive = zipfile.ZipFile(stored)
        if len(members := table_members(archive, name, size) or []) == 1:
            return archive.open(members[0])
        stored.seek(0)
    return stored


def _is_lines_of_text(content: bytes) -> bool:
    head = content[:4096]
    packed = (*BINARY_FORMATS, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return b"\n" in head and b"\0" not in head and not head.startswith(packed)
