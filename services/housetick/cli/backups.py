"""The commands `backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.operations.backup.folder import Manifest
from housetick.operations.backup.restoring import restore_backup
from housetick.operations.backup.saving import back_up
from housetick.options.general import Json
from housetick.reports.terminal import show, show_json
from housetick.streaming.kafka.session import with_bus


def backup(folder: Annotated[Path, typer.Argument(help="A new folder.")], as_json: Json = False) -> None:
    manifest = with_bus(lambda bus: back_up(bus, folder))
    _show_copied("Backed up", manifest, as_json=as_json)


def restore(folder: Path, as_json: Json = False) -> None:
    _show_copied("Restored", restore_backup(folder), as_json=as_json)


def _show_copied(verb: str, manifest: Manifest, *, as_json: bool) -> None:
    if as_json:
        show_json({"version": manifest.version, "topics": len(manifest.topics)})
    else:
        show(f"{verb} {len(manifest.topics)} topics, to version {manifest.version}.")
