"""Compound interest."""

import math

_NEGLIGIBLE_RATE = 1e-15


def level_payment(rate: float, periods: float) -> float:
    """Return the payment, at the end of each period, that repays a loan of one. `rate` is for one period."""
    if abs(rate) > _NEGLIGIBLE_RATE:
        # This is rate / (1 - (1 + rate) ** -periods), in a form that keeps its precision at small rates.
        return rate / -math.expm1(-periods * math.log1p(rate))
    return 1 / periods
