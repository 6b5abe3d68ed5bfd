"""The commands `releases accept` and `releases drop`."""

from typing import Annotated

import typer

from housetick.cli.release_options import DryRun
from housetick.cli.release_reports import report_publication
from housetick.operations.held_releases import accept_held, drop_held, preview_accepting
from housetick.options.general import Json
from housetick.reports.terminal import say

HoldId = Annotated[str, typer.Argument(metavar="ID")]


def accept(release: HoldId, dry_run: DryRun = False, as_json: Json = False) -> None:
    publication = preview_accepting(release, say) if dry_run else accept_held(release)
    report_publication(publication, as_json=as_json)


def drop(release: HoldId, as_json: Json = False) -> None:
    report_publication(drop_held(release), as_json=as_json)
