"""What commands share: their common options, and how they print. Users' text is never taken for markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.errors import InputError

if TYPE_CHECKING:
    from housetick.client import Client

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Version = Annotated[int | None, typer.Option(min=0, max=2**62, help="Answer as at this version, waiting for it.")]
AlwaysJson = Annotated[bool, typer.Option("--json", hidden=True)]
After = Annotated[int | None, typer.Option("--from", min=0, max=2**62, help="Resume after this version.")]
AfterCursor = Annotated[str | None, typer.Option("--from", metavar="CURSOR", help="Resume after it; 0 is everything.")]
NameInFile = Annotated[str | None, typer.Option("--name", help="Which of the file's definitions.")]
SeriesFiles = Annotated[list[Path] | None, typer.Option("--index", help="Take series from this file. Repeatable.")]
AsAt = Annotated[str, typer.Option(metavar="YYYY-MM", show_default=False, help="[default: the index's latest month]")]
KnownAt = Annotated[str | None, typer.Option(metavar="TIME", help="Answer as known on a day, or at a time.")]
Timeout = Annotated[float, typer.Option(min=0.1, max=86400, help="Seconds to wait for the answer.")]
Dates = Annotated[DateOrder | None, typer.Option("--date-order", help="For dates such as 04/03/2019.")]
Decimals = Annotated[DecimalMark | None, typer.Option("--decimal-mark", help="For numbers such as 1.250.")]

_PATIENCE = 15.0
"""Seconds that a command waits for a gateway that is away: long enough for a restart."""


def connected(timeout: float | None = None) -> "Client":
    from housetick.client import Client

    return Client(patience=_PATIENCE) if timeout is None else Client(timeout=timeout, patience=_PATIENCE)


def version_known(client: "Client", version: int | None, time: str | None) -> int | None:
    if time and version is not None:
        raise InputError("Give a version or a time, not both.")
    return client.version_at(time) if time else version


def printable(text: str) -> str:
    """Without control characters, which could rewrite the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else repr(each)[1:-1] for each in text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show(text: str) -> None:
    print(printable(text), flush=True)


def show_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False), flush=True)


def show_record(record: object, live: bool = True, **more: object) -> None:
    """As JSON. A result from files has no version."""
    from housetick.contracts.records import to_json_fields

    show_json({key: value for key, value in to_json_fields(record).items() if live or key != "version"} | more)


def show_figures(record: object, as_json: bool, live: bool = False) -> None:
    """A record of plain figures and words, a line each."""
    from housetick.contracts.market import stale_notes
    from housetick.contracts.records import to_json_fields

    for note in stale_notes(getattr(record, "freshness", ())):
        say(note)
    if as_json:
        return show_record(record, live)
    hidden = ("model_revision", "sequence", "bands", *["version"] * (not live))
    figures = ((name, value) for name, value in to_json_fields(record).items() if name not in hidden)
    return show_table(
        None, [(_words(name), _figure(name, value)) for name, value in figures if not isinstance(value, list | dict)]
    )


def show_records(records: Sequence[object], text_columns: int = 1) -> None:
    """Records of one kind, a row each."""
    from housetick.contracts.records import to_json_fields

    if rows := list(map(to_json_fields, records)):
        cells = ([_figure(name, value) for name, value in row.items()] for row in rows)
        show_table(list(map(_words, rows[0])), cells, text_columns)


def _words(field: str) -> str:
    return field[:3].upper() if field in ("hai", "hoi_pct") else field.removesuffix("_pct").replace("_", " ")


def _figure(field: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.2f}%" if field.endswith("_pct") else f"{value:,}" if isinstance(value, int) else pounds(value)
    return "-" if value is None else str(value)


def pairs_in(given: Iterable[str] | None, option: str) -> dict[str, str]:
    """From an option that is repeated as KEY=VALUE."""
    pairs: dict[str, str] = {}
    for key, sign, value in (each.partition("=") for each in given or ()):
        if not sign or key.strip() in pairs:
            raise InputError(f'{option} "{key}": write KEY=VALUE, and each key once.')
        pairs[key.strip()] = value.strip()
    return pairs


def show_table(headings: Sequence[str] | None, rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    """The first columns are text, and the rest figures. Nothing is ever wrapped or cut, however narrow the terminal."""
    lines = [[printable(str(cell)) for cell in row] for row in (*([headings] if headings else []), *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if headings:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            cell.ljust(width) if at < text_columns else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())
    print(flush=True)


def pounds(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:,.2f}"


def percent(number: float | None) -> str:
    return "-" if number is None else f"{number:.1f}%"
