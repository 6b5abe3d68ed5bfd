"""The few sums that say what some loans are worth, and how many of them have no price."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.market.series import Ints
from housetick.processors.nneg.model.book import to_pence
from housetick.processors.nneg.model.kernel import COST, VALUE
from housetick.processors.nneg.model.loan_prices import PricedLoans


class ValueSums(NamedTuple):
    """These travel as an array, in this order. Money is in pence, and is rounded loan by loan as in the totals."""

    loans: int
    unpriced_loans: int
    unpriced_balance: int
    loan_value: int
    guarantee_cost: int

    @classmethod
    def of(cls, loans: PricedLoans, chosen: NDArray[np.bool_] | slice = slice(None)) -> "ValueSums":
        unpriced = ~loans.in_force.priced[chosen]
        return cls(
            loans=len(unpriced),
            unpriced_loans=int(unpriced.sum()),
            unpriced_balance=int(loans.balances_pence[chosen][unpriced].sum()),
            loan_value=int(to_pence(loans.figures[chosen, VALUE]).sum()),
            guarantee_cost=int(to_pence(loans.figures[chosen, COST]).sum()),
        )

    @classmethod
    def from_array(cls, sums: Ints) -> "ValueSums":
        return cls._make(sums.tolist())

    def as_array(self) -> Ints:
        return np.array(self, dtype=np.int64)

    @property
    def any_has_a_price(self) -> bool:
        return self.loans > self.unpriced_loans

    @property
    def on_unpriced(self) -> str:
        """The start of a sentence about the loans with no price."""
        balance = f"£{self.unpriced_balance / 100:,.2f}"
        if self.unpriced_loans == 1:
            return f"1 loan of {balance} has no price"
        return f"{self.unpriced_loans:,} loans of {balance} have no price"
