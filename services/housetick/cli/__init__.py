"""The command line: its entry point, and the commands that belong to no processor."""

import atexit
import gc
import os
import sys
from contextlib import AbstractContextManager
from pkgutil import resolve_name

from housetick.contracts.errors import HousetickError, InputError
from housetick.contracts.progress import Advance, Display, no_display, show_progress_with
from housetick.reports.terminal import say

_APPLICATION = "housetick.cli.application:app"


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # A release is very many small records. At Python's default, looking for cycles in them takes a seventh of the time.
    gc.set_threshold(20_000)
    # Python would otherwise look through every loaded module for cycles as it exits, which is slow and frees nothing.
    atexit.register(gc.freeze)
    show_progress_with(_progress_bar if sys.stderr.isatty() else no_display)
    try:
        _run(sys.argv[1:])
    except HousetickError as error:
        say(str(error))
        sys.exit(error.exit_code)
    except MemoryError:
        say("There is not enough memory for this input. Split it, or use a larger machine.")
        sys.exit(InputError.exit_code)


def _run(arguments: list[str]) -> None:
    try:
        match arguments:
            case ["run", *services] if services and not any(name.startswith("-") for name in services):
                # There is nothing to parse, so a service's process need not load Typer.
                resolve_name("housetick.operations.services:run_services")(services)
            case _:
                resolve_name(_APPLICATION)(prog_name="housetick")
    except ExceptionGroup as group:
        raise group.exceptions[0] from None


def _progress_bar(doing: str, total: int | None) -> AbstractContextManager[Advance]:
    """Load Rich only when there is a bar to draw. Most commands have none."""
    draw: Display = resolve_name("housetick.reports.progress_bars:progress_bar")
    return draw(doing, total)


def __getattr__(name: str) -> object:
    """Give the Typer application as `housetick.cli.app`, and load it only then."""
    if name == "app":
        return resolve_name(_APPLICATION)
    raise AttributeError(f"module 'housetick.cli' has no attribute {name!r}")
