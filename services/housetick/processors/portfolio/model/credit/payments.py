"""Each loan's rate and payment now, the shock when its fix ends, and a let home's interest cover."""

from functools import cached_property

import numpy as np

from housetick.books.sums import sums_by
from housetick.contracts.loan_units import MORTGAGE_RATE
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit import schedules
from housetick.processors.portfolio.model.credit.gaps import Gaps
from housetick.processors.portfolio.model.credit.inputs import CreditInputs
from housetick.processors.portfolio.model.credit.schedules import whole_pence
from housetick.processors.portfolio.model.credit.terms import NO_DATE, Terms

_COVER_DECIMALS = 8
"""A cover is rounded to this many decimals of a percent, so that binary rounding cannot make a loan short."""


class Payments:
    """The payments of a block's loans. Each array has a cell for each loan, and is made when it is first read.

    A rate that is not known is NaN, and an amount that is not known is zero.
    """

    def __init__(self, terms: Terms, inputs: CreditInputs, *, rate_change_points: float = 0) -> None:
        self._terms = terms
        self._block = terms.block
        self._inputs = inputs
        self._settings = inputs.settings
        self._rate_change = rate_change_points / 100

    @cached_property
    def moves(self) -> Floats:
        """The move in the reference series since the day of each loan's rate. It is NaN if that cannot be told."""
        rate_dates = self._terms.rate_dates
        return np.where(rate_dates == NO_DATE, np.nan, self._inputs.reference.moves_since(rate_dates))

    @cached_property
    def _moves_with_scenario(self) -> Floats:
        return np.where(np.isnan(self.moves), 0, self.moves) + self._rate_change

    @cached_property
    def rates_after_fix(self) -> Floats:
        if self._inputs.after_fix_pct is not None:
            return _within_limits(np.full(len(self._block), self._inputs.after_fix_pct / 100 + self._rate_change))
        passed_on = self._settings.revert_pass_on_pct / 100 * self._moves_with_scenario
        return _within_limits(self._terms.revert_rates + passed_on)

    @cached_property
    def rates(self) -> Floats:
        """The yearly rates now."""
        terms = self._terms
        shares_passed_on = terms.is_tracker + terms.is_variable * (self._settings.variable_pass_on_pct / 100)
        rates = _within_limits(terms.rates + shares_passed_on * self._moves_with_scenario)
        return np.where(terms.fix_has_ended, self.rates_after_fix, rates)

    @cached_property
    def gaps(self) -> Gaps:
        terms = self._terms
        has_no_rate = np.isnan(self.rates)
        return Gaps(
            {
                "a rate to follow a fix that has ended": has_no_rate & terms.fix_has_ended,
                "a rate": has_no_rate,
                "a known way of repayment": terms.has_no_schedule,
                "a maturity date": ~terms.gives("maturity_date") & ~terms.is_interest_only,
            }
        )

    @cached_property
    def _monthly_rates(self) -> Floats:
        return schedules.monthly(self.rates)

    @cached_property
    def pence(self) -> Ints:
        """The monthly payments."""
        terms = self._terms
        payments = schedules.payments(
            terms.balances,
            interest_only=terms.interest_only,
            monthly_rates=self._monthly_rates,
            months=terms.months_left,
        )
        return whole_pence(payments, self.gaps.lacks_nothing)

    @cached_property
    def balances_times_rates(self) -> Ints:
        """A year's interest, at today's balance and rate."""
        return whole_pence(self._terms.balances * self.rates, self.has_a_rate)

    @cached_property
    def has_a_rate(self) -> Flags:
        return ~np.isnan(self.rates)

    @cached_property
    def fix_will_end(self) -> Flags:
        """Marks the loans whose fix still runs, and ends with at least one payment left."""
        terms = self._terms
        ends_before_maturity = (terms.months_fixed < terms.months_left) | ~terms.gives("maturity_date")
        return terms.is_fixed & terms.gives("fixed_until") & ~terms.fix_has_ended & ends_before_maturity

    @cached_property
    def shock_gaps(self) -> Gaps:
        """A loan that has no fix to end lacks nothing, though it has no shock."""
        return Gaps(
            {
                "a date for the end of the fix": self._terms.is_fixed & ~self._terms.gives("fixed_until"),
                "a monthly payment": self.fix_will_end & ~self.gaps.lacks_nothing,
                "a rate to follow the fix": self.fix_will_end & np.isnan(self.rates_after_fix),
            }
        )

    @cached_property
    def has_a_shock(self) -> Flags:
        return self.fix_will_end & self.shock_gaps.lacks_nothing

    @cached_property
    def shocks(self) -> Ints:
        """The payment after the fix, on the balance and the months that will then be left, less the payment now."""
        terms = self._terms
        rows = np.flatnonzero(self.has_a_shock)
        months_fixed = terms.months_fixed[rows]
        # An interest-only loan may have no maturity date. Its payment is the same over any number of months.
        months_left = np.maximum(terms.months_left[rows], months_fixed + 1)
        balances = terms.balances[rows]
        interest_only = terms.interest_only[rows]
        repaid = schedules.share_repaid(after=months_fixed, monthly_rates=self._monthly_rates[rows], months=months_left)
        after_the_fix = schedules.payments(
            balances - (balances - interest_only) * repaid,
            interest_only=interest_only,
            monthly_rates=schedules.monthly(self.rates_after_fix[rows]),
            months=months_left - months_fixed,
        )
        shocks = np.zeros(len(self._block), np.int64)
        shocks[rows] = np.rint(after_the_fix) - self.pence[rows]
        return shocks

    @cached_property
    def incomes(self) -> Ints:
        """The borrowers' yearly income, which is the same for every part on a home."""
        return self._block.of_each_loans_home(self._block.homes.optional("income", default=0))

    @cached_property
    def has_shock_and_income(self) -> Flags:
        return self.has_a_shock & (self.incomes > 0)

    @cached_property
    def incomes_under_shock(self) -> Ints:
        """Each income is shared equally among its home's parts that have a shock, so that it counts once."""
        parts = np.maximum(self._summed_over_the_home(self.has_shock_and_income), 1)
        return whole_pence(self.incomes / parts, self.has_shock_and_income)

    @cached_property
    def cover_rates(self) -> Floats:
        """The yearly rate at which a let loan's interest is tested."""
        terms = self._terms
        settings = self._settings
        stressed = np.maximum(self.rates + settings.cover_stress_points / 100, settings.cover_least_rate_pct / 100)
        has_a_long_fix = terms.is_fixed & (terms.months_fixed >= settings.cover_long_fix_years * 12)
        return np.where(has_a_long_fix, self.rates, stressed)

    @cached_property
    def _yearly_cover_interest(self) -> Ints:
        return whole_pence(self._terms.balances * self.cover_rates, self.has_a_rate)

    @cached_property
    def cover_gaps(self) -> Gaps:
        """A loan that is not let lacks nothing, though it has no cover."""
        is_let = self._terms.is_let
        return Gaps(
            {
                "a rent": is_let & (self.rents < 0),
                "a rate for every part on the home": is_let & (self._summed_over_the_home(~self.has_a_rate) > 0),
            }
        )

    @cached_property
    def rents(self) -> Ints:
        """The monthly rent of the loan's home, or -1 if it has none."""
        return self._block.of_each_loans_home(self._block.homes.optional("monthly_rent", default=-1))

    @cached_property
    def is_tested_for_cover(self) -> Flags:
        return self._terms.is_let & self.cover_gaps.lacks_nothing

    @cached_property
    def homes_cover_interest(self) -> Ints:
        """A year's interest on all the parts on the loan's home, at their `cover_rates`."""
        return self._summed_over_the_home(self._yearly_cover_interest)

    @cached_property
    def has_a_cover(self) -> Flags:
        """A home on which no interest is due has no cover, and is not short of it."""
        return self.is_tested_for_cover & (self.homes_cover_interest > 0)

    @cached_property
    def covers_pct(self) -> Floats:
        """This means nothing for a loan that has no cover."""
        return np.asarray((1200 * self.rents / np.maximum(self.homes_cover_interest, 1)).round(_COVER_DECIMALS))

    @cached_property
    def is_short_of_cover(self) -> Flags:
        return self.has_a_cover & (self.covers_pct < self._settings.cover_short_pct)

    def counted_once_in_cover(self, of_the_home: Ints) -> Ints:
        """Share an amount of a home's equally among its parts that have a cover."""
        parts = np.maximum(self._summed_over_the_home(self.has_a_cover), 1)
        return whole_pence(of_the_home / parts, self.has_a_cover)

    def _summed_over_the_home(self, by_loan: Ints | Flags) -> Ints:
        block = self._block
        if len(block.homes) == len(block):
            return by_loan.astype(np.int64)
        return block.of_each_loans_home(sums_by(block.home_rows, len(block.homes), by_loan)[:, 0])


def _within_limits(rates: Floats) -> Floats:
    """No series or scenario can take a rate out of the range that a tape may give."""
    return np.clip(rates, MORTGAGE_RATE.lowest / 100, MORTGAGE_RATE.highest / 100)
