"""A block's loan terms as arrays, with their defaults, and the stage that each loan is in."""

from datetime import date
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.contracts.choices import Occupancy, RateType, Repayment
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.loan_columns import COLUMN_NAMED, Group, columns_in
from housetick.contracts.loan_units import FIRST_YEAR, LAST_YEAR, MEMBERS
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit.inputs import day_number

TERM_NAMES = tuple(column.name for column in columns_in(Group.LOAN_TERMS))

NO_DATE = day_number(date(FIRST_YEAR, 1, 1)) - 1
"""This stands for a missing date. It is before every real one."""
_EVERY_DAY = np.arange(NO_DATE, day_number(date(LAST_YEAR, 12, 31)) + 1).astype("datetime64[D]")
_NOT_GIVEN = 255
"""This stands for a missing choice."""
_BINARY_ROUNDING = 1e-12

Days = NDArray[np.int32]


def loans_with_terms(block: Block) -> int:
    """Count the loans that have any term."""
    names = [name for name in TERM_NAMES if name in block.frame.columns]
    if not names:
        return 0
    return int(np.logical_or.reduce([block.frame[name].is_not_null().to_numpy() for name in names]).sum())


def whole_months(start: date, ends: Days) -> NDArray[np.int16]:
    """Return the whole months from a day to each of some others. From 31 January, one has passed by 28 February."""
    return np.asarray(_whole_months_to_every_day(start).take(ends - NO_DATE))


@lru_cache(maxsize=4)
def _whole_months_to_every_day(start: date) -> NDArray[np.int16]:
    months = _EVERY_DAY.astype("datetime64[M]")
    days_of_the_month = (_EVERY_DAY - months).astype(np.int64) + 1
    ends_its_month = (_EVERY_DAY + 1).astype("datetime64[M]") > months
    falls_short = (days_of_the_month < start.day) & ~ends_its_month
    return np.asarray((months - np.datetime64(start, "M")).astype(np.int16) - falls_short)


def months_of(days: Days) -> NDArray[np.int32]:
    """Return the month of each day, counted as `contracts.periods` counts them."""
    return np.asarray(_month_of_every_day().take(days - NO_DATE))


@lru_cache(maxsize=1)
def _month_of_every_day() -> NDArray[np.int32]:
    return np.asarray(_EVERY_DAY.astype("datetime64[M]").astype(np.int32) + 1970 * 12)


class Terms:
    """The terms of a block's loans on one day. Each array has a cell for each loan, and is made when it is first read.

    A number that the tape does not give is NaN.
    """

    def __init__(self, block: Block, *, day: date, settings: CreditSettings) -> None:
        self.block = block
        self.day = day
        self._settings = settings

    def _is(self, name: str, member: RateType | Repayment | Occupancy) -> Flags:
        positions = self.block.optional(name, default=_NOT_GIVEN)
        return np.asarray(positions == MEMBERS[COLUMN_NAMED[name].unit].index(member))

    def gives(self, name: str) -> Flags:
        """Mark the loans that have something in the stored column of this name."""
        if name not in self.block.frame.columns:
            return np.zeros(len(self.block), np.bool_)
        return self.block.frame[name].is_not_null().to_numpy()

    @cached_property
    def balances(self) -> Floats:
        return self.block.column("balance").astype(np.float64)

    @cached_property
    def rates(self) -> Floats:
        """The yearly rates as the tape gives them."""
        return self.block.optional("mortgage_rate", default=np.nan)

    @cached_property
    def rate_dates(self) -> Days:
        return self.block.optional("rate_date", default=NO_DATE)

    @cached_property
    def revert_rates(self) -> Floats:
        """A loan that gives none, and whose rate is dated after its fix, is already paying the rate that follows."""
        stated = self.block.optional("revert_rate", default=np.nan)
        return np.where(np.isnan(stated) & self.rate_is_dated_after_the_fix, self.rates, stated)

    @cached_property
    def is_tracker(self) -> Flags:
        return self._is("rate_type", RateType.TRACKER)

    @cached_property
    def is_variable(self) -> Flags:
        return self._is("rate_type", RateType.VARIABLE)

    @cached_property
    def is_fixed(self) -> Flags:
        """A loan with no rate type is fixed if it says when its fix ends."""
        return self._is("rate_type", RateType.FIXED) | (~self.gives("rate_type") & self.gives("fixed_until"))

    @cached_property
    def fixed_until(self) -> Days:
        return self.block.optional("fixed_until", default=NO_DATE)

    @cached_property
    def fix_has_ended(self) -> Flags:
        return self.is_fixed & self.gives("fixed_until") & (self.fixed_until < day_number(self.day))

    @cached_property
    def rate_is_dated_after_the_fix(self) -> Flags:
        return self.fix_has_ended & (self.fixed_until < self.rate_dates)

    @cached_property
    def months_fixed(self) -> NDArray[np.int16]:
        """The whole months of a fix that are left. It is negative if the fix has ended, or has no end."""
        return whole_months(self.day, self.fixed_until)

    @cached_property
    def maturity_dates(self) -> Days:
        return self.block.optional("maturity_date", default=NO_DATE)

    @cached_property
    def months_left(self) -> NDArray[np.int16]:
        """The whole months to maturity, and at least 1. It means nothing for a loan with no maturity date."""
        return np.maximum(whole_months(self.day, self.maturity_dates), 1)

    @cached_property
    def is_interest_only(self) -> Flags:
        return self._is("repayment", Repayment.INTEREST_ONLY)

    @cached_property
    def has_no_schedule(self) -> Flags:
        """Marks the loans that are repaid in some other way, or are part and part with no figure for either part."""
        lacks_its_part = self._is("repayment", Repayment.PART_AND_PART) & ~self.gives("interest_only_balance")
        return lacks_its_part | self._is("repayment", Repayment.OTHER)

    @cached_property
    def interest_only(self) -> Floats:
        """The part of the balance that is repaid only at maturity."""
        stated = np.minimum(self.block.optional("interest_only_balance", default=0), self.balances)
        return np.where(self.is_interest_only, self.balances, stated)

    @cached_property
    def is_let(self) -> Flags:
        return self._is("occupancy", Occupancy.LET)

    @cached_property
    def is_cash_flow_dependent(self) -> Flags:
        stated = self.block.optional("cash_flow_dependent", default=False)
        return np.where(self.gives("cash_flow_dependent"), stated, self.is_let)

    @cached_property
    def days_past_due(self) -> Ints:
        return self.block.optional("days_past_due", default=0)

    @cached_property
    def risk_has_risen(self) -> Flags:
        """Marks the loans whose probability of default has risen far enough since origination for stage 2."""
        now = self.block.optional("default", default=np.nan)
        at_origination = self.block.optional("origination_default", default=np.nan)
        is_over_the_multiple = now > self._settings.stage_2_multiple * at_origination + _BINARY_ROUNDING
        is_enough_points_up = now - at_origination >= self._settings.stage_2_points / 100 - _BINARY_ROUNDING
        return np.asarray(is_over_the_multiple & is_enough_points_up)

    @cached_property
    def stages(self) -> NDArray[np.uint8]:
        stages = np.ones(len(self.block), np.uint8)
        stages[self.risk_has_risen | (self.days_past_due > self._settings.stage_2_days)] = 2
        stages[self.days_past_due >= self._settings.stage_3_days] = 3
        return np.where(self.gives("stage"), self.block.optional("stage", default=0), stages).astype(np.uint8)
