"""What `up` and `demo` share: running a whole system in the foreground, until a signal stops it."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, NoReturn

import typer

from housetick.operations.local.stack import SECONDS_BETWEEN_TENDING, Stack
from housetick.reports.terminal import show

PortBase = Annotated[int, typer.Option(min=1024, max=65486, help="gRPC is on this port, and the rest on the next 49.")]

_STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def show_ready(stack: Stack) -> None:
    settings = stack.settings
    show(
        f"ready: gateway {settings.gateway}, Kafka {settings.brokers}, metrics {stack.http_address}/metrics, "
        f"desk {stack.http_address}/"
    )


def keep_running(stack: Stack) -> NoReturn:
    """Restart any process that dies, until a signal interrupts this."""
    while True:
        stack.tend(give_up=False)
        time.sleep(SECONDS_BETWEEN_TENDING)


@contextmanager
def until_stopped() -> Iterator[None]:
    """Let the first signal end the block, which stops everything in order. A second kills us, and so the children."""

    def stop(*_: object) -> None:
        for number in _STOPPING_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        raise KeyboardInterrupt

    for number in _STOPPING_SIGNALS:
        ignored_by_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
        if not ignored_by_nohup:
            signal.signal(number, stop)
    with suppress(KeyboardInterrupt):
        yield
