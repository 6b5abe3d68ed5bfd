"""The arrays that loss_kernel.py reads and writes. They are apart from it, so that they can be named without Numba."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.market.series import Floats, Ints


class Parts(NamedTuple):
    """Loans in the order of their homes. Money is in pence."""

    balances: Floats
    interest_only: Floats
    first_repaid: Floats
    """The capital that is repaid in the first year. Each later year's is `growth` times that of the year before."""
    growth: Floats
    """What a pound grows to in a year, at the loan's rate."""
    years_left: Ints
    years_counted: Ints
    """The years of loss that the loan's stage counts. It is 0 for a loan that lacks what its loss needs."""
    in_default: NDArray[np.bool_]


class Homes(NamedTuple):
    """Some homes under one scenario. Money is in pence."""

    first_parts: Ints
    end_parts: Ints
    """A home's parts run from its `first_parts` up to, and not including, this."""
    most_parts: int
    prices: Floats
    """What the borrower's share would fetch at today's prices, after the discount and the costs that go with it."""
    paths: Ints
    """The home's row in the table of paths."""
    ahead: Floats
    """The prior charges, and the fixed costs of a sale."""
    spreads: Floats
    defaults: Floats
    possessions: Floats


class Working(NamedTuple):
    """What the pass writes. The last two have a cell for each year of one home, or are empty if that is not wanted."""

    losses: Floats
    """Each part's expected credit loss."""
    prices: Floats
    loss_rates: Floats
    """The loss on a default, for each penny that is owed."""
