"""Housing numbers kept current.

The public Python API is what this module, `housetick.client` and the modules named here list in `__all__`, and the
records that they return.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from housetick import registry
from housetick.contracts.errors import (
    AccessError,
    BusyError,
    FailedError,
    HousetickError,
    HousetickWarning,
    InputError,
    NotFoundError,
    UnavailableError,
)
from housetick.contracts.known_definitions import look_up_definition_kinds_with
from housetick.contracts.old_paths import NEW_PATHS, keep_old_paths_working

if TYPE_CHECKING:
    from housetick import affordability, nneg, ownership, viability
    from housetick.portfolio import ValuedPortfolio, backtest, index, prices, value

__all__ = [
    "AccessError",
    "BusyError",
    "FailedError",
    "HousetickError",
    "HousetickWarning",
    "InputError",
    "NotFoundError",
    "UnavailableError",
    "ValuedPortfolio",
    "affordability",
    "backtest",
    "index",
    "nneg",
    "ownership",
    "prices",
    "value",
    "viability",
]


def __getattr__(name: str) -> object:
    """Load the models on first use, so that the client and the command line start without pandas and Numba."""
    if name in ("affordability", "nneg", "ownership", "viability"):
        return import_module(f"housetick.{name}")
    if name in ("ValuedPortfolio", "backtest", "index", "prices", "value"):
        return getattr(import_module("housetick.portfolio"), name)
    if f"housetick.{name}" in NEW_PATHS:  # A program may say `housetick.errors` having imported only `housetick`.
        return import_module(f"housetick.{name}")
    raise AttributeError(f"module 'housetick' has no attribute {name!r}")


keep_old_paths_working()
look_up_definition_kinds_with(registry.definition_kinds)
