"""The tail of the normal distribution, for the compiled passes that price puts.

The tail is the density times Mills's ratio. Both are polynomials here, with no library call and no table, so that the
compiler can work on several numbers with each instruction. The result is right to 1e-8. Coefficients run from the
highest power down, for Horner's rule.

Numba compiles a pass again only when the pass's own file changes. After changing this one, delete their caches.
"""

import math

import numpy as np
from numba import njit
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from housetick.market.series import Floats

_inlined = njit(error_model="numpy", fastmath={"contract"})

_EXPONENTIAL_DEGREE = 9
_EXPONENTIAL = tuple(1 / math.factorial(power) for power in range(_EXPONENTIAL_DEGREE, -1, -1))
"""The Taylor series of the exponential function, which is accurate only near zero."""
_SQUARINGS = 6
_SHRINKAGE = 2 * 2**_SQUARINGS
_LARGEST_SQUARE = 80.0
"""Past this the density is too small to matter, and the series would lose its accuracy."""

_MILLS_SCALE = 4.0
_MILLS_DEGREE = 11


def _exact_mills_ratio_over_t(t: Floats) -> Floats:
    """Return the smooth function that is fitted. The variable t = scale / (scale + x) takes all x >= 0 into (0, 1]."""
    x = _MILLS_SCALE * (1 / t - 1)
    return np.asarray(math.sqrt(math.pi / 2) * erfcx(x / math.sqrt(2)) / t)


_MILLS_FIT = Chebyshev.interpolate(_exact_mills_ratio_over_t, deg=_MILLS_DEGREE, domain=(0, 1))
_MILLS = tuple(reversed(_MILLS_FIT.convert(kind=Polynomial).coef))


@_inlined
def normal_density(x: float) -> float:
    """Return the normal density. The exponent is shrunk to suit the series, and the result is squared back up."""
    small_exponent = -min(x * x, _LARGEST_SQUARE) / _SHRINKAGE
    exponential = 0.0
    for coefficient in _EXPONENTIAL:
        exponential = exponential * small_exponent + coefficient
    for _ in range(_SQUARINGS):
        exponential *= exponential
    return exponential * (1 / math.sqrt(2 * math.pi))


@_inlined
def mills_ratio(x: float) -> float:
    """Return the normal distribution's tail beyond |x|, divided by its density at x."""
    t = _MILLS_SCALE / (_MILLS_SCALE + abs(x))
    total = 0.0
    for coefficient in _MILLS:
        total = total * t + coefficient
    return total * t
