"""The command `day`, which moves a manual clock on."""

from datetime import datetime
from typing import Annotated

import typer

from housetick.cli.release_options import Force
from housetick.options.general import Json
from housetick.publishers.replaying import set_day
from housetick.reports.terminal import show, show_json
from housetick.streaming.journal.session import with_journal


def day(
    date: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD")],
    force: Force = False,
    as_json: Json = False,
) -> None:
    new_day = date.date()
    version = with_journal(lambda journal: set_day(journal, new_day, force=force))
    if as_json:
        show_json({"version": version, "day": str(new_day)})
    else:
        show(f"It is {new_day} (version {version}).")
