"""The one place where the bytes of a user's file become text."""

import logging

from bs4.dammit import UnicodeDammit

_UNMARKED_ENCODINGS = ("utf-8", "windows-1252")
"""What a file with no byte-order mark may be in. UTF-8 comes first, because nearly any bytes are valid Windows-1252."""

# The library warns of bytes that it has replaced. Such a file is refused, with a message of our own.
logging.getLogger("bs4.dammit").setLevel(logging.ERROR)


def as_utf8(content: bytes) -> bytes | None:
    """Return a file's text as UTF-8 with no byte-order mark, or None if it is in no encoding that housetick reads.

    The result is bytes because Polars takes bytes, so a file that is already UTF-8 is passed on as it is.
    """
    text = UnicodeDammit(content, user_encodings=_UNMARKED_ENCODINGS)
    # When no encoding fits, the library guesses at another, or replaces bytes. Either could be a silent misread.
    guessed = text.original_encoding not in (text.detector.sniffed_encoding, *_UNMARKED_ENCODINGS)
    replaced = text.contains_replacement_characters and text.unicode_markup != ""
    if text.unicode_markup is None or guessed or replaced:
        return None
    return text.markup if text.original_encoding == "utf-8" else text.unicode_markup.encode()
