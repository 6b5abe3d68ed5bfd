"""Reading a tape that is to be loaded, in the form in which it is sent to the system."""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path

from housetick.books.own_columns import own_columns_of, stored_name
from housetick.client.uploads import BookUpload
from housetick.contracts.changes import SourceFile
from housetick.contracts.choices import BookKind
from housetick.readers.inputs import NamedFrame
from housetick.readers.tables.mapping import options_from
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.personal import personal_data_in
from housetick.readers.tapes.reading import Say, read_book
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape, Terms, mortgage_terms
from housetick.streaming.journal.books import encoded_chunks


def terms_of(kind: BookKind, day: date) -> Terms:
    """Return the reader of the columns that are particular to a kind of book. `day` is the system's."""
    return EquityTerms(day) if kind is BookKind.EQUITY_RELEASE else mortgage_terms


def warn_of_personal_data(tape: Tape, say: Say) -> None:
    """Name each kept column that seems to identify borrowers."""
    for column in own_columns_of(tape.loans):
        if personal_data := personal_data_in(column.name, tape.loans[stored_name(column.name)]):
            say(
                f'{tape.source}, column "{column.name}": it is kept, and seems to hold {personal_data}. '
                "Leave it out of --keep: a book stays in the logs, even once it is replaced, until it is pruned."
            )


def upload_of(tape: Tape) -> BookUpload:
    """Return what is sent of a tape. Logs are for ever, so rejected rows have only the columns used or kept."""
    rejects = tape.rejects[:, [name for name in tape.rejects.columns if name not in tape.unused_in_rejects]]
    return BookUpload(
        file=SourceFile(name=tape.source, sha256=tape.sha256),
        cut_off=tape.cut_off,
        loans=list(encoded_chunks(tape.loans)),
        rejects=list(encoded_chunks(rejects)) if rejects.height else [],
    )


def upload_from_python(
    book: object,
    day: date,
    *,
    kind: BookKind,
    say: Say,
    skip_bad_rows: bool = False,
    mapping: str | PathLike[str] | Mapping[str, object] | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    keep: str | Sequence[str] = (),
) -> BookUpload:
    """Read a path or a data frame, given the keywords of the client's `load`."""
    request = TapeRequest(
        book=Path(book) if isinstance(book, str | PathLike) else NamedFrame(name="a data frame", frame=book),
        options=options_from(mapping, date_order, decimal_mark, keep),
        skip_bad_rows=skip_bad_rows,
    )

    def point_to_rejects(tape: Tape) -> None:
        say(f"{tape.rejects.height:,} rows were rejected. Once the book is live, the client's `rejects` gives them.")

    tape = read_book(request, say, on_rejects=point_to_rejects, terms=terms_of(kind, day))
    warn_of_personal_data(tape, say)
    return upload_of(tape)
