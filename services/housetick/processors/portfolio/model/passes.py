"""Choosing between the two forms of a pass over homes: one in NumPy, and one in loops that Numba compiles.

The compiled form is many times faster, but takes about a second to load, and several to compile the first time. So a
process uses NumPy until it has shown that it has a lot to value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from numpy.typing import NDArray

Pass = Callable[..., None]


@dataclass(kw_only=True)
class Passes:
    """The two forms of one pass. A test must hold them exactly equal."""

    by_columns: Pass
    by_loops: Pass
    homes_before_compiling: float

    def pass_for(self, homes: int) -> Pass:
        self.homes_before_compiling -= homes
        return self.by_columns if self.homes_before_compiling > 0 else self._compiled

    @cached_property
    def _compiled(self) -> Pass:
        njit = resolve_name("numba:njit")
        compiled: Pass = njit(self.by_loops, nogil=True, cache=True, error_model="numpy")
        return compiled


def read_only(view: NDArray[Any]) -> NDArray[Any]:
    """Polars gives some columns read-only, and Numba would compile a pass again for each mixture."""
    view.flags.writeable = False
    return view
