"""The command `releases list`."""

from typing import Annotated

import typer

from housetick.contracts.changes import ReleaseState
from housetick.options.general import Json
from housetick.options.live import connected_to_change
from housetick.reports.records import show_record
from housetick.reports.terminal import show, show_table


def list_releases(
    held: Annotated[bool, typer.Option("--held", help="Only those that wait for an operator.")] = False,
    as_json: Json = False,
) -> None:
    with connected_to_change() as client:
        history = client.releases(only_held=held)
    if as_json:
        show_record(history)
        return
    rows = [
        (release.id, release.state, release.written_at, release.who or "-", release.summary, release.version)
        for release in history.releases
    ]
    show_table(("Id", "State", "When", "Who", "What", "Version"), rows, text_columns=5)
    for release in history.releases:
        if release.state is ReleaseState.HELD:
            show(f"{release.id} is held. {' '.join(release.reasons)}")
