"""How an operation reads a tape, and tells its caller what it found."""

from collections.abc import Callable, Sequence

from housetick.books.own_columns import own_columns_of
from housetick.contracts.errors import InputError
from housetick.readers.tables.table import COLUMNS_NOT_USED
from housetick.readers.tapes.own_columns import headings_wanted
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape, Terms, mortgage_terms

Say = Callable[[str], None]
"""This is given each note. A command prints it, and a Python function makes a warning of it."""
RejectsHandler = Callable[[Tape], None]
"""This is given a tape that has rejected rows as soon as it is read, so that a later failure does not lose them."""


def read_book(request: TapeRequest, say: Say, *, on_rejects: RejectsHandler, terms: Terms = mortgage_terms) -> Tape:
    """Read a tape, say its notes, and hand over any rejected rows."""
    tape = request.read(terms)
    for note in tape.notes:
        say(note)
    if tape.rejects.height:
        on_rejects(tape)
    return tape


def with_columns_named(tape: Tape, names: Sequence[str], say: Say) -> Tape | None:
    """Read a tape again, if these names include headings that it was read without. Otherwise return None.

    So a program that never asks about the lender's own columns spends no time or memory on them.
    """
    kept = {column.name for column in own_columns_of(tape.loans)}
    wanted = headings_wanted(names, {column.heading: column.field for column in tape.columns})
    if tape.read_again is None or kept.issuperset(wanted):
        return None
    wider = tape.read_again(names)
    if wider.sha256 != tape.sha256:
        raise InputError(f"{tape.source} has changed since it was read. Value it again, or name its columns in `keep`.")
    if wider.loans.height != tape.loans.height:
        raise InputError(
            f"{tape.source} has rows that were valued, and whose cells are not of the type that the mapping states for "
            "one of these columns. Correct them, or name the column in `keep`, so that they are left out throughout."
        )
    for note in wider.notes:
        # The list of unused columns has only grown shorter.
        if note not in tape.notes and COLUMNS_NOT_USED not in note:
            say(note)
    return wider
