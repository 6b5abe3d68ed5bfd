"""A valuation loan by loan. It does the same arithmetic as the kernel, and keeps each loan's figures."""

from functools import cached_property

import numpy as np

from housetick.books.block import Block, Indexed
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.home_pass import HomeFigures, home_figures
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Stress
from housetick.processors.portfolio.model.value_bands import HomeBands, home_bands


class ValuedHomes:
    """The figures of a block of homes. Each array has a cell for each home, and is made when it is first read."""

    def __init__(self, homes: Block, inputs: ValuationInputs, stress: Stress | None) -> None:
        self.block = homes
        self._inputs = inputs
        self._stress = stress

    @cached_property
    def _shocks(self) -> Floats | None:
        return self._stress.of_each(self.block, self._inputs.table) if self._stress else None

    @cached_property
    def indexed(self) -> Indexed:
        """How each home was indexed."""
        return self.block.indexed(self._inputs.table, self._shocks)

    @cached_property
    def _figures(self) -> HomeFigures:
        return home_figures(self.block, self._inputs.table, secured=self.secured, shocks=self._shocks)

    @property
    def values(self) -> Ints:
        """The indexed values in pence, with zero for a home that has none."""
        return self._figures.values

    @cached_property
    def valued(self) -> Flags:
        return self.values > 0

    @cached_property
    def secured(self) -> Ints:
        """All the lending on the home, in pence."""
        balances = self.block.column("balance")
        if "prior_charges" not in self.block.frame.columns:
            return balances
        return np.asarray(balances + self.block.optional("prior_charges", default=0))

    @cached_property
    def owned(self) -> Floats:
        """The value of the borrower's share, in pence. It is at least a penny, so that it can be divided by."""
        return np.asarray(np.maximum(np.rint(self.values * self.block.optional("share", default=1.0)), 1))

    @property
    def ltvs_pct(self) -> Floats:
        """This means nothing for a home that has no value."""
        return self._figures.ltvs_pct

    @property
    def balances_times_ltvs(self) -> Ints:
        """What the home adds to the top of the weighted LTV, in pence."""
        return self._figures.balances_times_ltvs

    @cached_property
    def in_negative_equity(self) -> Flags:
        return np.asarray(self.valued & (self.secured > self.owned))

    @cached_property
    def shortfalls(self) -> Ints:
        """By how much the lending exceeds the value, up to the balance, in pence."""
        return self._whole_pence_if_valued(np.clip(self.secured - self.owned, 0, self.block.column("balance")))

    @cached_property
    def reasons_due(self) -> Ints:
        """Why a revaluation is due: 0 if it is not, 1 for age, 2 for a fall, and 3 for both."""
        due = self._inputs.due
        aged = self.block.column("month") <= due.month
        fallen = (self.indexed.factors < due.factor) & self.valued
        return np.asarray(aged + 2 * fallen)

    @cached_property
    def bands(self) -> HomeBands:
        """These need a calibration."""
        assert self._inputs.calibration
        return home_bands(self.block, self._inputs, self._inputs.calibration)

    @cached_property
    def sale_shortfalls(self) -> Ints:
        """What a forced sale would leave unpaid, in pence. This and those below need a stress."""
        assert self._stress
        sale = self._stress.sale
        uncovered = np.rint(self.secured - self.owned * sale.kept + sale.costs)
        return self._whole_pence_if_valued(np.clip(uncovered, 0, self.block.column("balance")))

    @cached_property
    def chances_of_loss(self) -> Floats:
        """The chance of a default and then a possession. It is NaN for a home with no probability of default."""
        assert self._stress
        sale = self._stress.sale
        default = np.minimum(self.block.optional("default", default=sale.default) * sale.default_multiple, 1)
        return np.asarray(default * self.block.optional("possession", default=sale.possession))

    @cached_property
    def has_expected_loss(self) -> Flags:
        return np.asarray(self.valued & ~np.isnan(self.chances_of_loss))

    @cached_property
    def expected_losses(self) -> Ints:
        """These are in pence, with zero for a home that has none."""
        return self._whole_pence_if_valued(np.nan_to_num(self.chances_of_loss) * self.sale_shortfalls)

    def _whole_pence_if_valued(self, pence: Floats) -> Ints:
        whole_pence: Ints = np.rint(pence, out=pence).astype(np.int64)
        whole_pence[~self.valued] = 0
        return whole_pence


class ValuedLoans:
    """A block of loans, with the figures of their homes. `stress` must have been made for this block."""

    def __init__(self, block: Block, inputs: ValuationInputs, stress: Stress | None = None) -> None:
        self.block = block
        self.inputs = inputs
        self.is_stressed = stress is not None
        self.homes = ValuedHomes(block.homes, inputs, stress)

    @property
    def balances_pence(self) -> Ints:
        return self.block.column("balance")

    @cached_property
    def valued(self) -> Flags:
        """Whether each loan's home has a value."""
        return self.block.of_each_loans_home(self.homes.valued)
