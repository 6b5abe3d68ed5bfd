"""The command `check`, which shows how a file would be read, and publishes and loads nothing."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.choices import FileKind
from housetick.contracts.errors import InputError
from housetick.operations.checking.files import CheckRequest, check_file
from housetick.operations.checking.findings import Findings
from housetick.options.files import Conventions, MappingFile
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
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    options = options_from(mapping, conventions.date_order, conventions.decimal_mark)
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

    remarks = list(findings.notes)
    if not findings.problems:
        remarks.append("No problems.")
    show("\n".join(remarks))
