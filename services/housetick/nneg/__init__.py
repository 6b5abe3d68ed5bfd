"""The no-negative-equity guarantee on equity-release loans. The functions in `__all__` are public."""

from typing import TYPE_CHECKING

from housetick.lazy import exported_from

if TYPE_CHECKING:
    from housetick.nneg.api import PricedBook, breakeven, estimate, grid, price, put, quote, rate_card

__all__ = ["PricedBook", "breakeven", "estimate", "grid", "price", "put", "quote", "rate_card"]
__getattr__ = exported_from("housetick.nneg.api", __name__, __all__)
