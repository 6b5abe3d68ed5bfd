"""Progress bars for long reads and loads, on a terminal."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from housetick.contracts.progress import Advance
from housetick.reports.terminal import printable

_SECONDS_BEFORE_SHOWING = 0.5


@contextmanager
def progress_bar(doing: str, total: int | None) -> Iterator[Advance]:
    """Draw a bar labelled `doing` on standard error, and yield the function that moves it on.

    Quick work draws nothing, and a finished bar is wiped.
    """
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(printable(doing), total=total)
    timer = threading.Timer(_SECONDS_BEFORE_SHOWING, bar.start)
    timer.start()
    try:
        yield partial(bar.advance, task)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
