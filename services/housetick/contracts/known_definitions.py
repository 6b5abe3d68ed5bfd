"""The kinds of definition that exist, for the layers that may not import the registry.

A command that reads its own sections of a shared TOML file must tell another processor's section from a misspelt
one. The package's `__init__.py` connects this to the registry.
"""

from collections.abc import Callable, Collection

_look_up: Callable[[], Collection[str]] = tuple


def look_up_definition_kinds_with(look_up: Callable[[], Collection[str]]) -> None:
    global _look_up
    _look_up = look_up


def known_definition_kinds() -> Collection[str]:
    return _look_up()
