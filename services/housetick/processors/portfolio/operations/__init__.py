"""One function for each operation, behind both the commands and the Python functions.

Each has its own module, so that `load` and `backtest` do not import Numba. What follows the reading of files is in
model/calculations.py, which the workers run too.
"""

from pkgutil import resolve_name
from typing import Any


def __getattr__(name: str) -> Any:
    """Offer `value_book` from here. Importing it at the top would load Numba for every operation."""
    if name == "value_book":
        return resolve_name(f"{__name__}.valued_book:value_book")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
