"""The two passes over an outcode's resales that each round of its fit makes. Numba compiles them.

A resale's row of the design has only a few entries that are not zero. `columns` says where those are, and `entries`
what they are. As a dense matrix, the rows took a third of a build.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name

import numpy as np

from housetick.market.panel import Floats, Ints


@dataclass(frozen=True, slots=True, kw_only=True)
class SparseRows:
    """The rows of a design that has `width` columns. Each row belongs to one of `cell_count` cells."""

    cells: Ints
    columns: Ints
    entries: Floats
    cell_count: int
    width: int

    def cross_products(self, weights: Floats) -> Floats:
        """Return the weighted sum of each cell's rows' outer products."""
        products = np.zeros((self.cell_count, self.width, self.width))
        _compiled(_add_cross_products)(self.cells, self.columns, self.entries, weights, products)
        return products

    def times(self, coefficients: Floats) -> Floats:
        """Return each row times the coefficients of its own cell."""
        results = np.zeros(len(self.cells))
        _compiled(_add_dot_products)(self.cells, self.columns, self.entries, coefficients, results)
        return results


@cache
def _compiled(loops: Callable[..., None]) -> Callable[..., None]:
    """Numba takes a second to load, which a command that has no sales is spared."""
    compiled: Callable[..., None] = resolve_name("numba:njit")(loops, nogil=True, cache=True)
    return compiled


def _add_cross_products(cells: Ints, columns: Ints, entries: Floats, weights: Floats, products: Floats) -> None:
    for row in range(len(cells)):
        of_the_cell = products[cells[row]]
        for first in range(columns.shape[1]):
            weighted = weights[row] * entries[row, first]
            if weighted != 0:
                for second in range(columns.shape[1]):
                    of_the_cell[columns[row, first], columns[row, second]] += weighted * entries[row, second]


def _add_dot_products(cells: Ints, columns: Ints, entries: Floats, coefficients: Floats, results: Floats) -> None:
    for row in range(len(cells)):
        for position in range(columns.shape[1]):
            results[row] += entries[row, position] * coefficients[cells[row], columns[row, position]]
