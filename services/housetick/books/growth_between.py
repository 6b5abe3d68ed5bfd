"""The index's growth between any two months, for many homes that each have their own two.

An index table runs to one month, and a table for every month would take seconds to build. So this makes the same
choice of area and type for each home by itself. A test holds the two equal. Nationwide's index is not used.
"""

import numpy as np

from housetick.books.indexing import LARGEST_GROWTH, IndexTable
from housetick.books.prices import ALL_TYPES
from housetick.market.panel import Floats, Ints


def growth_between(table: IndexTable, area: str, *, types: Ints, starts: Ints, ends: Ints) -> Floats:
    """Return the growth of some homes in one area, from each one's start month to its end month.

    It is NaN where no series has both months.
    """
    grid = table.grid
    growth = np.full(len(types), np.nan)
    if table.latest is None:
        return growth
    waiting = np.flatnonzero((np.minimum(starts, ends) >= grid.first) & (np.maximum(starts, ends) <= table.latest))
    for candidate in table.candidates(area):
        if candidate not in grid.last_month or not len(waiting):
            continue
        prices = grid.prices(candidate)
        (enough_sales,) = np.broadcast_to(table.has_enough_sales([candidate]), (1, *prices.shape))
        its_types = types[waiting]
        start = starts[waiting] - grid.first
        end = ends[waiting] - grid.first
        of_the_type = prices[its_types, end] / prices[its_types, start]
        factors = np.where(np.isnan(of_the_type), prices[ALL_TYPES, end] / prices[ALL_TYPES, start], of_the_type)
        is_usable = (factors <= LARGEST_GROWTH) & enough_sales[its_types, start] & enough_sales[its_types, end]
        growth[waiting[is_usable]] = factors[is_usable]
        waiting = waiting[~is_usable]
    return growth
