"""The command `up`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from housetick.cli.foreground import PortBase, keep_running, show_ready, until_stopped
from housetick.contracts.choices import Clock
from housetick.contracts.settings import DEFAULT_PORT_BASE
from housetick.operations.local.stack import running
from housetick.reports.terminal import say


def up(
    folder: Annotated[Path, typer.Option("--dir", help="Where the data and logs stay.")] = Path(".housetick"),
    port_base: PortBase = DEFAULT_PORT_BASE,
    workers: Annotated[int, typer.Option(min=1, max=20, help="Copies of the portfolio service.")] = 1,
    sources: Annotated[Path | None, typer.Option(help='A sources file, or "uk" for the public UK sources.')] = None,
    clock: Annotated[Clock | None, typer.Option(help="With manual, only `replay` and `day` set the day.")] = None,
    restore: Annotated[Path | None, typer.Option(help="Start from this backup. There must be no data yet.")] = None,
) -> None:
    # An option that is left out leaves its setting to the environment.
    overrides: dict[str, Any] = {}
    if sources:
        overrides["sources"] = str(sources)
    if clock:
        overrides["clock"] = str(clock)
    with (
        until_stopped(),
        running(folder, port_base=port_base, say=say, workers=workers, backup=restore, **overrides) as stack,
    ):
        show_ready(stack)
        keep_running(stack)
