"""Low-cost home ownership. The functions in `__all__` are public."""

from typing import TYPE_CHECKING

from housetick.lazy import exported_from

if TYPE_CHECKING:
    from housetick.ownership.api import audit, demand, grant, largest_share, products, purchaser, scheme, staircasing

__all__ = ["audit", "demand", "grant", "largest_share", "products", "purchaser", "scheme", "staircasing"]
__getattr__ = exported_from("housetick.ownership.api", __name__, __all__)
