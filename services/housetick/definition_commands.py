"""apply and remove."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.errors import suggestion
from housetick.terminal import Json, say, show, show_json

if TYPE_CHECKING:
    from housetick.bus.journal import Journal


def apply(
    file: Annotated[Path, typer.Argument(help='A TOML file, or "york" for the example that ships.')],
    as_json: Json = False,
) -> None:
    """Add or change policies and other definitions."""
    from housetick.definitions import read_definitions
    from housetick.records import to_json

    found = read_definitions(file)
    followed = {f'{kind} "{name}"': getattr(record, "series", ()) for (kind, name), record in found.items()}
    _define({key: to_json(record) for key, record in found.items()}, followed, as_json)


def remove(kind: Annotated[str, typer.Argument(help="Such as policy.")], name: str, as_json: Json = False) -> None:
    """Remove a definition. Its history stays."""
    _define({(kind, name): None}, {}, as_json)


def _define(bodies: dict[tuple[str, str], str | None], followed: dict[str, tuple[str, ...]], as_json: bool) -> None:
    from housetick.bus.definitions import define
    from housetick.bus.session import with_journal
    from housetick.bus.timeline import Timeline

    async def write(journal: "Journal") -> tuple[list[tuple[str, str]], int]:
        known = (await Timeline(journal).latest()).market.series if any(followed.values()) else {}
        for subject, names in followed.items():
            for name in (name for name in names if name not in known):
                say(f'{subject} waits for the series "{name}", which has not been published.{suggestion(name, known)}')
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
