"""The groups of options with which a command is given its index files and its tape."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from housetick.options.general import Dates, Decimals
from housetick.options.groups import OptionGroup
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tables import ReadOptions
from housetick.readers.tables.mapping import options_from
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape
from housetick.reports.terminal import pounds, say
from housetick.reports.writing import write_table

AcceptDoubtful = Annotated[bool, typer.Option("--accept-doubtful", help="Use an index that looks wrong.")]
MappingFile = Annotated[Path | None, typer.Option("--mapping", help="A TOML file that says which column is which.")]
Keep = Annotated[
    list[str] | None, typer.Option(metavar="HEADING", help='Keep this column of your own, or "all". Repeatable.')
]


@dataclass(frozen=True, slots=True, kw_only=True)
class HousePriceOptions(OptionGroup):
    """For a command that indexes homes, and so cannot do without house prices."""

    index: Annotated[list[Path], typer.Option(help="A UK HPI file, or sales. Repeat it for successive releases.")]
    geography: Annotated[list[Path] | None, typer.Option(help="A postcode or authority look-up. Repeatable.")] = None
    accept_doubtful: AcceptDoubtful = False

    @property
    def paths(self) -> list[Path]:
        return [*self.index, *(self.geography or [])]

    def request(self) -> MarketRequest:
        return MarketRequest(index=self.index, geography=self.geography or [], accept_doubtful=self.accept_doubtful)


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesOptions(OptionGroup):
    """For a command whose definition may follow any series, or none."""

    index: Annotated[list[Path] | None, typer.Option(help="Take series from this file. Repeatable.")] = None
    accept_doubtful: AcceptDoubtful = False

    @property
    def paths(self) -> list[Path]:
        return self.index or []

    def request(self) -> MarketRequest:
        return MarketRequest(index=self.paths, accept_doubtful=self.accept_doubtful)


@dataclass(frozen=True, slots=True, kw_only=True)
class Conventions(OptionGroup):
    """How a table writes its dates and numbers, for when nothing in it settles that."""

    date_order: Dates = None
    decimal_mark: Decimals = None

    def read_options(self) -> ReadOptions:
        return ReadOptions(date_order=self.date_order, decimal_mark=self.decimal_mark)


@dataclass(frozen=True, slots=True, kw_only=True)
class SalesOptions(OptionGroup):
    """How to read the files of sales."""

    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows.")] = False
    mapping: MappingFile = None
    conventions: Conventions

    def read_options(self) -> ReadOptions:
        return options_from(self.mapping, self.conventions.date_order, self.conventions.decimal_mark)


@dataclass(frozen=True, slots=True, kw_only=True)
class TapeOptions(OptionGroup):
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Use the good rows, and write the rest to a file.")
    ] = False
    rejects: Annotated[Path | None, typer.Option(help="That file. [default: BOOK.rejects.csv, in this folder]")] = None
    mapping: MappingFile = None
    keep: Keep = None
    conventions: Conventions

    def request(self, book: Path) -> TapeRequest:
        conventions = self.conventions
        options = options_from(self.mapping, conventions.date_order, conventions.decimal_mark, keep=self.keep or ())
        return TapeRequest(book=book, options=options, skip_bad_rows=self.skip_bad_rows)

    def write_rejects(self, book: Path, tape: Tape) -> None:
        """Write the rows that were skipped, if there are any, and say how every row is accounted for."""
        if not tape.rejects.height:
            return
        rejects = self.rejects or Path(f"{book.stem}.rejects.csv")
        write_table(tape.rejects, rejects)
        left_out = f"{tape.left_out:,} left out, " if tape.left_out else ""
        say(
            f"{book.name}: {tape.rows_read:,} rows read, {tape.loans.height:,} accepted, {left_out}"
            f"and {tape.rejects.height:,} with a balance of {pounds(tape.rejected_balance)} rejected. See {rejects}."
        )

    def write_earlier_rejects(self, book: Path, tape: Tape) -> None:
        """Do the same for the earlier of two tapes, which may have the later one's name in another folder."""
        replace(self, rejects=Path(f"{book.stem}.earlier.rejects.csv")).write_rejects(book, tape)
