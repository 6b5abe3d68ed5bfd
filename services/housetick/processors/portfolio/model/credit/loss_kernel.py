"""The hot path of the expected credit loss: one compiled pass over every year of every home, under one scenario.

In a year of default, let E be the balance, A what ranks ahead of it, and P the expected price of the sale. The price
is lognormal with the spread s, and so the lender's expected shortfall is the difference of two puts:

    put(K) = K N(s - d) - P N(-d)        d = ln(P / K) / s + s / 2        shortfall = put(E + A) - put(A)

Most loans count one year and some count forty. So the years of many homes are laid end to end in a strip of cells, and
the puts of a whole strip are priced in one loop, which the compiler does several cells at a time.
"""

import math

from numba import njit

from housetick.market.normal_tail import mills_ratio, normal_density
from housetick.market.series import Floats
from housetick.processors.portfolio.model.credit.loss_layout import Cells, Homes, Parts

_SMALLEST = 1e-9
"""A price or a strike of zero is raised to this, so that it has a logarithm."""

_compiled = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract"})


@njit(error_model="numpy", fastmath={"contract"})
def _put(strike: float, price: float, log_ratio: float, spread: float) -> float:
    """Return put(strike), given ln(price / strike). Each N is written as its tail, or as one less its tail."""
    d = log_ratio / max(spread, _SMALLEST) + spread / 2
    d_of_strike = d - spread
    whole = (strike if d_of_strike < 0 else 0.0) - (price if d < 0 else 0.0)
    tail_of_strike = -mills_ratio(d_of_strike) if d_of_strike < 0 else mills_ratio(d_of_strike)
    tail_of_price = -mills_ratio(d) if d < 0 else mills_ratio(d)
    # The strike times the density at d - s equals the price times the density at d, so one density serves both.
    put = whole + strike * normal_density(d_of_strike) * (tail_of_strike - tail_of_price)
    return put if spread > 0 and strike > 0 else max(strike - price, 0.0)


@_compiled
def _add_puts(cells: Cells, owed_share: float, sign: float) -> None:
    """Add to each cell's shortfall, or take from it, the put that is struck at what ranks ahead and this share owed."""
    owed, prices, ahead, spreads, log_ratios, shortfalls, _ = cells
    for cell in range(len(owed)):
        strike = ahead[cell] + owed_share * owed[cell]
        if spreads[cell] > 0 and strike > 0:
            log_ratios[cell] = math.log(max(prices[cell], _SMALLEST) / strike)
    for cell in range(len(owed)):
        strike = ahead[cell] + owed_share * owed[cell]
        shortfalls[cell] += sign * _put(strike, prices[cell], log_ratios[cell], spreads[cell])


@_compiled
def expected_losses(
    homes: Homes, parts: Parts, paths: Floats, prepayment: float, floor: float, cells: Cells, losses: Floats
) -> None:
    """Fill in the discounted expected loss of each part on these homes.

    `paths` has the factor on prices by path and year, and its last year's holds from then on. The `cells` are left with
    the working of the last strip.
    """
    owed, prices, ahead, spreads, _, shortfalls, loss_rates = cells
    first_parts, end_parts, years, home_prices, home_paths, home_ahead, home_spreads, defaults, possessions = homes
    balances, interest_only, first_repaid, growth, years_left, years_counted, in_default = parts
    last_year = paths.shape[1] - 1

    end_home = 0
    while end_home < len(years):
        # Lay out the years of as many homes as the strip will hold.
        first_home = end_home
        start = 0
        has_anything_ahead = False
        owed[:] = 0.0
        shortfalls[:] = 0.0
        ahead[:] = 0.0
        while end_home < len(years) and start + years[end_home] <= len(owed):
            home = end_home
            for year in range(years[home]):
                prices[start + year] = home_prices[home] * paths[home_paths[home], min(year, last_year)]
                ahead[start + year] = home_ahead[home]
                spreads[start + year] = home_spreads[home]
            for part in range(first_parts[home], end_parts[home]):
                balance = balances[part]
                repaid = first_repaid[part]
                for year in range(min(years[home], years_left[part])):
                    owed[start + year] += max(balance, interest_only[part])
                    balance -= repaid
                    repaid *= growth[part]
            has_anything_ahead |= home_ahead[home] > 0
            start += years[home]
            end_home += 1

        # Price the whole strip, unused cells too, so that a home's figures never depend on its place in a strip.
        _add_puts(cells, owed_share=1.0, sign=1.0)
        if has_anything_ahead:
            _add_puts(cells, owed_share=0.0, sign=-1.0)
        for cell in range(len(owed)):
            loss_rates[cell] = shortfalls[cell] / max(owed[cell], _SMALLEST)

        # Give each part its share of each year's loss, weighted by the chance of a default then, and discounted.
        start = 0
        for home in range(first_home, end_home):
            for year in range(years[home]):
                loss_rates[start + year] = max(possessions[home] * loss_rates[start + year], floor)
            for part in range(first_parts[home], end_parts[home]):
                default = 1.0 if in_default[part] else defaults[home]
                weight = default / growth[part]
                yearly_fade = (1 - default) * (1 - prepayment) / growth[part]
                balance = balances[part]
                repaid = first_repaid[part]
                loss = 0.0
                for year in range(years_counted[part]):
                    loss += weight * loss_rates[start + year] * max(balance, interest_only[part])
                    weight *= yearly_fade
                    balance -= repaid
                    repaid *= growth[part]
                losses[part] = loss
            start += years[home]
