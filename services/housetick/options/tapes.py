"""What the commands that read a tape share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.reports.terminal import pounds, say

if TYPE_CHECKING:
    from housetick.readers.tapes.tape import Tape, Terms

Index = Annotated[list[Path], typer.Option(help="A UK HPI file. Repeat it for successive releases.")]
Geography = Annotated[list[Path] | None, typer.Option(help="A postcode or authority look-up. Repeatable.")]
AcceptDoubtful = Annotated[bool, typer.Option("--accept-doubtful", help="Use an index that looks wrong.")]
SkipBadRows = Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows, and write the rest to a file.")]
Rejects = Annotated[Path | None, typer.Option(help="That file. [default: BOOK.rejects.csv, in this folder]")]


MappingFile = Annotated[Path | None, typer.Option("--mapping", help="A TOML file that says which column is which.")]


@dataclass(frozen=True, slots=True)
class TapeReading:
    skip_bad_rows: bool
    rejects: Path | None
    mapping: Path | None
    date_order: DateOrder | None
    decimal_mark: DecimalMark | None

    def read(self, book: Path, terms: "Terms | None" = None) -> "Tape":
        from housetick.readers.tables import open_file
        from housetick.readers.tables.mapping import options_from
        from housetick.readers.tapes.tape import mortgage_terms, read_tape
        from housetick.reports.writing import write_table

        options = options_from(self.mapping, self.date_order, self.decimal_mark)
        tape = read_tape(open_file(book, options), self.skip_bad_rows, terms or mortgage_terms)
        for note in tape.notes:
            say(note)
        if tape.rejects.height:
            rejects = self.rejects or Path(f"{book.stem}.rejects.csv")
            write_table(tape.rejects, rejects)
            left_out = f"{tape.left_out:,} left out, " if tape.left_out else ""
            say(
                f"{book.name}: {tape.rows_read:,} rows read, {tape.loans.height:,} accepted, {left_out}"
                f"and {tape.rejects.height:,} with a balance of {pounds(tape.rejected_balance)} rejected. "
                f"See {rejects}."
            )
        return tape
