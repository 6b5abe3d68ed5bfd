"""Reading a large text file in pieces of whole lines. As one sheet, the complete Price Paid file would take 20 GB."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, cast

from housetick.contracts.errors import InputError
from housetick.contracts.progress import progress
from housetick.readers.tables import Document, ReadOptions, open_bytes, open_file
from housetick.readers.tables.limits import check_size, check_unpacked
from housetick.readers.tables.opening import BINARY_FORMATS, GZIP, ZIP, table_members

PIECE_BYTES = 2**25


def pieces(path: Path, options: ReadOptions, size: int = PIECE_BYTES) -> Generator[Document, None, None]:
    """Yield a file in pieces of about `size` bytes, whose rows keep the file's own line numbers.

    A small file, a workbook, or an archive of several files is one piece.
    """
    try:
        yield from _read_pieces(path, options, size)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut off: {error}"
        raise InputError(f"{path}: cannot be read ({cause}).") from None


def _read_pieces(path: Path, options: ReadOptions, piece_bytes: int) -> Iterator[Document]:
    file_bytes = path.stat().st_size
    check_size(str(path), file_bytes)
    with path.open("rb") as file, _unpacking(file, path.name, file_bytes) as stream:
        is_packed = stream is not file
        content = stream.read(piece_bytes)
        is_small = len(content) < piece_bytes
        if is_small and not is_packed:
            yield open_bytes(content, path.name, options)
            return
        if is_small or not _is_lines_of_text(content):
            yield open_file(path, options)
            return

        lines_before = 0
        bytes_unpacked = 0
        bytes_reported = 0
        with progress(f"Reading {path.name}", file_bytes) as advance:
            while content:
                content += stream.readline(piece_bytes)
                following = stream.read(piece_bytes)
                if len(following) < piece_bytes // 2:
                    # A last scrap may be only notes or empty lines, which could not be read by themselves.
                    content += following
                    following = b""
                if is_packed:
                    bytes_unpacked += len(content)
                    check_unpacked(path.name, bytes_unpacked, file.tell())
                (sheet,) = open_bytes(content, path.name, options).sheets
                yield Document(path.name, (replace(sheet, lines=sheet.lines + lines_before),))
                lines_before += content.count(b"\n")
                content = following
                if file_bytes:  # A pipe has no size, and cannot tell its position.
                    advance(file.tell() - bytes_reported)
                    bytes_reported = file.tell()


def _unpacking(file: io.BufferedReader, name: str, file_bytes: int) -> IO[bytes]:
    """Return a stream of what is in a gzip file, or in a zip of one table. Any other file is returned as it is."""
    first_bytes = file.peek(4)
    if first_bytes.startswith(GZIP):
        return cast(IO[bytes], gzip.GzipFile(fileobj=file))
    if first_bytes.startswith(ZIP):
        archive = zipfile.ZipFile(file)
        members = table_members(archive, name, file_bytes) or []
        if len(members) == 1:
            return archive.open(members[0])
        file.seek(0)
    return file


def _is_lines_of_text(content: bytes) -> bool:
    """Tell whether the content can be cut at its line ends, which a workbook or UTF-16 text cannot."""
    head = content[:4096]
    packed = (*BINARY_FORMATS, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return b"\n" in head and b"\0" not in head and not head.startswith(packed)
