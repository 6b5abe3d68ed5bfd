"""The command `check`, which shows how a file would be read, and publishes and loads nothing."""

import json
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.choices import FileKind
from housetick.contracts.errors import InputError
from housetick.operations.checking.files import CheckRequest, check_file
from housetick.operations.checking.findings import ColumnToKeep, Findings
from housetick.options.files import Conventions, Keep, MappingFile
from housetick.options.general import Json
from housetick.readers.tables.mapping import options_from
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, show, show_table


def check(
    file: Path,
    *,
    kind: Annotated[FileKind | None, typer.Option("--as", help="What it is, if that is misjudged.")] = None,
    series: Annotated[str | None, typer.Option(help="The name for a plain table's series.")] = None,
    mapping: MappingFile = None,
    keep: Keep = None,
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    options = options_from(mapping, conventions.date_order, conventions.decimal_mark, keep=keep or ())
    findings = check_file(CheckRequest(file=file, kind=kind, series=series, options=options))
    if as_json:
        show_record(findings)
    else:
        _show_findings(findings)
    if findings.problems:
        raise InputError("\n".join(findings.problems))


def _show_findings(findings: Findings) -> None:
    about = [("File", findings.file), ("Kind", findings.kind), ("Layout", findings.layout)]
    show_table(headings=None, rows=about, text_columns=2)

    if findings.columns:
        columns = [(column.heading, column.field or "not used", column.reading) for column in findings.columns]
        show_table(("Column", "Read as", ""), columns, text_columns=3)

    totals = [
        (name.replace("_", " "), pounds(total) if isinstance(total, float) else total)
        for name, total in findings.totals.items()
    ]
    show_table(headings=None, rows=totals)

    if findings.own_columns:
        _show_columns_to_keep(findings.own_columns)

    remarks = list(findings.notes)
    if not findings.problems:
        remarks.append("No problems.")
    show("\n".join(remarks))


def _show_columns_to_keep(columns: Sequence[ColumnToKeep]) -> None:
    rows = [
        (
            column.heading,
            column.type.plural,
            "yes" if column.suggested else f"no: it seems to hold {column.personal_data}",
        )
        for column in columns
    ]
    show_table(("Your own column", "Holds", "Keep it?"), rows, text_columns=3)
    if headings := [column.heading for column in columns if column.suggested]:
        flags = " ".join(f"--keep {shlex.quote(heading)}" for heading in headings)
        show(f"To slice a live book by these, load it with:\n  {flags}")
        show(f"or put this at the top of a file for --mapping:\n  keep = {json.dumps(headings, ensure_ascii=False)}")
    if len(headings) < len(columns):
        show("Logs are for ever, so keep nothing that identifies a borrower in a live book.")
    show("")
