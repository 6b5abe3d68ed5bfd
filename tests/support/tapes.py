"""Reading and valuing small tapes against the index in tests/cases.

That index grows from 2020-01 to 2023-01 by: UK and England and Wales 10%, London 5%, Yorkshire 20%,
Northern Ireland 25%, North West 30% (its flats 26%), Wales 35% and Scotland 40%.
"""

import io
import zipfile

from housetick.readers.tables import open_bytes
from housetick.readers.tables.mapping import options_from
from housetick.readers.tapes.tape import mortgage_terms, read_tape
from tests.support.paths import CASES
from tests.support.system import housetick


def read(content, *, skip=False, terms=mortgage_terms, **mapping):
    """Read text or bytes as the file "tape.csv". Other keywords are the keys of a mapping file."""
    if isinstance(content, str):
        content = content.encode()
    options = options_from(mapping, date_order=None, decimal_mark=None)
    return read_tape(open_bytes(content, "tape.csv", options), skip_bad_rows=skip, terms=terms)


def said(tape):
    """Return all of a tape's notes as one text."""
    return "\n".join(tape.notes)


def pounds(tape, column):
    return [None if pence is None else pence / 100 for pence in tape.loans[column]]


def value(path, *options):
    """Run `housetick value --json` on a tape."""
    market = ("--index", CASES / "index.csv", "--definitions", CASES / "never-stale.toml")
    return housetick("value", path, *market, "--json", *options)


def value_text(folder, text, *options):
    """Save text as a tape in the folder, and value it."""
    path = folder / "tape.csv"
    path.write_text(text)
    return value(path, *options)


def zipped(**members):
    """Return a zip archive that has a CSV file for each keyword."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()
