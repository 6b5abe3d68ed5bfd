"""The command `demo`."""

import asyncio
import sys
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated

import typer

from housetick.cli.foreground import PortBase, keep_running, show_ready, until_stopped
from housetick.contracts.settings import DEFAULT_PORT_BASE
from housetick.operations.demo.stack import demo_stack
from housetick.reports.terminal import say


def demo(
    port_base: PortBase = DEFAULT_PORT_BASE,
    loans: Annotated[int, typer.Option(min=1, max=20_000_000)] = 200_000,
    months: Annotated[int, typer.Option(min=1, max=48)] = 48,
    pace: Annotated[float, typer.Option(min=0, help="Seconds for each month.")] = 0.4,
    stay: Annotated[bool | None, typer.Option(help="Keep running at the end. [default: on a terminal]")] = None,
    folder: Annotated[Path | None, typer.Option("--dir", help="Keep its data and logs here.")] = None,
) -> None:
    if stay is None:
        stay = sys.stdout.isatty()
    with until_stopped(), demo_stack(folder, port_base=port_base, loans=loans, say=say) as stack:
        show_ready(stack)
        say(f"Watch it in a browser at {stack.http_address}/")
        play = resolve_name("housetick.operations.demo.play:play")
        asyncio.run(play(stack, loans=loans, months=months, pace=pace, say=say))
        if stay:
            say(
                f"The desk is at {stack.http_address}/. Try `housetick get valuation synthetic`. To "
                f"publish, set HOUSETICK_PREFIX={stack.settings.prefix}. Ctrl-C stops."
            )
            keep_running(stack)
