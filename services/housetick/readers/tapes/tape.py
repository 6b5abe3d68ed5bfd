"""Reading a loan tape. Rows read = rows accepted + rows rejected + rows left out with a note.

Every column, row and sheet that could change the answer is used, or named in a note.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

import polars as pl

from housetick.books.loans import COLUMNS, kind_of
from housetick.books.threads import thread_count
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.loans import SMALLEST_SHARE_PCT
from housetick.contracts.progress import progress
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.rates import PROBABILITY, SHARE
from housetick.readers.tables.table import only_table
from housetick.readers.tables.unused_sheets import note_unused_sheets
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes import homes as tape_homes
from housetick.readers.tapes import money as tape_money
from housetick.readers.tapes import rows as tape_rows
from housetick.readers.tapes import unused as tape_unused
from housetick.readers.tapes.headings import HEADINGS, TERM_HEADINGS
from housetick.readers.tapes.places import read_places
from housetick.readers.tapes.regulatory import add_plain_columns, other_lenders_charges, regulatory_table
from housetick.readers.tapes.status import leave_out_closed_loans
from housetick.readers.tapes.valuations import check_valuation_pair, read_valuations

_REQUIRED = ("loan_id", "balance", "valuation", "valuation_date")
_PLAIN_LAYOUT = "loan tape"


@dataclass(frozen=True, slots=True)
class Tape:
    source: str
    sha256: str
    loans: pl.DataFrame
    rejects: pl.DataFrame
    """The rows as written, after their `line` and `problems`."""
    rejected_balance: float
    """Of the rejected rows whose balance could be read."""
    notes: tuple[str, ...]
    layout: str
    columns: tuple[tuple[str, str, str], ...]
    """Each one's heading, its field if it has one, and how it was read."""
    left_out: int = 0
    """The number of rows that are loans no longer live, or loans at an earlier cut-off date."""

    @property
    def rows_read(self) -> int:
        return self.loans.height + self.rejects.height + self.left_out


Terms = Callable[[Table], list[pl.Series]]


def mortgage_terms(table: Table) -> list[pl.Series]:
    readers: dict[str, Callable[[Column], pl.Series]] = {
        "home_id": lambda column: column.text,
        "prior_charges": lambda column: tape_money.amounts(column, least=0),
        "share": lambda column: cells.fractions(column, SHARE, SMALLEST_SHARE_PCT / 100, 1),
        "new_build": cells.flags,
        "default": lambda column: cells.fractions(column, PROBABILITY, 0, 1),
        "possession": lambda column: cells.fractions(column, PROBABILITY, 0, 1),
    }
    columns = table.columns(TERM_HEADINGS)
    return [readers[name](column).alias(name) for name, column in columns.items()]


def read_tape(document: Document, skip_bad_rows: bool = False, terms: Terms = mortgage_terms) -> Tape:
    """`terms` reads the columns that are particular to the kind of book."""
    layout, table = _find_loans(document)
    regulatory = layout != _PLAIN_LAYOUT
    table.refuse_cut_off()
    tape_rows.leave_out_descriptions(table)
    tape_rows.leave_out_subtotals(table)
    rows_read = len(table)
    tape_rows.keep_latest_cut_off(table)
    homes_of_closed_loans = leave_out_closed_loans(table)
    if not len(table):
        raise _no_loans(table)
    if regulatory:
        add_plain_columns(layout, table)

    columns = table.columns(HEADINGS)
    check_valuation_pair(columns["valuation"], columns["valuation_date"])
    tape_money.reject_other_currencies(table)
    loans = _read_loans(table, columns, document.name).hstack(terms(table))
    if regulatory and kind_of(loans) is BookKind.MORTGAGE:
        loans = loans.hstack(other_lenders_charges(table))
    table.check_mapping()
    if not skip_bad_rows:
        table.raise_problems("Correct the file, or pass --skip-bad-rows.")

    rejects, rejected_rows = _rejects(table)
    rejected = loans[rejected_rows]
    if rejected.height:
        loans = loans.filter(~pl.int_range(pl.len()).is_in(rejected_rows.implode()))
    if not loans.height:
        table.raise_problems("No row can be loaded: correct the file.")
    loans = tape_homes.settle_prior_charges(table, loans, includes_own_parts=regulatory)
    tape_homes.note_parts_that_disagree(table, loans)
    tape_homes.note_missing_parts(table, loans, rejected=rejected, homes_of_closed_loans=homes_of_closed_loans)

    note_unused_sheets(document, used=[table.sheet.name, *table.sheets_joined], say=table.notes.append)
    tape_unused.note_rows_above_header(table)
    tape_unused.note_unused_columns(table, columns)
    return Tape(
        source=document.name,
        sha256=document.sha256,
        loans=loans,
        rejects=rejects,
        rejected_balance=int(rejected["balance"].sum()) / 100,
        notes=tuple(sorted(set(table.notes))),
        layout=layout,
        columns=tuple(
            (heading, table.fields.get(heading, ""), table.readings.get(heading, ""))
            for heading in table.headings
            if heading
        ),
        left_out=rows_read - len(table),
    )


def _find_loans(document: Document) -> tuple[str, Table]:
    """Give the name of the tape's layout, and its table of loans."""
    if regulatory := regulatory_table(document.sheets):
        return regulatory
    table = only_table(document.sheets, HEADINGS, _REQUIRED, "a loan book", is_data=tape_rows.looks_like_a_loan)
    return _PLAIN_LAYOUT, table


def _no_loans(table: Table) -> InputError:
    """The notes say where the rows went, if there were any."""
    return InputError("\n".join([f"{table.sheet.name}: there are no loans under the header.", *table.notes]))


def _read_loans(table: Table, columns: Mapping[str, Column], file_name: str) -> pl.DataFrame:
    """Read the columns that every book has, on all the cores."""
    readers: list[Callable[[], Mapping[str, pl.Series]]] = [
        lambda: read_valuations(columns["valuation"], columns["valuation_date"]),
        lambda: {"loan_id": cells.ids(columns["loan_id"])},
        lambda: {"balance": tape_money.balances(columns["balance"])},
        lambda: read_places(table, postcode=columns.get("postcode"), area_code=columns.get("area_code")),
    ]
    if "property_type" in columns:
        readers.append(lambda: {"property_type": cells.types(columns["property_type"])})
    with progress(f"Checking {file_name}", len(readers)) as advance, ThreadPoolExecutor(thread_count()) as pool:
        tasks = [pool.submit(reader) for reader in readers]
        for _ in as_completed(tasks):
            advance(1)
    loans = pl.DataFrame({name: values for task in tasks for name, values in task.result().items()})
    if "property_type" not in columns:
        loans = loans.with_columns(property_type=0)
    return loans.select(COLUMNS.names()).cast(COLUMNS)


def _rejects(table: Table) -> tuple[pl.DataFrame, pl.Series]:
    problems = (
        table.problems()
        .group_by("row", "line", maintain_order=True)
        .agg(problems=pl.col("cause").str.strip_chars_start(",: ").str.join("; "))
    )
    rejects = problems.select("line", "problems")
    for position, written in enumerate(table.cells):
        heading = table.headings[position] or f"field {position + 1}"
        name = f"{heading} ({position + 1})" if heading in rejects.columns else heading
        rejects = rejects.with_columns(written.gather(problems["row"]).alias(name))
    return rejects, problems["row"]
