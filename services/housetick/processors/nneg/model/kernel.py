"""The hot path: one compiled pass over every year of every loan, which gives its price and its sensitivities.

A loan may end in any year, and in each year the guarantee is a put on the home, struck at the balance. Let K be the
balance at the sale, F the home's forward price, T the years until the sale, v the standard deviation of the log of the
home's price, and N the normal distribution function. Black's formula is then:

    d1 = ln(F / K) / v + v / 2        d2 = d1 - v        put = discount x [K N(-d2) - F N(-d1)]

The guarantee's cost is the sum of the puts, each weighted by the chance that the loan ends in its year.

The code is shaped so that the compiler can price several years with each instruction. That is why it has many short
loops in place of one long one, and why N is made of polynomials, with no library call and no table.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from housetick.market.normal_tail import mills_ratio, normal_density
from housetick.market.series import Floats, Ints

# The columns of a loan's figures. The last four are derivatives of the cost: by the log of the house price index, by
# the volatility, by the interest rate and by the deferment rate.
COST = 0
VALUE = 1
DELTA = 2
VEGA = 3
RATE = 4
DEFERMENT = 5
FIGURE_COUNT = 6

# The columns of one loan's working, which has a row for each year.
WORKING_BALANCE = 0
WORKING_FORWARD = 1
WORKING_VOLATILITY = 2
WORKING_PUT = 3
WORKING_COUNT = 4

# The columns of expected cash flows, which have a row for each year. The last two are present values.
FLOW_LOANS_ENDING = 0
FLOW_BALANCE_DUE = 1
FLOW_SHORTFALL = 2
FLOW_DRAWDOWNS = 3
FLOW_VALUE = 4
FLOW_COST = 5
FLOW_COUNT = 6
PARTS_OF_A_LOAN = 1_000_000
"""The loans that end are counted in these parts, and money in pence, so that sums are of whole numbers."""

# The rows of an array that has one for each product. A loan's row is its `linked` flag, as a number.
_ROLL_UP = 0
INDEX_LINKED = 1
_PRODUCT_COUNT = 2

_YEARS_AT_ONCE = 8
"""A loan's years are rounded up to a multiple of this. A few years with no weight cost less than a ragged end."""
_SMALLEST_BALANCE = 1e-9
"""A balance of zero is raised to this, so that it has a logarithm."""

# "contract" lets the compiler fuse a multiplication with an addition. "reassoc" and "nsz" let it add up several years
# side by side. With NumPy's error model, it makes no check for a division by zero.
_compiled = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz"})


class Loans(NamedTuple):
    """Some loans, as columns. Money is in pounds, and rates are fractions."""

    value: Floats
    """The home's value today."""
    balance: Floats
    rate: Floats
    """The yearly roll-up rate, or an index-linked loan's charge over the index."""
    linked: NDArray[np.bool_]
    """Whether the balance follows the house price index."""
    drawdown: Floats
    """What is lent at the end of each year, until `undrawn` is used up."""
    undrawn: Floats
    years_since_valuation: Floats
    couple: Ints
    """The row of the running chances that is for this loan's borrowers."""

    def take(self, rows: slice | NDArray[np.bool_]) -> "Loans":
        return Loans._make(column[rows] for column in self)


class Years(NamedTuple):
    """What all loans share, for each year in which one may end."""

    term: Floats
    """The years from today to the sale, which is the year's end plus the delay."""
    discount: Floats
    """The discount factor to the sale."""
    advance_discount: Floats
    """The discount factor to the year's end, when a drawing is made."""
    log_forward: Floats
    forward: Floats
    """The net price at the sale, for each pound of value today. This and its log have a row for each product."""
    volatility: Floats
    """The yearly volatility of a home's price, for each product."""
    index_growth: float
    """The yearly growth of the index, which an index-linked balance follows."""
    drift: float
    """The yearly drift of a home from the index, under an index-linked loan."""
    noise_variance: float
    """What the noise in the valuation and in the sale price adds to v squared, under an index-linked loan."""
    forward_follows_rates: bool
    """Whether a roll-up loan's home grows at the interest rate less the deferment rate."""


@_compiled
def price_loans(loans: Loans, running: Floats, years: Years, figures: Floats, working: Floats) -> None:
    """Fill `figures` with a row for each loan. If `working` has any rows, fill those with the last loan's years.

    `running` has a row for each couple: the chance that their loan is still running after 0, 1, 2... years. Here a
    `year` counts from 0, so the loan ends in it with the chance running[year] - running[year + 1].

    This is one function because the compiler may reorder its sums. Dividing it could change a price's last digits.
    """
    home_values = loans.value
    balances = loans.balance
    rates = loans.rate
    linked = loans.linked
    drawdowns = loans.drawdown
    undrawn_amounts = loans.undrawn
    years_since_valuation = loans.years_since_valuation
    couples = loans.couple
    term = years.term
    discount = years.discount
    advance_discount = years.advance_discount
    log_forwards = years.log_forward
    forwards = years.forward
    volatilities = years.volatility

    # These have a cell for each year, and every loan uses them again.
    most_years = len(term)
    owed_without_drawings = np.empty(most_years)
    owed = np.empty(most_years)
    log_owed = np.empty(most_years)
    puts = np.empty(most_years)
    d1 = np.empty(most_years)
    densities = np.empty(most_years)
    mills_at_d1 = np.empty(most_years)
    mills_at_d2 = np.empty(most_years)
    weighted_given_up = np.empty(most_years)
    # The square root of the time over which a home's price is uncertain. Times sigma, it is v.
    root_time = np.empty((_PRODUCT_COUNT, most_years))
    inverse_root_time = np.empty((_PRODUCT_COUNT, most_years))

    # Whole-array forms of these two loops would double the time to compile.
    longest_term = np.zeros(len(running), np.int64)
    for couple in range(len(running)):
        for year in range(running.shape[1]):
            longest_term[couple] += running[couple, year] > 0
    for year in range(most_years):
        root_time[_ROLL_UP, year] = math.sqrt(term[year])
        inverse_root_time[_ROLL_UP, year] = term[year] ** -0.5

    for loan in range(len(home_values)):
        product = int(linked[loan])
        is_linked = product == INDEX_LINKED
        couple = couples[loan]
        batches = -(-longest_term[couple] // _YEARS_AT_ONCE)  # This divides, and rounds up.
        year_count = min(batches * _YEARS_AT_ONCE, most_years)

        # Step 1: roll today's balance up to each year's sale. Only a linked balance also grows with the index.
        growth = (1 + rates[loan]) * (1 + years.index_growth * product)
        log_growth = math.log(growth)
        home = home_values[loan]
        sigma = volatilities[product]
        growth_in_delay = math.exp(log_growth * (term[0] - 1))
        grown = max(balances[loan], _SMALLEST_BALANCE) * growth_in_delay
        log_grown = math.log(grown)
        for year in range(year_count):
            grown *= growth
            owed_without_drawings[year] = grown
            owed[year] = grown
            log_owed[year] = log_grown + (year + 1) * log_growth

        # Step 2: add the drawings. One is made at the end of each year that the loan outlasts.
        owed_on_drawings = 0.0
        undrawn = undrawn_amounts[loan]
        value_of_drawings = 0.0
        if undrawn > 0:
            for year in range(year_count):
                owed[year] += owed_on_drawings
                log_owed[year] = math.log(owed[year])
                drawing = min(drawdowns[loan], undrawn)
                owed_on_drawings = (owed_on_drawings + drawing * growth_in_delay) * growth
                undrawn = undrawn - drawing
                value_of_drawings += drawing * running[couple, year + 1] * advance_discount[year]

        # Step 3: a linked balance has followed the index since the valuation, while the home has drifted and wandered.
        # Noise counts as the further years of wandering that would give the same variance.
        if is_linked:
            home *= math.exp(years.drift * years_since_valuation[loan])
            further_years = years_since_valuation[loan] + years.noise_variance / sigma**2
            for year in range(year_count):
                root_time[INDEX_LINKED, year] = math.sqrt(term[year] + further_years)
                inverse_root_time[INDEX_LINKED, year] = 1 / root_time[INDEX_LINKED, year]

        # Step 4: work out d1, and the parts from which N is made.
        log_home = math.log(home)
        inverse_sigma = 1 / sigma
        for year in range(year_count):
            moneyness = log_home + log_forwards[product, year] - log_owed[year]
            d1[year] = (
                moneyness * inverse_root_time[product, year] * inverse_sigma + sigma * root_time[product, year] / 2
            )
        for year in range(year_count):
            densities[year] = normal_density(d1[year])
        for year in range(year_count):
            mills_at_d1[year] = mills_ratio(d1[year])
            mills_at_d2[year] = mills_ratio(d1[year] - sigma * root_time[product, year])

        # Step 5: price each year's put, and add up. When the home falls short, the lender gives up the balance and
        # gets what the home fetches. Otherwise the balance is repaid.
        cost = 0.0
        receipts = 0.0
        total_fetched = 0.0
        total_given_up_without_drawings = 0.0
        vega = 0.0
        fetched_times_term = 0.0
        given_up_times_term = 0.0
        for year in range(year_count):
            forward = home * forwards[product, year]
            deviation = sigma * root_time[product, year]
            # F times the density at d1 equals K times the density at d2, so one density serves for both.
            density = forward * densities[year]
            tail_at_d1 = density * mills_at_d1[year]  # F N(-|d1|)
            tail_at_d2 = density * mills_at_d2[year]  # K N(-|d2|)
            fetched = tail_at_d1 if d1[year] > 0 else forward - tail_at_d1  # F N(-d1)
            given_up = tail_at_d2 if d1[year] > deviation else owed[year] - tail_at_d2  # K N(-d2)
            repaid = owed[year] - tail_at_d2 if d1[year] > deviation else tail_at_d2  # K N(d2)
            puts[year] = (given_up - fetched) * discount[year]
            weight = (running[couple, year] - running[couple, year + 1]) * discount[year]
            cost += weight * (given_up - fetched)
            receipts += weight * (repaid + fetched)
            total_fetched += weight * fetched
            weighted_given_up[year] = weight * given_up
            vega += weight * density * root_time[product, year]
            fetched_times_term += weight * fetched * term[year]
            given_up_times_term += weight * given_up * term[year]

        # Step 6: write the figures. A rise in the index lifts the home, and also what a linked loan has lent so far.
        if is_linked:
            for year in range(year_count):
                total_given_up_without_drawings += weighted_given_up[year] * owed_without_drawings[year] / owed[year]
        # A higher volatility leaves the noise as it is, so where there is noise, vega counts only the real years.
        if is_linked and years.noise_variance > 0:
            vega = 0.0
            for year in range(year_count):
                weight = (running[couple, year] - running[couple, year + 1]) * discount[year]
                density = home * forwards[product, year] * densities[year]
                vega += weight * density * (term[year] + years_since_valuation[loan]) * inverse_root_time[product, year]
        figures[loan, COST] = max(cost, 0.0)
        figures[loan, VALUE] = receipts - value_of_drawings
        figures[loan, VEGA] = vega
        figures[loan, DELTA] = total_given_up_without_drawings - total_fetched
        if years.forward_follows_rates and not is_linked:
            # A higher rate lifts the forward price by as much as it discounts it, so only the balance's part moves.
            figures[loan, RATE] = -given_up_times_term
        else:
            figures[loan, RATE] = fetched_times_term - given_up_times_term
        figures[loan, DEFERMENT] = 0.0 if is_linked else fetched_times_term

        if len(working):
            for year in range(year_count):
                working[year, WORKING_BALANCE] = owed[year]
                working[year, WORKING_FORWARD] = home * forwards[product, year]
                working[year, WORKING_VOLATILITY] = sigma * root_time[product, year] / root_time[_ROLL_UP, year]
                working[year, WORKING_PUT] = max(puts[year], 0.0)


# Numba's cache notices changes only to a function's own file, so this must stay beside `price_loans`.
@njit(nogil=True, cache=True, error_model="numpy")
def add_cash_flows(loans: Loans, running: Floats, years: Years, largest_pounds: float, flows: Ints) -> None:
    """Add the loans' expected cash flows to `flows`, from the working that `price_loans` gives for each.

    What is rounded, and capped, is a loan's total so far. So its years add up to its total, however many they are.
    """
    figures = np.empty((1, FIGURE_COUNT))
    working = np.empty((len(years.term), WORKING_COUNT))
    only_couple = np.zeros(1, np.int64)
    so_far = np.empty(FLOW_COUNT)
    counted = np.empty(FLOW_COUNT, np.int64)
    for loan in range(len(loans.value)):
        row = slice(loan, loan + 1)
        alone = Loans(
            value=loans.value[row],
            balance=loans.balance[row],
            rate=loans.rate[row],
            linked=loans.linked[row],
            drawdown=loans.drawdown[row],
            undrawn=loans.undrawn[row],
            years_since_valuation=loans.years_since_valuation[row],
            couple=only_couple,
        )
        couple = loans.couple[loan]
        price_loans(alone, running[couple : couple + 1], years, figures, working)

        undrawn = loans.undrawn[loan]
        for column in range(FLOW_COUNT):
            so_far[column] = 0.0
            counted[column] = 0
        for year in range(len(years.term)):
            if running[couple, year] <= 0:
                break
            exit_chance = running[couple, year] - running[couple, year + 1]
            due = exit_chance * working[year, WORKING_BALANCE]
            cost = exit_chance * working[year, WORKING_PUT]
            drawing = min(loans.drawdown[loan], undrawn)
            undrawn -= drawing
            drawn = drawing * running[couple, year + 1]

            so_far[FLOW_LOANS_ENDING] += exit_chance
            so_far[FLOW_BALANCE_DUE] += due
            so_far[FLOW_SHORTFALL] += cost / years.discount[year]
            so_far[FLOW_DRAWDOWNS] += drawn
            so_far[FLOW_VALUE] += due * years.discount[year] - cost - drawn * years.advance_discount[year]
            so_far[FLOW_COST] += cost
            for column in range(FLOW_COUNT):
                parts = PARTS_OF_A_LOAN if column == FLOW_LOANS_ENDING else 100
                rounded = round(min(max(so_far[column], -largest_pounds), largest_pounds) * parts)
                flows[year, column] += rounded - counted[column]
                counted[column] = rounded
