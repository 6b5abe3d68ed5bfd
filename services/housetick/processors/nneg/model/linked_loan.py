"""Andrews and Oberoi's loan, on a house worth 1: its largest advance, and the premium that pays for its guarantee.

The balance grows with the house price index, a fixed charge and the premium. The paper prints no formula, and
docs/nneg.md gives this reading of it. A `premium` is a yearly fraction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from housetick.contracts.choices import Advance
from housetick.contracts.nneg import HIGHEST_PREMIUM, INSTALMENTS
from housetick.market.series import Floats
from housetick.processors.nneg.model.black import expected_loss
from housetick.processors.nneg.model.exits import MOST_YEARS

EXIT_YEARS = np.arange(1.0, MOST_YEARS + 1)
"""The years at whose ends a loan may end. Every array here has a cell for each."""

_TRIAL_PREMIUMS = np.linspace(0, HIGHEST_PREMIUM, num=51)
_PREMIUM_TOLERANCE = 1e-12


@dataclass(frozen=True, slots=True, kw_only=True)
class Outlook:
    """What is expected of the index, the house and interest rates, for each year in which the loan may end."""

    index_growth: float
    """The yearly growth of the index, which the balance follows."""
    sale_delay_years: float
    """The time from the end of the loan to the sale, during which the balance still grows."""
    forward: Floats
    """The house's expected price at the sale, net of costs."""
    deviation: Floats
    """The standard deviation of the log of that price, against the index."""
    discount: Floats
    """The discount factor to the sale."""


@dataclass(frozen=True, kw_only=True)
class LinkedLoan:
    """The loan to one couple, or one borrower, of the largest advance that its premium allows."""

    advance: Advance
    charge: float
    """The fixed yearly charge over the index."""
    exit_chances: Floats
    """The chance that the loan ends in each year."""
    outlook: Outlook

    @cached_property
    def expected_exit_years(self) -> float:
        return float(self.exit_chances @ EXIT_YEARS)

    def largest_advance(self, premium: float) -> float:
        """Return the advance that, if lent at once, grows to the whole of the house by the expected exit."""
        return float((1 + self.charge + premium) ** -self.expected_exit_years)

    def net_value(self, premium: float) -> float:
        """Return the present value of the premiums, less that of the losses."""
        advance = self.largest_advance(premium)
        owed = self._balances(advance=advance, premium=premium)
        premiums_earned = owed - self._balances(advance=advance, premium=0)
        losses = expected_loss(forward=self.outlook.forward, strike=owed, deviation=self.outlook.deviation)
        return float(self.exit_chances @ ((premiums_earned - losses) * self.outlook.discount))

    def breakeven_premium(self) -> float | None:
        """Return the lowest premium at which the net value is zero, or None if the highest is not enough."""
        # Stepping up to the first premium that is enough makes sure that the root which is then found is the lowest.
        too_low = None
        for trial in _TRIAL_PREMIUMS:
            if self.net_value(trial) >= 0:
                if too_low is None:
                    return 0.0
                return float(brentq(self.net_value, too_low, trial, xtol=_PREMIUM_TOLERANCE))
            too_low = trial
        return None

    def _balances(self, *, advance: float, premium: float) -> Floats:
        """Return what is owed at the sale, for each year in which the loan may end."""
        yearly_growth = (1 + self.outlook.index_growth) * (1 + self.charge + premium)
        growth_after_years = yearly_growth ** (np.arange(MOST_YEARS + 1) + self.outlook.sale_delay_years)
        if self.advance is Advance.LUMP:
            return np.asarray(advance * growth_after_years[1:])
        # An instalment is lent at the end of each of the first years, and the convolution grows each from its own.
        instalments = np.full(INSTALMENTS, advance / INSTALMENTS)
        return np.convolve(growth_after_years, instalments)[:MOST_YEARS]
