"""Loans in force: brought up to the day, indexed, and priced."""

from enum import IntEnum
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.index_table_cache import index_table_for
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.loans import month_of
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError
from housetick.contracts.loans import DAYS_A_YEAR
from housetick.contracts.nneg import ExitYear
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import NO_STRESS, Stress
from housetick.processors.nneg.model.exits import NOBODY, life_number
from housetick.processors.nneg.model.kernel import DEFERMENT, DELTA, FIGURE_COUNT, RATE, VEGA, Loans
from housetick.processors.nneg.model.pricing import Couples, Pricer

LTV_EDGES_PCT = (20, 30, 40, 50, 60, 80, 100)
"""The upper edges of the bands that an equity-release book is reported in."""

_LARGEST_POUNDS = 1e11
"""No loan counts for more in a sum, so that one mistyped balance cannot overflow it."""

# The kernel gives derivatives. A sensitivity is reported for a rise of 1%, or of one percentage point.
_FIGURE_SCALES = np.ones(FIGURE_COUNT)
_FIGURE_SCALES[[DELTA, VEGA, RATE, DEFERMENT]] = 0.01


class Unpriced(IntEnum):
    """Why a loan has no price."""

    PRICED = 0
    NO_VALUATION = 1
    NO_INDEX = 2
    NO_CURVE = 3
    NO_INDEX_LINKED_BASIS = 4

    @property
    def label(self) -> str:
        """The reason as results name it. It is empty for a loan that has a price."""
        return "" if self is Unpriced.PRICED else self.name.lower()


class LoansInForce:
    """A block of loans as they stand on the pricer's day. Each array has a cell for each loan, in the block's order."""

    def __init__(self, block: Block, table: IndexTable, pricer: Pricer) -> None:
        self.block = block
        self.pricer = pricer
        self.indexed = block.indexed(table)
        self.first_ages = np.rint(self._years_since("born_1"))
        """Ages are at the nearest birthday."""
        self.second_ages = np.rint(self._years_since("born_2"))
        """This is NaN where there is no second life."""
        self._linked = block.column("linked")

        owed_pence, has_index = self._balances_moved_by_index(table)
        years_of_interest = np.maximum(self._years_since("balance_date"), 0)
        self.balances = owed_pence / 100 * (1 + block.column("rate")) ** years_of_interest
        """The balances in pounds, rolled up to the day."""
        self.unpriced = self._reasons_for_no_price(has_index)
        """Each loan's value of `Unpriced`."""
        self.priced = self.unpriced == Unpriced.PRICED

    @property
    def youngest_ages(self) -> Floats:
        return np.asarray(np.fmin(self.first_ages, self.second_ages))

    def _years_since(self, date_column: str) -> Floats:
        # Until the journal has a day, each loan stays at the date of its own balance.
        day = pl.lit(self.pricer.day) if self.pricer.day else pl.col("balance_date")
        days = (day - pl.col(date_column)).dt.total_days()
        return self.block.frame.select(days / DAYS_A_YEAR).to_series().to_numpy()

    def _balances_moved_by_index(self, table: IndexTable) -> tuple[Ints, NDArray[np.bool_]]:
        """Return the balances in pence, with the linked ones indexed, and whether the index covers each loan."""
        owed = self.block.column("balance")
        if not self._linked.any():
            return owed, self.indexed.valued
        # A linked balance moves just as a home would that had been valued at that sum, on the balance's date.
        as_homes = self.block.frame.with_columns(valuation="balance", month=month_of("balance_date").cast(pl.UInt16))
        if table.method is not IndexMethod.UKHPI:  # The contract names the official index, whichever values the home.
            table = index_table_for(table.market, as_at=table.as_at)
        indexed_balances = Block(as_homes, self.block.places).indexed(table)
        follows_index = self._linked & indexed_balances.valued & (owed > 0)
        balance_is_known = indexed_balances.valued | ~self._linked
        return np.where(follows_index, indexed_balances.values, owed), self.indexed.valued & balance_is_known

    def _reasons_for_no_price(self, has_index: NDArray[np.bool_]) -> Ints:
        """Return the first reason that applies to each loan."""
        if self.pricer.linked_growth.problem:
            # The series whose growth linked loans follow is missing, or too short.
            has_index = has_index & ~self._linked
        applies = {
            Unpriced.NO_VALUATION: self.indexed.levels == IndexLevel.NO_VALUATION,
            Unpriced.NO_INDEX: ~has_index,
            Unpriced.NO_CURVE: np.full(len(self.block), self.pricer.curve is None),
            Unpriced.NO_INDEX_LINKED_BASIS: self._linked & (self.pricer.basis.index_linked is None),
        }
        reasons = [reason.value for reason in applies]
        return np.select(list(applies.values()), reasons, default=Unpriced.PRICED.value)

    def _lives(self, ages: Floats, *, female_column: str, in_care_column: str) -> Ints:
        female = self.block.optional(female_column, default=False)
        in_care = self.block.optional(in_care_column, default=False)
        lives = life_number(age=np.nan_to_num(ages), female=female, in_care=in_care)
        return np.where(np.isnan(ages), NOBODY, lives)

    @cached_property
    def kernel_inputs(self) -> tuple[Loans, Couples]:
        """The loans that can be priced, as the kernel's columns, and the couples to which those refer."""
        couples, couple_of_loan = Couples.among(
            self._lives(self.first_ages, female_column="female_1", in_care_column="in_care_1"),
            self._lives(self.second_ages, female_column="female_2", in_care_column="in_care_2"),
        )
        every_loan = Loans(
            value=self.indexed.values / 100,
            balance=self.balances,
            rate=self.block.column("rate"),
            linked=self._linked,
            drawdown=self.block.column("drawdown") / 100,
            undrawn=self.block.column("undrawn") / 100,
            years_since_valuation=np.fmax(self._years_since("valuation_date"), 0),
            couple=couple_of_loan,
        )
        return every_loan.take(self.priced), couples

    @cached_property
    def _unstressed_running(self) -> Floats:
        _, couples = self.kernel_inputs
        return self.pricer.running_chances(couples)

    def _running(self, stress: Stress) -> Floats:
        _, couples = self.kernel_inputs
        return self.pricer.running_chances(couples, stress) if stress.changes_exits else self._unstressed_running

    def figures(self, stress: Stress = NO_STRESS) -> Floats:
        """Return a row for each loan and a column for each of the kernel's figures, in pounds.

        A loan with no price has a row of zeros.
        """
        figures = np.zeros((len(self.block), FIGURE_COUNT))
        if not self.priced.any():
            return figures
        loans, _ = self.kernel_inputs
        figures[self.priced] = self.pricer.prices(loans, self._running(stress), stress) * _FIGURE_SCALES
        return figures

    def cash_flows(self, stress: Stress, *, chosen: NDArray[np.bool_]) -> Ints:
        """Return the sums of the expected cash flows of the chosen loans that have a price, with a row a year."""
        loans, _ = self.kernel_inputs
        chosen_loans = loans.take(chosen[self.priced])
        return self.pricer.cash_flows(chosen_loans, self._running(stress), stress, largest_pounds=_LARGEST_POUNDS)

    def year_by_year(self) -> tuple[ExitYear, ...]:
        """Return the working of a block that holds one loan. It is empty if that loan has no price."""
        if not self.priced[0]:
            return ()
        loan, _ = self.kernel_inputs
        return self.pricer.year_by_year(loan, self._unstressed_running)


def to_pence(pounds: Floats) -> Ints:
    """Return amounts in whole pence, which add up exactly."""
    if np.isnan(pounds).any():
        raise InputError("A loan's price is not a number. Check the day, the curve and the basis's rates.")
    pence = np.clip(pounds, -_LARGEST_POUNDS, _LARGEST_POUNDS) * 100
    return np.asarray(np.rint(pence, out=pence), dtype=np.int64)
