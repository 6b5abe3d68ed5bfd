"""The arithmetic of a repayment loan, for many loans at once. It holds at a rate of zero, and below zero."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from housetick.market.series import Floats, Ints

_IN_PLACE_OF_ZERO = 1e-100
"""The formulae divide zero by zero at a rate of zero. At this rate they give their limits, to the last digit."""


def monthly(yearly_rates: Floats) -> Floats:
    """Return the rate for a month. The other functions here take their rates from this one."""
    rates = yearly_rates / 12
    rates[np.abs(rates) < _IN_PLACE_OF_ZERO] = _IN_PLACE_OF_ZERO
    return rates


def payments(balances: Floats, *, interest_only: Floats, monthly_rates: Floats, months: NDArray[Any]) -> Floats:
    """Return (B - I) i / (1 - (1 + i)^-n) + I i, in a form that keeps its precision at small rates."""
    repaying = (balances - interest_only) / -np.expm1(-months * np.log1p(monthly_rates))
    return np.asarray((repaying + interest_only) * monthly_rates)


def share_repaid(*, after: NDArray[Any] | int, monthly_rates: Floats, months: NDArray[Any]) -> Floats:
    """Return the share of a repayment loan that has been repaid after k months: ((1 + i)^k - 1) / ((1 + i)^n - 1)."""
    growth = np.log1p(monthly_rates)
    return np.asarray(np.expm1(after * growth) / np.expm1(months * growth))


def whole_pence(pence: Floats, is_known: NDArray[np.bool_]) -> Ints:
    """Round amounts to whole pence, with zero for those that are not known."""
    return np.where(is_known, np.rint(pence), 0).astype(np.int64)
