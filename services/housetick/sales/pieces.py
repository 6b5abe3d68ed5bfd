"""A large text file in pieces of whole lines. The complete Price Paid file would take 20 GB as one sheet of cells."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from housetick.errors import InputError
from housetick.files import Document, ReadOptions, open_bytes, open_file

PIECE_BYTES = 2**25


def pieces(path: Path, options: ReadOptions, size: int = PIECE_BYTES) -> Iterator[Document]:
    """Rows keep the file's own line numbers. A small file, a workbook or an archive is one piece."""
    try:
        with path.open("rb") as stored:
            stream = gzip.GzipFile(fileobj=stored) if stored.peek(2).startswith(b"\x1f\x8b") else stored
            content = stream.read(size)
            if len(content) < size and stream is stored:
                yield open_bytes(content, path.name, options)
                return
            if len(content) < size or not _is_lines_of_text(content):
                yield open_file(path, options)
                return
            lines_before = 0
            while content:
                content += stream.readline(size)
                following = stream.read(size)
                if len(following) < size // 2:  # A last scrap may be only notes or empty lines.
                    content, following = content + following, b""
                (sheet,) = open_bytes(content, path.name, options).sheets
                yield Document(path.name, (replace(sheet, lines=sheet.lines + lines_before),))
                content, lines_before = following, lines_before + content.count(b"\n")
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut off: {error}"
        raise InputError(f"{path}: cannot be read ({cause}).") from None


def _is_lines_of_text(content: bytes) -> bool:
    head = content[:4096]
    packed = (b"PK\x03\x04", b"PAR1", b"\x1f\x8b", codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return b"\n" in head and b"\0" not in head and not head.startswith(packed)
