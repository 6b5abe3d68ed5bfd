"""A tape that an operation is asked to read."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from housetick.readers.inputs import TableInput, open_input
from housetick.readers.tables import ReadOptions
from housetick.readers.tapes.tape import Tape, Terms, mortgage_terms, read_tape


@dataclass(frozen=True, slots=True, kw_only=True)
class TapeRequest:
    """Where a tape is, and how it is to be read."""

    book: TableInput
    options: ReadOptions = field(default_factory=ReadOptions)
    skip_bad_rows: bool = False
    needs_loan_terms: bool = False
    """Whether a mortgage's term that cannot be read makes its row bad. Otherwise it is left out, with a note."""

    def wanting(self, names: Iterable[str]) -> "TapeRequest":
        """Return the request with any columns kept that a slice or a filter calls by these names."""
        return replace(self, options=replace(self.options, wanted=(*self.options.wanted, *names)))

    def read(self, terms: Terms = mortgage_terms) -> Tape:
        """Read the tape. `terms` reads the columns that are particular to the kind of book."""
        document = open_input(self.book, self.options)
        tape = read_tape(
            document, skip_bad_rows=self.skip_bad_rows, terms=terms, needs_loan_terms=self.needs_loan_terms
        )
        return replace(tape, read_again=lambda names: self.wanting(names).read(terms))
