"""The commands that watch an area's indices, or the levels that they cross, in the running system."""

from typing import Annotated

import typer

from housetick.options.general import After, AfterCursor, AlwaysJson
from housetick.options.live import connected
from housetick.reports.records import show_record


def watch_affordability(
    name: str,
    area: Annotated[str, typer.Option(show_default=False, help="Needed where there are several.")] = "",
    after: After = None,
    as_json: AlwaysJson = True,
) -> None:
    with connected() as client:
        for figures in client.watch_affordability(name, after, area=area):
            show_record(figures)


def watch_crossings(
    after: AfterCursor = None,
    name: Annotated[list[str] | None, typer.Option(help="Only this definition. Repeatable.")] = None,
    area: Annotated[list[str] | None, typer.Option(help="Only this area. Repeatable.")] = None,
    as_json: AlwaysJson = True,
) -> None:
    with connected() as client:
        for crossing in client.watch_crossings(definitions=name or (), areas=area or (), after=after):
            show_record(crossing)
