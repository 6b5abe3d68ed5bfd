"""Housing numbers kept current.

The public Python API is what this module and `housetick.client` list in `__all__`, and the records they return.
"""

from typing import TYPE_CHECKING

from housetick.errors import HousetickError, HousetickWarning, InputError, NotFoundError, UnavailableError

if TYPE_CHECKING:
    from housetick.api import ValuedPortfolio, value

__all__ = [
    "HousetickError",
    "HousetickWarning",
    "InputError",
    "NotFoundError",
    "UnavailableError",
    "ValuedPortfolio",
    "value",
]


def __getattr__(name: str) -> object:
    """pandas and Numba are loaded on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'housetick' has no attribute {name!r}")
    from housetick import api

    return getattr(api, name)
