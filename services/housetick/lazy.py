"""Public names that load on first use, so that the command line starts without pandas and Numba."""

from collections.abc import Callable, Collection
from importlib import import_module


def exported_from(source: str, package: str, names: Collection[str]) -> Callable[[str], object]:
    """A package's `__getattr__`."""

    def find(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(source), name)

    return find
