"""up, demo and run."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.catalogue import SERVICES
from housetick.contracts.choices import Clock
from housetick.contracts.settings import DEFAULT_PORT_BASE
from housetick.operations.services import run_services
from housetick.reports.terminal import say, show

if TYPE_CHECKING:
    from housetick.operations.local.stack import Stack

PortBase = Annotated[int, typer.Option(min=1024, max=65486, help="gRPC is on this port, and the rest on the next 49.")]


def up(
    folder: Annotated[Path, typer.Option("--dir", help="Where the data and logs stay.")] = Path(".housetick"),
    port_base: PortBase = DEFAULT_PORT_BASE,
    workers: Annotated[int, typer.Option(min=1, max=20, help="Copies of the portfolio service.")] = 1,
    sources: Annotated[Path | None, typer.Option(help='A sources file, or "uk" for the public UK sources.')] = None,
    clock: Annotated[Clock | None, typer.Option(help="With manual, only `replay` and `day` set the day.")] = None,
    restore: Annotated[Path | None, typer.Option(help="Start from this backup. There must be no data yet.")] = None,
) -> None:
    from housetick.operations.local.stack import running

    chosen = {name: str(value) for name, value in (("sources", sources), ("clock", clock)) if value}
    with _until_stopped(), running(folder, port_base, say, workers, restore, **chosen) as stack:
        _say_ready(stack)
        _keep_running(stack)


def demo(
    port_base: PortBase = DEFAULT_PORT_BASE,
    loans: Annotated[int, typer.Option(min=1, max=20_000_000)] = 200_000,
    months: Annotated[int, typer.Option(min=1, max=48)] = 48,
    pace: Annotated[float, typer.Option(min=0, help="Seconds for each month.")] = 0.4,
    stay: Annotated[bool | None, typer.Option(help="Keep running at the end. [default: on a terminal]")] = None,
    folder: Annotated[Path | None, typer.Option("--dir", help="Keep its data and logs here.")] = None,
) -> None:
    import asyncio
    import tempfile
    import uuid

    from housetick.operations.demo.play import play
    from housetick.operations.local.stack import running

    # Topics of its own, so that synthetic figures never reach real ones on a shared cluster or in a reused folder.
    prefix = f"housetick-demo-{uuid.uuid4().hex[:8]}"
    with _until_stopped(), tempfile.TemporaryDirectory(prefix="housetick-demo-") as scratch:
        say("Starting Kafka and the services.")
        alone = {
            "prefix": prefix,
            "clock": "manual",
            "sources": "",
            **dict.fromkeys(("tokens", "tls_cert", "tls_key"), ""),
            "listen": "127.0.0.1",
            "inbox": str(Path(scratch, "inbox")),
        }
        with running(folder or Path(scratch), port_base, say, 1, None, **alone) as stack:
            _say_ready(stack)
            say(f"Watch it in a browser at {stack.http_address}/")
            asyncio.run(play(stack, loans, months, pace, say))
            if sys.stdout.isatty() if stay is None else stay:
                say(
                    f"The desk is at {stack.http_address}/. Try `housetick get valuation synthetic`. To "
                    f"publish, set HOUSETICK_PREFIX={prefix}. Ctrl-C stops."
                )
                _keep_running(stack)


def run(
    services: Annotated[list[str], typer.Argument(help=f"One or more of: {', '.join(SERVICES)}.")],
) -> None:
    run_services(services)


def _say_ready(stack: "Stack") -> None:
    settings = stack.settings
    show(
        f"ready: gateway {settings.gateway}, Kafka {settings.brokers}, metrics {stack.http_address}/metrics, "
        f"desk {stack.http_address}/"
    )


def _keep_running(stack: "Stack") -> None:
    while True:
        stack.tend(give_up=False)
        time.sleep(0.2)


@contextmanager
def _until_stopped() -> Iterator[None]:
    """The first signal unwinds, stopping everything in order. A second kills us, and so the children."""
    signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def stop(*_: object) -> None:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)
        raise KeyboardInterrupt

    for number in signals:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # Leave `nohup` its effect.
            signal.signal(number, stop)
    with suppress(KeyboardInterrupt):
        yield
