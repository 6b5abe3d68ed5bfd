"""The hot path of the expected credit loss: one compiled pass over every year of every loan, under one scenario.

In a year of default, let E be what is owed on the home, A what ranks ahead of it, and P the expected price of the sale.
The price is lognormal with the spread s, and so the lender's expected shortfall is the difference of two puts:

    put(K) = K N(s - d) - P N(-d)        d = ln(P / K) / s + s / 2        shortfall = put(E + A) - put(A)

Loans go through a strip at a time, year by year, and `i` is a loan's position in its strip. The code is shaped so that
the compiler can work on several loans with each instruction. That is why it has many short loops in place of one long
one, and why the logarithm and N are made of polynomials, with no library call.
"""

import math

import numpy as np
from numba import njit

from housetick.market.normal_tail import mills_ratio, normal_density
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit.loss_layout import Homes, Parts, Working

_STRIP = 128
_LOANS_AT_ONCE = 32
"""A strip is rounded up to a multiple of this, so that every loan in it goes through the same instructions."""
_SMALLEST = 1e-9
"""A price, a strike or a spread of zero is raised to this, so that it has a logarithm and can be divided by."""

_FRACTION_BITS = 52
_BITS_OF_ROOT_OF_A_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_OF_TWO = math.log(2)
_LOG_SERIES = tuple(2 / power for power in range(15, 0, -2))
"""With z = (m - 1) / (m + 1), ln m is 2 (z + z^3 / 3 + z^5 / 5 + ...). These coefficients run from the highest down."""

_compiled = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract"})


@_compiled
def _take_logs(numbers: Floats, exponents: Floats, size: int) -> None:
    """Replace each number with its logarithm, to 1e-13. It is first written as m 2^exponent, with m near 1."""
    bits = numbers.view(np.int64)
    for i in range(size):
        exponent = (bits[i] - _BITS_OF_ROOT_OF_A_HALF) >> _FRACTION_BITS
        bits[i] -= exponent << _FRACTION_BITS
        exponents[i] = np.int32(exponent)
    for i in range(size):
        z = (numbers[i] - 1) / (numbers[i] + 1)
        total = 0.0
        for coefficient in _LOG_SERIES:
            total = total * (z * z) + coefficient
        numbers[i] = total * z + exponents[i] * _LOG_OF_TWO


@_compiled
def _price_puts(strikes: Floats, prices: Floats, spreads: Floats, size: int, scratch: Floats, puts: Floats) -> None:
    """Fill in the `puts`. Each N is written as its tail, or as one less its tail."""
    d = scratch[0]
    tails = scratch[1]
    for i in range(size):
        d[i] = max(prices[i], _SMALLEST) / max(strikes[i], _SMALLEST)
    _take_logs(d, tails, size)
    for i in range(size):
        d[i] = d[i] / max(spreads[i], _SMALLEST) + spreads[i] / 2
    for i in range(size):
        tails[i] = math.copysign(mills_ratio(d[i] - spreads[i]), d[i] - spreads[i])
    for i in range(size):
        tails[i] -= math.copysign(mills_ratio(d[i]), d[i])
    # The strike times the density at d - s equals the price times the density at d, so one density serves both.
    for i in range(size):
        tails[i] *= strikes[i] * normal_density(d[i] - spreads[i])
    for i in range(size):
        whole = strikes[i] * (d[i] < spreads[i]) - prices[i] * (d[i] < 0)
        is_uncertain = (spreads[i] > 0) & (strikes[i] > 0)
        puts[i] = whole + tails[i] if is_uncertain else max(strikes[i] - prices[i], 0.0)


@_compiled
def _sum_over_homes(owed: Floats, home_of: Ints, count: int, owed_on_home: Floats) -> None:
    """Give each loan the sum of what its home's parts owe. They lie side by side, so the last has the running total."""
    for i in range(1, count):
        if home_of[i] == home_of[i - 1]:
            owed_on_home[i] = owed_on_home[i - 1] + owed[i]
    for i in range(count - 1, 0, -1):
        if home_of[i] == home_of[i - 1]:
            owed_on_home[i - 1] = owed_on_home[i]


@_compiled
def expected_losses(
    order: Ints, homes: Homes, parts: Parts, paths: Floats, prepayment: float, floor: float, working: Working
) -> None:
    """Fill in the discounted expected loss of each part on the homes that `order` lists.

    `paths` has the factor on prices by path and year, and its last year's holds from then on.
    """
    room = _STRIP + homes.most_parts + _LOANS_AT_ONCE
    # These are set for each loan of a strip.
    part_of = np.zeros(room, np.int64)
    home_of = np.zeros(room, np.int64)
    balance = np.zeros(room)
    interest_only = np.zeros(room)
    repaid = np.zeros(room)
    growth = np.zeros(room)
    years_left = np.zeros(room)
    years_counted = np.zeros(room)
    ahead = np.zeros(room)
    spread = np.zeros(room)
    possession = np.zeros(room)
    weight = np.zeros(room)  # This is the chance of a default in the year, times its discount factor.
    yearly_fade = np.zeros(room)
    loss = np.zeros(room)
    # These are worked out for each year.
    owed = np.zeros(room)
    owed_on_home = np.zeros(room)
    price = np.zeros(room)
    strike = np.zeros(room)
    put = np.zeros(room)
    put_ahead = np.zeros(room)
    loss_rate = np.zeros(room)
    scratch = np.zeros((2, room))

    position = 0
    while position < len(order):
        count = 0
        years = 0
        has_parts = False
        has_anything_ahead = False
        while position < len(order) and count < _STRIP:
            home = order[position]
            position += 1
            has_parts |= homes.end_parts[home] - homes.first_parts[home] > 1
            has_anything_ahead |= homes.ahead[home] > 0
            for part in range(homes.first_parts[home], homes.end_parts[home]):
                default = 1.0 if parts.in_default[part] else homes.defaults[home]
                part_of[count] = part
                home_of[count] = home
                balance[count] = parts.balances[part]
                interest_only[count] = parts.interest_only[part]
                repaid[count] = parts.first_repaid[part]
                growth[count] = parts.growth[part]
                years_left[count] = parts.years_left[part]
                years_counted[count] = parts.years_counted[part]
                ahead[count] = homes.ahead[home]
                spread[count] = homes.spreads[home]
                possession[count] = homes.possessions[home]
                weight[count] = default / parts.growth[part]
                yearly_fade[count] = (1 - default) * (1 - prepayment) / parts.growth[part]
                loss[count] = 0.0
                years = max(years, parts.years_counted[part])
                count += 1
        size = (count + _LOANS_AT_ONCE - 1) // _LOANS_AT_ONCE * _LOANS_AT_ONCE

        for year in range(years):
            if year < paths.shape[1]:
                for i in range(count):
                    price[i] = homes.prices[home_of[i]] * paths[homes.paths[home_of[i]], year]
                put_ahead[:] = 0.0
                if has_anything_ahead:
                    _price_puts(ahead, price, spread, size, scratch, put_ahead)

            for i in range(size):
                owed[i] = max(balance[i], interest_only[i]) if year < years_left[i] else 0.0
                owed_on_home[i] = owed[i]
            if has_parts:
                _sum_over_homes(owed, home_of, count, owed_on_home)
            for i in range(size):
                strike[i] = owed_on_home[i] + ahead[i]
            _price_puts(strike, price, spread, size, scratch, put)

            # The loss rate is the home's loss for each penny owed on it, so its parts share that loss by balance.
            for i in range(size):
                loss_rate[i] = max(possession[i] * (put[i] - put_ahead[i]) / max(owed_on_home[i], _SMALLEST), floor)
            for i in range(size):
                loss[i] += weight[i] * loss_rate[i] * owed[i] if year < years_counted[i] else 0.0
            for i in range(size):
                weight[i] *= yearly_fade[i]
                balance[i] -= repaid[i]
                repaid[i] *= growth[i]
            if len(working.prices):
                working.prices[year] = price[0]
                working.loss_rates[year] = loss_rate[0]

        for i in range(count):
            working.losses[part_of[i]] = loss[i]
