"""The rent that a price and a yield come to."""


def yearly_rent(*, price: float, yield_pct: float) -> float:
    return price * yield_pct / 100
