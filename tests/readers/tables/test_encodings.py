"""Text reads the same in every encoding that housetick takes, and what is not such text is refused."""

import codecs
import random

import pytest
from hypothesis import example, given, seed, settings
from hypothesis import strategies as st

from housetick.contracts.errors import InputError
from housetick.readers.tables import open_bytes, open_file
from housetick.readers.text import as_utf8
from housetick.readers.toml import read_toml

SAVED_AS = {
    "UTF-8": lambda text: text.encode("utf-8"),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16, little-endian": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
}
ASCII_TEXT = st.text('abcXYZ0123456789 ,;\t".-+%\r\n', max_size=30)
OTHER_CHARACTER = st.sampled_from("£éôü€")


@st.composite
def texts(draw):
    """Draw ASCII text with one to three other characters in it, too few for statistics to tell its encoding.

    They are kept apart, because a run such as "Ã©" in Windows-1252 is also valid UTF-8, and no reader could tell.
    """
    text = draw(ASCII_TEXT)
    for character in draw(st.lists(OTHER_CHARACTER, min_size=1, max_size=3)):
        text += character + draw(ASCII_TEXT.filter(bool))
    return text


@pytest.mark.parametrize("encoding", SAVED_AS)
@seed(1252)
@settings(max_examples=200)
@given(texts())
@example("£")
@example("é")
@example("a\téb")
@example("id,name\n1,café")
def test_text_comes_back_as_it_was_written(encoding, text):
    assert as_utf8(SAVED_AS[encoding](text)) == text.encode()


@pytest.mark.parametrize("encoding", SAVED_AS)
def test_one_accent_at_the_very_end_of_a_large_file_is_read(tmp_path, encoding):
    path = tmp_path / "large.csv"
    path.write_bytes(SAVED_AS[encoding]("id,name\n" + f"1,{'x' * 80}\n" * 60_000 + "2,café"))
    assert open_file(path).sheets[0].cells.row(-1) == ("2", "café")


@pytest.mark.parametrize("encoding", SAVED_AS)
def test_toml_is_read_in_the_same_encodings(tmp_path, encoding):
    path = tmp_path / "policy.toml"
    path.write_bytes(SAVED_AS[encoding]('title = "Ynys Môn, £"\n'))
    assert read_toml(path) == {"title": "Ynys Môn, £"}


def test_an_empty_file_is_empty_text():
    assert as_utf8(b"") == b""
    assert as_utf8(codecs.BOM_UTF8) == b""


@pytest.mark.parametrize(
    "content",
    [
        "id,name\n1,Müller\n".encode("cp850"),
        "id,name\n1,東京、大阪\n".encode("shift_jis"),
        "id,name\n1,café\n".encode("utf-16")[:-1],
    ],
    ids=["an old DOS code page", "Shift JIS", "UTF-16 that is cut off"],
)
def test_another_encoding_is_refused_and_not_guessed_at(content, caplog):
    with pytest.raises(InputError, match="not a table in any format we read"):
        open_bytes(content, "f")
    assert not caplog.records


def test_random_bytes_are_refused():
    generator = random.Random(1252)
    for _ in range(30):
        with pytest.raises(InputError, match="not a table in any format we read"):
            open_bytes(generator.randbytes(generator.randrange(500, 5000)), "f")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_is_read_without_a_mark(encoding):
    text = "loan,balance\nRenée,£5\n"
    assert as_utf8(text.encode(encoding)) == text.encode()
