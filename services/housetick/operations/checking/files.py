"""Checking a file of any kind."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from housetick.books.own_columns import own_columns_of
from housetick.contracts.choices import FileKind
from housetick.contracts.periods import today
from housetick.contracts.records import to_json_fields
from housetick.operations.checking.findings import (
    CheckedColumn,
    ColumnToKeep,
    Findings,
    Totals,
    describe_columns,
    describe_layout,
)
from housetick.operations.checking.indices import check_index_or_lookup
from housetick.operations.checking.kinds import kind_of
from housetick.operations.definitions import read_definitions
from housetick.processors.nneg.readers.life_table_file import read_life_table
from housetick.processors.ownership.readers.register_file import read_cohorts
from housetick.processors.viability.readers.matrix_file import read_cells
from housetick.readers.sales.layouts import HEADINGS as SALES_HEADINGS
from housetick.readers.sales.layouts import find_sales
from housetick.readers.sales.pieces import pieces
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import Document, ReadOptions, open_file, plain
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.tape import mortgage_terms, read_tape

_BYTES_TO_TELL_THE_KIND = 2**22
_PROBLEMS_SHOWN = 100


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckRequest:
    """A file to check, and what its user says about it."""

    file: Path
    kind: FileKind | None = None
    """What to read it as. By default, its name or its headings tell."""
    series: str | None = None
    """The name for a plain table's series."""
    options: ReadOptions = ReadOptions()


def check_file(request: CheckRequest) -> Findings:
    """Read a file as the command for its kind would. One that cannot be read at all raises InputError."""
    path = request.file
    if request.kind is FileKind.DEFINITIONS or (request.kind is None and path.suffix.lower() == ".toml"):
        return _check_definitions(path)

    # A file of sales may be too large to open whole, so the kind is told from the start of the file.
    start = next(pieces(path, request.options, size=_BYTES_TO_TELL_THE_KIND))
    kind = request.kind or kind_of(start)
    if kind is FileKind.SALES:
        return _check_sales(path, start, request.options)

    # A pipe has no size, and cannot be opened a second time.
    document = open_file(path, request.options) if path.stat().st_size else start
    if kind in (FileKind.BOOK, FileKind.EQUITY_RELEASE):
        return _check_tape(document, file=path.name, kind=kind)
    if kind in (FileKind.INDEX, FileKind.GEOGRAPHY):
        return check_index_or_lookup(document, file=path.name, series=request.series, asked=request.kind)
    notes: list[str] = []
    totals = _TOTALS_OF_A_DEFINITIONS_TABLE[kind](document, notes.append)
    return Findings(file=path.name, kind=kind, layout=describe_layout(kind, document), totals=totals, notes=notes)


def _check_definitions(path: Path) -> Findings:
    notes: list[str] = []
    count_by_kind = Counter(kind for kind, _name in read_definitions(path, notes.append))
    return Findings(file=path.name, kind=FileKind.DEFINITIONS, layout="TOML", totals=dict(count_by_kind), notes=notes)


def _check_tape(document: Document, *, file: str, kind: FileKind) -> Findings:
    terms = mortgage_terms if kind is FileKind.BOOK else EquityTerms(today())
    tape = read_tape(document, skip_bad_rows=True, terms=terms, survey=True)
    loans = tape.loans
    kept = {column.name: column.type.plural for column in own_columns_of(loans)}
    first_rejects = tape.rejects.head(_PROBLEMS_SHOWN).select("line", "problems")
    return Findings(
        file=file,
        kind=kind,
        layout=describe_layout(tape.layout, document),
        columns=[
            CheckedColumn(heading=heading, field="kept", reading=kept[heading])
            if heading in kept and not field
            else CheckedColumn(heading=heading, field=field, reading=reading)
            for heading, field, reading in tape.columns
        ],
        totals={
            "rows": tape.rows_read,
            "loans": loans.height,
            "balance": _total_pounds(loans["balance"]),
            "valuation": _total_pounds(loans["valuation"]),
            "first_valuation": str(loans["valuation_date"].min() or "-"),
            "last_valuation": str(loans["valuation_date"].max() or "-"),
            "rejected_rows": tape.rejects.height,
            "rejected_balance": tape.rejected_balance,
            "left_out_rows": tape.left_out,
        },
        notes=list(tape.notes),
        problems=[f"{tape.source}, line {line}, {cause}." for line, cause in first_rejects.rows()],
        own_columns=[
            ColumnToKeep(heading=heading, type=holds, suggested=not personal_data, personal_data=personal_data)
            for heading, holds, personal_data in tape.keepable
        ],
    )


def _check_sales(path: Path, start: Document, options: ReadOptions) -> Findings:
    table = find_sales(start.sheets)[0]
    columns = [
        replace(column, field=column.heading if _is_a_heading_of_sales(column.heading) else "")
        for column in describe_columns(table)
    ]
    sales = read_sales([path], options)
    return Findings(
        file=path.name,
        kind=FileKind.SALES,
        layout=describe_layout("Price Paid", start),
        columns=columns,
        totals={
            "sales": sales.frame.height,
            "standard_sales": int(sales.frame["standard"].sum()),
            "prices": _total_pounds(sales.frame["price"]),
            "first_sale": str(sales.frame["day"].min()),
            "last_sale": str(sales.frame["day"].max()),
        },
        notes=list(sales.notes),
    )


def _is_a_heading_of_sales(heading: str) -> bool:
    return any(plain(heading) in map(plain, aliases) for aliases in SALES_HEADINGS.values())


def _total_pounds(pence: pl.Series) -> float:
    return int(pence.sum()) / 100


def _matrix_totals(document: Document, say: Callable[[str], None]) -> Totals:
    targets = read_cells(document, say).values()
    return {"cells": len(targets), "lowest_target_pct": min(targets), "highest_target_pct": max(targets)}


def _register_totals(document: Document, say: Callable[[str], None]) -> Totals:
    cohorts = pl.DataFrame(read_cohorts(document, say))
    amounts = cohorts.drop("area", "quarter")
    return {"cohorts": cohorts.height, **amounts.sum().row(0, named=True)}


def _life_table_totals(document: Document, say: Callable[[str], None]) -> Totals:
    """Return what describes the table, without its lists of rates."""
    fields = to_json_fields(read_life_table(document, name="", say=say))
    return {name: value for name, value in fields.items() if isinstance(value, str | int)}


_TOTALS_OF_A_DEFINITIONS_TABLE = {
    FileKind.MATRIX: _matrix_totals,
    FileKind.REGISTER: _register_totals,
    FileKind.LIFE_TABLE: _life_table_totals,
}
"""For each kind of table that a definition can name, the function that reads one and sums it up."""
