"""Progress bars for long reads and loads. They are drawn only by the command line, and only on a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from housetick.terminal import printable

_SHOWN_AFTER = 0.5
_wanted = False


def show_progress() -> None:
    global _wanted
    _wanted = sys.stderr.isatty()


@contextmanager
def progress(doing: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Gives the function to call with each amount done. Quick work draws nothing, and a finished bar is wiped."""
    if not _wanted:
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, timer = bar.add_task(printable(doing), total=total), threading.Timer(_SHOWN_AFTER, bar.start)
    timer.start()
    try:
        yield partial(bar.advance, task)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
