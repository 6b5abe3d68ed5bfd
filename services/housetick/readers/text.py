"""The one place where the bytes of a user's file become text."""

import json
import logging

from bs4.dammit import UnicodeDammit

# The library warns of bytes that it has replaced. Such a file is refused, with a message of our own.
logging.getLogger("bs4.dammit").setLevel(logging.ERROR)


def as_utf8(content: bytes) -> bytes | None:
    """Return a file's text as UTF-8 with no byte-order mark, or None if it is in no encoding that housetick reads.

    The result is bytes because Polars takes bytes, so a file that is already UTF-8 is passed on as it is.
    """
    # The json module tells UTF-16 from UTF-8 even with no mark. Nearly any bytes are Windows-1252, so that comes last.
    encodings = (json.detect_encoding(content), "windows-1252")
    text = UnicodeDammit(content, user_encodings=encodings)
    # When no encoding fits, the library guesses at another, or replaces bytes. Either could be a silent misread.
    guessed = text.original_encoding not in (text.detector.sniffed_encoding, *encodings)
    replaced = text.contains_replacement_characters and text.unicode_markup != ""
    if text.unicode_markup is None or guessed or replaced:
        return None
    return text.markup if text.original_encoding == "utf-8" else text.unicode_markup.encode()
