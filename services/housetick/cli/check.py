"""check: how a file would be read, with nothing published or loaded."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import FileKind
from housetick.contracts.errors import InputError
from housetick.options.general import Dates, Decimals, Json
from housetick.options.tapes import MappingFile
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, show, show_table

if TYPE_CHECKING:
    from housetick.operations.checking import Checked


def check(
    file: Path,
    kind: Annotated[FileKind | None, typer.Option("--as", help="What it is, if that is misjudged.")] = None,
    series: Annotated[str | None, typer.Option(help="The name for a plain table's series.")] = None,
    mapping: MappingFile = None,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.operations.checking import checked
    from housetick.readers.tables.mapping import options_from

    found = checked(file, options_from(mapping, date_order, decimal_mark), kind, series)
    show_record(found) if as_json else _show(found)
    if found.problems:
        raise InputError("\n".join(found.problems))


def _show(found: "Checked") -> None:
    show_table(None, [("File", found.file), ("Kind", found.kind), ("Layout", found.layout)], 2)
    if found.columns:
        show_table(
            ("Column", "Read as", ""),
            ((each.heading, each.field or "not used", each.reading) for each in found.columns),
            3,
        )
    totals = found.totals.items()
    show_table(
        None, ((name.replace("_", " "), pounds(total) if isinstance(total, float) else total) for name, total in totals)
    )
    show("\n".join(found.notes if found.problems else (*found.notes, "No problems.")))
