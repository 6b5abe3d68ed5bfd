"""The hot path: one compiled pass over every year of every loan, for its price and its sensitivities."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray
from scipy.special import erfcx

from housetick.market.series import Floats, Ints

COST, VALUE, DELTA, VEGA, RATE, DEFERMENT = range(6)
FIGURES = 6
"""The sensitivities are derivatives of the cost: by the log of the index, and by volatility, r and q."""

_SCALE = 4.0
_MILLS = tuple(
    Chebyshev.interpolate(lambda t: math.sqrt(math.pi / 2) * erfcx(_SCALE * (1 / t - 1) / math.sqrt(2)) / t, 11, (0, 1))
    .convert(kind=Polynomial)
    .coef[::-1]
)
_EXPONENTIAL = tuple(1 / math.factorial(power) for power in range(9, -1, -1))
_compiled = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz"})
_inlined = njit(error_model="numpy", fastmath={"contract"})


class Loans(NamedTuple):
    """Pounds and fractions, for each loan."""

    value: Floats
    balance: Floats
    rate: Floats
    linked: NDArray[np.bool_]
    drawdown: Floats
    undrawn: Floats
    since_valuation: Floats
    """Years."""
    couple: Ints
    """A row of `in_force`."""


class Years(NamedTuple):
    """For a loan that ends in each year. Where there are two rows, they are for roll-up and index-linked loans."""

    term: Floats
    discount: Floats
    advance_discount: Floats
    """To the year's end, with no delay."""
    log_forward: Floats
    forward: Floats
    """The net price at the sale, for each pound of value today."""
    volatility: Floats
    index_growth: float
    drift: float
    forward_follows_rates: bool


# The normal distribution is made of polynomials, with no call and no table, so that the compiler can price several
# years at once. Its tail is the density times Mills's ratio, and is right to 1e-8.


@_inlined
def _density(x: float) -> float:
    small, power = -min(x * x, 80.0) / 128, 0.0
    for coefficient in _EXPONENTIAL:
        power = power * small + coefficient
    for _ in range(6):
        power *= power
    return power * (1 / math.sqrt(2 * math.pi))


@_inlined
def _mills_ratio(x: float) -> float:
    t, total = _SCALE / (_SCALE + abs(x)), 0.0
    for coefficient in _MILLS:
        total = total * t + coefficient
    return total * t


@_compiled
def price_loans(loans: Loans, in_force: Floats, years: Years, out: Floats, working: Floats) -> None:
    """Fills `out`, by loan and figure; and any `working`, by year: balance, forward, volatility and put."""
    value, balance, rate, linked, drawdown, undrawn, since_valuation, couple = loans
    term, discount, advance_discount, log_forwards, forwards, volatility, index_growth, drift, follows_rates = years
    most = len(term)
    lent, owed, log_owed, puts = np.empty(most), np.empty(most), np.empty(most), np.empty(most)
    d1, densities, mills_1, mills_2 = np.empty(most), np.empty(most), np.empty(most), np.empty(most)
    losses, roots, inverse_roots = np.empty(most), np.empty((2, most)), np.empty((2, most))
    # Whole-array forms of these two loops would double the time to compile.
    last_years = np.zeros(len(in_force), np.int64)
    for row in range(len(in_force)):
        for t in range(in_force.shape[1]):
            last_years[row] += in_force[row, t] > 0
    for t in range(most):
        roots[0, t], inverse_roots[0, t] = math.sqrt(term[t]), term[t] ** -0.5
    for i in range(len(value)):
        kind, row = int(linked[i]), couple[i]
        count = min(-(-last_years[row] // 8) * 8, most)  # A few years with no weight cost less than a ragged end.
        growth = (1 + rate[i]) * (1 + index_growth * kind)
        log_growth, home, sigma = math.log(growth), value[i], volatility[kind]
        delayed = math.exp(log_growth * (term[0] - 1))
        grown = max(balance[i], 1e-9) * delayed
        log_grown = math.log(grown)
        for t in range(count):
            grown *= growth
            lent[t], owed[t], log_owed[t] = grown, grown, log_grown + (t + 1) * log_growth

        drawn, left, advanced = 0.0, undrawn[i], 0.0
        for t in range(count if left > 0 else 0):
            owed[t] += drawn
            log_owed[t], advance = math.log(owed[t]), min(drawdown[i], left)
            drawn, left = (drawn + advance * delayed) * growth, left - advance
            advanced += advance * in_force[row, t + 1] * advance_discount[t]
        if kind:  # Its balance has followed the index since the valuation, while the home has wandered.
            home *= math.exp(drift * since_valuation[i])
            for t in range(count):
                roots[1, t] = math.sqrt(term[t] + since_valuation[i])
                inverse_roots[1, t] = 1 / roots[1, t]

        log_home, inverse_sigma = math.log(home), 1 / sigma
        for t in range(count):
            moneyness = log_home + log_forwards[kind, t] - log_owed[t]
            d1[t] = moneyness * inverse_roots[kind, t] * inverse_sigma + sigma * roots[kind, t] / 2
        for t in range(count):
            densities[t] = _density(d1[t])
        for t in range(count):
            mills_1[t], mills_2[t] = _mills_ratio(d1[t]), _mills_ratio(d1[t] - sigma * roots[kind, t])

        cost = worth = by_home = by_balance = vega = timed_home = timed_strike = 0.0
        for t in range(count):
            forward, deviation = home * forwards[kind, t], sigma * roots[kind, t]
            density = forward * densities[t]  # which is also the balance times the density at d2
            tail_1, tail_2 = density * mills_1[t], density * mills_2[t]
            fetched = tail_1 if d1[t] > 0 else forward - tail_1
            given_up = tail_2 if d1[t] > deviation else owed[t] - tail_2
            repaid = owed[t] - tail_2 if d1[t] > deviation else tail_2
            puts[t] = (given_up - fetched) * discount[t]
            weight = (in_force[row, t] - in_force[row, t + 1]) * discount[t]
            cost += weight * (given_up - fetched)
            worth += weight * (repaid + fetched)
            by_home += weight * fetched
            losses[t] = weight * given_up
            vega += weight * density * roots[kind, t]
            timed_home += weight * fetched * term[t]
            timed_strike += weight * given_up * term[t]
        for t in range(count if kind else 0):
            by_balance += losses[t] * lent[t] / owed[t]

        out[i, COST], out[i, VALUE], out[i, VEGA] = max(cost, 0.0), worth - advanced, vega
        out[i, DELTA] = by_balance - by_home
        out[i, RATE] = -timed_strike if follows_rates and not kind else timed_home - timed_strike
        out[i, DEFERMENT] = 0.0 if kind else timed_home
        for t in range(count if len(working) else 0):
            working[t, 0], working[t, 1] = owed[t], home * forwards[kind, t]
            working[t, 2], working[t, 3] = sigma * roots[kind, t] / roots[0, t], max(puts[t], 0.0)
