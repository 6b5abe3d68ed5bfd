"""How long work says how far it has got. Nothing is shown unless the command line has supplied a display."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Advance = Callable[[int], None]
"""The function to call with each amount of work that has been done."""

Display = Callable[[str, int | None], AbstractContextManager[Advance]]
"""Shows one piece of work, given what it is and how much of it there is."""


@contextmanager
def no_display(doing: str, total: int | None) -> Iterator[Advance]:
    yield lambda amount: None


_display: Display = no_display


def show_progress_with(display: Display) -> None:
    global _display
    _display = display


def progress(doing: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Report on a piece of work for as long as the `with` block lasts."""
    return _display(doing, total)
