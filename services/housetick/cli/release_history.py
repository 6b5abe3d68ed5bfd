"""The command `releases list`."""

from typing import Annotated

import typer

from housetick.operations.release_history import ReleaseState, release_history
from housetick.options.general import Json
from housetick.reports.records import show_record
from housetick.reports.terminal import show, show_table


def list_releases(
    held: Annotated[bool, typer.Option("--held", help="Only those that wait for an operator.")] = False,
    as_json: Json = False,
) -> None:
    history = release_history(only_held=held)
    if as_json:
        show_record(history)
        return
    rows = [
        (release.id, release.state, release.feed, release.written_at, release.source, release.version)
        for release in history.releases
    ]
    show_table(("Id", "State", "Feed", "When", "Source", "Version"), rows, text_columns=5)
    for release in history.releases:
        if release.state is ReleaseState.HELD:
            show(f"{release.id} is held. {' '.join(release.reasons)}")
