"""How an operation reads a tape, and tells its caller what it found."""

from collections.abc import Callable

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
