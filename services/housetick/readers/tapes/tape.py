"""Reading a loan tape. Rows read = rows accepted + rows rejected + rows left out with a note.

Every column, row and sheet that could change the answer is used, or named in a note.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import polars as pl

from housetick.books.loans import COLUMNS, UNKNOWN_TYPE, kind_of
from housetick.books.own_columns import own_columns_of
from housetick.books.threads import thread_count
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import LOAN_COLUMNS, Group, columns_in
from housetick.contracts.progress import progress
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.table import only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets
from housetick.readers.tapes.headings import HEADINGS, MORTGAGE_HEADINGS
from housetick.readers.tapes.homes import note_missing_parts, note_parts_that_disagree, settle_prior_charges
from housetick.readers.tapes.loan_terms import read_loan_terms
from housetick.readers.tapes.money import balances, reject_other_currencies
from housetick.readers.tapes.own_columns import KeepableColumn, OwnColumns
from housetick.readers.tapes.places import read_places
from housetick.readers.tapes.regulatory import add_plain_columns, other_lenders_charges, regulatory_table
from housetick.readers.tapes.regulatory_layouts import LAYOUT_NAMED, Layout
from housetick.readers.tapes.rows import (
    keep_latest_cut_off,
    latest_cut_off,
    leave_out_descriptions,
    leave_out_subtotals,
    looks_like_a_loan,
)
from housetick.readers.tapes.status import leave_out_closed_loans
from housetick.readers.tapes.units import read_as
from housetick.readers.tapes.unused import note_rows_above_header, note_unused_columns
from housetick.readers.tapes.valuations import check_valuation_pair, read_valuations

_REQUIRED_FIELDS = tuple(column.tape_field for column in LOAN_COLUMNS if column.required)
_PLAIN_LAYOUT = "loan tape"


class ColumnReading(NamedTuple):
    """What was made of one of a tape's columns."""

    heading: str
    field: str
    """The field that it was read as. This is empty if the column was not used."""
    reading: str
    """How its cells were understood, such as "pounds" or "percent"."""


@dataclass(frozen=True, slots=True)
class Tape:
    """The loans that a tape holds, and an account of everything else in it."""

    source: str
    """The name of the file."""
    sha256: str
    loans: pl.DataFrame
    """The accepted loans, in the columns of a book."""
    rejects: pl.DataFrame
    """The rejected rows as they were written, after the columns `line` and `problems`."""
    rejected_balance: float
    """The total in pounds of the rejected rows whose balance could be read."""
    notes: tuple[str, ...]
    layout: str
    columns: tuple[ColumnReading, ...]
    left_out: int = 0
    """The number of rows that are loans no longer live, or loans at an earlier cut-off date."""
    cut_off: date | None = None
    """The latest cut-off date that the tape gives."""
    read_again: "Callable[[Sequence[str]], Tape] | None" = None
    """Reads its file or data frame once more, and also keeps any columns that have these names."""
    asked_to_keep: frozenset[str] = frozenset()
    """The own columns that were asked for. Any others are there only because a slice or a filter names them."""
    unused_in_rejects: tuple[str, ...] = ()
    """The columns of `rejects` that were neither read nor kept. They may hold anything, such as borrowers' names."""
    keepable: tuple[KeepableColumn, ...] = ()
    """The columns that could be kept, if they were surveyed."""

    @property
    def rows_read(self) -> int:
        return self.loans.height + self.rejects.height + self.left_out


Terms = Callable[[Table], list[pl.Series]]
"""A reader of the columns that are particular to one kind of book."""


def mortgage_terms(table: Table) -> list[pl.Series]:
    """Read those of a mortgage's optional columns that the tape has."""
    columns = table.columns(MORTGAGE_HEADINGS)
    return [
        read_as(term.name, columns[term.tape_field]).alias(term.name)
        for term in columns_in(Group.MORTGAGE)
        if term.tape_field in columns
    ]


def read_tape(
    document: Document,
    skip_bad_rows: bool = False,
    terms: Terms = mortgage_terms,
    *,
    survey: bool = False,
    needs_loan_terms: bool = False,
) -> Tape:
    """Read the loans in a document. One bad row raises InputError, unless `skip_bad_rows` sets such rows aside.

    A `survey` also works out the type of every column that could be kept, which takes longer. A mortgage's term that
    cannot be read makes its row bad only if the caller `needs_loan_terms`.
    """
    regulatory_layout, table = _find_loans(document)
    table.refuse_cut_off()
    leave_out_descriptions(table)
    leave_out_subtotals(table)
    rows_read = len(table)
    keep_latest_cut_off(table)
    homes_of_closed_loans = leave_out_closed_loans(table)
    if not len(table):
        # The notes say where the rows went, if there were any.
        raise InputError("\n".join([f"{table.sheet.name}: there are no loans under the header.", *table.notes]))
    headings_as_written = list(table.headings)
    if regulatory_layout:
        add_plain_columns(regulatory_layout, table)

    columns = table.columns(HEADINGS)
    check_valuation_pair(columns["valuation"], columns["valuation_date"])
    reject_other_currencies(table)
    loans = _read_loans(table, columns, document.name).hstack(terms(table))
    if regulatory_layout and kind_of(loans) is BookKind.MORTGAGE:
        loans = loans.hstack(other_lenders_charges(table))
    if kind_of(loans) is BookKind.MORTGAGE:
        loans = loans.hstack(read_loan_terms(table, regulatory_layout, strict=needs_loan_terms))
    cut_off = latest_cut_off(table)
    own_columns = OwnColumns(table, headings_as_written)
    loans = loans.hstack(own_columns.read())
    kept = [column.name for column in own_columns_of(loans)]
    table.check_mapping()
    if not skip_bad_rows:
        table.raise_problems("Correct the file, or pass --skip-bad-rows.")

    rejects, rejected_rows = _rejects(table)
    rejected_loans = loans[rejected_rows]
    if rejected_loans.height:
        loans = loans.filter(~pl.int_range(pl.len()).is_in(rejected_rows.implode()))
    if not loans.height:
        table.raise_problems("No row can be loaded: correct the file.")
    loans = settle_prior_charges(table, loans, includes_own_parts=regulatory_layout is not None)

    note_parts_that_disagree(table, loans)
    note_missing_parts(table, loans, rejected=rejected_loans, homes_of_closed_loans=homes_of_closed_loans)
    note_unused_sheets(document, used=[table.sheet.name, *table.sheets_joined], say=table.notes.append)
    note_rows_above_header(table)
    note_unused_columns(table, columns, kept=kept)
    return Tape(
        source=document.name,
        sha256=document.sha256,
        loans=loans,
        rejects=rejects,
        rejected_balance=int(rejected_loans["balance"].sum()) / 100,
        notes=tuple(sorted(set(table.notes))),
        layout=regulatory_layout.name if regulatory_layout else _PLAIN_LAYOUT,
        columns=_column_readings(table),
        left_out=rows_read - len(table),
        cut_off=cut_off,
        asked_to_keep=frozenset(own_columns.asked_to_keep()),
        unused_in_rejects=_unused_in(rejects, table, kept=kept),
        keepable=tuple(own_columns.keepable()) if survey else (),
    )


def _find_loans(document: Document) -> tuple[Layout | None, Table]:
    """Return the tape's regulatory layout, or None if it is a plain tape, and its table of loans."""
    if regulatory := regulatory_table(document.sheets):
        layout_name, table = regulatory
        return LAYOUT_NAMED[layout_name], table
    return None, only_table(document.sheets, HEADINGS, _REQUIRED_FIELDS, "a loan book", is_data=looks_like_a_loan)


def _read_loans(table: Table, columns: Mapping[str, Column], file_name: str) -> pl.DataFrame:
    """Read the columns that every book has, on all the cores."""
    readers: list[Callable[[], Mapping[str, pl.Series]]] = [
        lambda: read_valuations(columns["valuation"], columns["valuation_date"]),
        lambda: {"loan_id": read_as("loan_id", columns["loan_id"])},
        lambda: {"balance": balances(columns["balance"])},
        lambda: read_places(table, postcode=columns.get("postcode"), area_code=columns.get("area_code")),
    ]
    if "property_type" in columns:
        readers.append(lambda: {"property_type": read_as("property_type", columns["property_type"])})
    with progress(f"Checking {file_name}", len(readers)) as advance, ThreadPoolExecutor(thread_count()) as pool:
        tasks = [pool.submit(reader) for reader in readers]
        for _ in as_completed(tasks):
            advance(1)
    values_by_name: dict[str, pl.Series] = {}
    for task in tasks:
        values_by_name.update(task.result())
    loans = pl.DataFrame(values_by_name)
    if "property_type" not in columns:
        loans = loans.with_columns(property_type=UNKNOWN_TYPE)
    return loans.select(COLUMNS.names()).cast(COLUMNS)


def _rejects(table: Table) -> tuple[pl.DataFrame, pl.Series]:
    """Return the rows that have problems, as `Tape.rejects` gives them, and their positions in the table."""
    causes = pl.col("cause").str.strip_chars_start(",: ").str.join("; ")
    problems = table.problems().group_by("row", "line", maintain_order=True).agg(problems=causes)
    rejects = problems.select("line", "problems")
    for position, written in enumerate(table.cells):
        heading = table.headings[position] or f"field {position + 1}"
        name = f"{heading} ({position + 1})" if heading in rejects.columns else heading
        rejects = rejects.with_columns(written.gather(problems["row"]).alias(name))
    return rejects, problems["row"]


def _unused_in(rejects: pl.DataFrame, table: Table, *, kept: Sequence[str]) -> tuple[str, ...]:
    """Return the names that the rejected rows have for the table's columns that were neither read nor kept."""
    known = {*table.fields, *table.readings, *kept}
    names = rejects.drop("line", "problems").columns
    return tuple(name for name, heading in zip(names, table.headings, strict=True) if heading not in known)


def _column_readings(table: Table) -> tuple[ColumnReading, ...]:
    return tuple(
        ColumnReading(heading=heading, field=table.fields.get(heading, ""), reading=table.readings.get(heading, ""))
        for heading in table.headings
        if heading
    )
