"""Compound interest."""

import math


def level_payment(rate: float, periods: float) -> float:
    """What repays a loan of one, paid at the end of each period."""
    return rate / -math.expm1(-periods * math.log1p(rate)) if abs(rate) > 1e-15 else 1 / periods
