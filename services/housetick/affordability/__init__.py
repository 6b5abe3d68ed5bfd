"""Housing affordability: DHAI, HAI and HOI. The functions in `__all__` are public."""

from typing import TYPE_CHECKING

from housetick.lazy import exported_from

if TYPE_CHECKING:
    from housetick.affordability.api import dhai, hai, history, hoi, ranking

__all__ = ["dhai", "hai", "history", "hoi", "ranking"]
__getattr__ = exported_from("housetick.affordability.api", __name__, __all__)
