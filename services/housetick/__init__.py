"""Housing numbers kept current.

The public Python API is what this module, `housetick.client` and the packages named here list in `__all__`, and the
records they return.
"""

from typing import TYPE_CHECKING

from housetick import affordability, nneg, ownership
from housetick.contracts.errors import (
    AccessError,
    FailedError,
    HousetickError,
    HousetickWarning,
    InputError,
    NotFoundError,
    UnavailableError,
)
from housetick.contracts.old_paths import keep_old_paths_working
from housetick.lazy import exported_from

if TYPE_CHECKING:
    from housetick.api import ValuedPortfolio, backtest, value

__all__ = [
    "AccessError",
    "FailedError",
    "HousetickError",
    "HousetickWarning",
    "InputError",
    "NotFoundError",
    "UnavailableError",
    "ValuedPortfolio",
    "affordability",
    "backtest",
    "nneg",
    "ownership",
    "value",
]
__getattr__ = exported_from("housetick.api", __name__, __all__)

keep_old_paths_working()
