"""Each loan's balance, home value and price, from which the columns and the measures of a slice are read."""

from functools import cached_property

import numpy as np

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import Stress
from housetick.processors.nneg.model.book import LoansInForce, to_pence
from housetick.processors.nneg.model.pricing import Pricer


class PricedLoans:
    """Loans in force, priced as the basis has it or under one of its stresses."""

    def __init__(self, block: Block, *, table: IndexTable, pricer: Pricer, stress: Stress) -> None:
        self.block = block
        self.in_force = LoansInForce(block, table, pricer)
        self._stress = stress

    @cached_property
    def balances(self) -> Floats:
        """The balances in pounds. An index-linked one moves with any stress on house prices, as its price assumes."""
        return np.asarray(self.in_force.balances * np.where(self.block.column("linked"), self._stress.index_ratio, 1))

    @cached_property
    def balances_pence(self) -> Ints:
        return to_pence(self.balances)

    @cached_property
    def home_values(self) -> Floats:
        """The indexed values in pounds, after any stress on house prices. They are NaN where there is none."""
        indexed = self.in_force.indexed
        pence = np.maximum(np.rint(indexed.values * self._stress.index_ratio), 1)
        return np.where(indexed.valued, pence / 100, np.nan)

    @cached_property
    def ltvs_pct(self) -> Floats:
        return np.asarray(self.balances * 100 / self.home_values)

    @cached_property
    def figures(self) -> Floats:
        return self.in_force.figures(self._stress)
