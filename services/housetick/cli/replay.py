"""The command `replay`, which plays history through a system on a manual clock."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.cli.release_options import Force
from housetick.contracts.periods import parse_month
from housetick.operations.replay import ReplayRequest, replay_files
from housetick.options.files import AcceptDoubtful
from housetick.options.general import Json
from housetick.options.live import connected_to_change
from housetick.readers.indices.market_files import MarketRequest
from housetick.reports.terminal import say, show, show_json


def replay(
    files: list[Path],
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first month to play.")],
    last: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="[default: the files' last]")] = None,
    only: Annotated[list[str] | None, typer.Option(help="Play only series whose names start so. Repeatable.")] = None,
    force: Force = False,
    accept_doubtful: AcceptDoubtful = False,
    as_json: Json = False,
) -> None:
    request = ReplayRequest(
        market=MarketRequest(index=files, accept_doubtful=accept_doubtful),
        first_month=parse_month(first),
        last_month=parse_month(last) if last else None,
        only=tuple(only or ()),
        force=force,
    )
    with connected_to_change() as client:
        end = replay_files(request, client, say)
    if as_json:
        show_json({"version": end.version, "day": str(end.day)})
    else:
        show(f"Played to {end.day} (version {end.version}).")
