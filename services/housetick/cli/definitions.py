"""apply and remove."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import Feed
from housetick.options.general import Json
from housetick.reports.terminal import say, show, show_json

if TYPE_CHECKING:
    from housetick.streaming.journal.journal import Journal


def apply(
    file: Annotated[Path, typer.Argument(help='A TOML file, or one that ships: "york" or "boe".')],
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import to_json
    from housetick.operations.definitions import read_definitions

    records = read_definitions(file, say)
    _define({key: to_json(record) for key, record in records.items()}, records, as_json)


def remove(kind: Annotated[str, typer.Argument(help="Such as policy.")], name: str, as_json: Json = False) -> None:
    _define({(kind, name): None}, {}, as_json)


def _define(
    bodies: dict[tuple[str, str], str | None], records: Mapping[tuple[str, str], object], as_json: bool
) -> None:
    from housetick.operations.definitions import any_follows_series, unknown_names
    from housetick.processors.portfolio.workload import check_workload
    from housetick.streaming.journal.definitions import define
    from housetick.streaming.journal.session import with_journal
    from housetick.streaming.journal.timeline import Timeline

    async def write(journal: "Journal") -> tuple[list[tuple[str, str]], int]:
        feeds = tuple(Feed) if any_follows_series(records.values()) else ()
        state = await Timeline(journal, feeds).latest()
        check_workload(records, state)
        for remark in unknown_names(records, state):
            say(remark)
        return await define(journal, bodies), journal.ledger.version

    changed, version = with_journal(write)
    verdicts = {
        key: "unchanged" if key not in changed else "applied" if body else "removed" for key, body in bodies.items()
    }
    if as_json:
        listed = [{"kind": kind, "name": name, "verdict": verdict} for (kind, name), verdict in verdicts.items()]
        show_json({"version": version, "definitions": listed})
    else:
        show("\n".join(f"{kind} {name}: {verdict} (version {version})." for (kind, name), verdict in verdicts.items()))
