"""The commands `apply` and `remove`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from housetick.operations.definitions import apply_definitions, read_definitions
from housetick.options.general import Json
from housetick.reports.terminal import say, show, show_json
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.session import with_journal


def apply(
    file: Annotated[Path, typer.Argument(help='A TOML file, or one that ships: "york" or "boe".')],
    as_json: Json = False,
) -> None:
    definitions = read_definitions(file, say)

    async def write(journal: Journal) -> None:
        changed = await apply_definitions(journal, definitions, say)
        verdicts = {key: "applied" if key in changed else "unchanged" for key in definitions}
        _show_verdicts(verdicts, version=journal.ledger.version, as_json=as_json)

    with_journal(write)


def remove(kind: Annotated[str, typer.Argument(help="Such as policy.")], name: str, as_json: Json = False) -> None:
    async def write(journal: Journal) -> None:
        await define(journal, {(kind, name): None})
        _show_verdicts({(kind, name): "removed"}, version=journal.ledger.version, as_json=as_json)

    with_journal(write)


def _show_verdicts(verdicts: Mapping[tuple[str, str], str], *, version: int, as_json: bool) -> None:
    if as_json:
        listed = [{"kind": kind, "name": name, "verdict": verdict} for (kind, name), verdict in verdicts.items()]
        show_json({"version": version, "definitions": listed})
        return
    for (kind, name), verdict in verdicts.items():
        show(f"{kind} {name}: {verdict} (version {version}).")
