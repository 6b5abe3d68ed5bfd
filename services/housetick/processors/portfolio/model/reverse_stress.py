"""Reverse stress: the least fall in every price that would break each limit.

The book is not valued again at each fall. Instead, each home is put at the step of fall where it first counts against
a limit, and those steps are added up until the limit's level is passed.
"""

import numpy as np

from housetick.books.block import Block, Indexed
from housetick.books.sums import Sums, sums_by
from housetick.contracts.risk import BreakingPoint, Exposure, ReverseStress
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Due
from housetick.processors.portfolio.model.limits import COMPARED_DECIMALS

_STEPS = 10_000
"""A breaking point is found to a hundredth of a percent. The step of this number is for homes that never count."""
_STEP_DECIMALS = 6
"""A fall is rounded to this many decimals of a step, so that binary rounding cannot move it to the step before."""
_SMALLEST_FACTOR = 1e-12
_ALREADY = -1
_NEVER = 1


def fall_sums(block: Block, inputs: ValuationInputs) -> Sums:
    """Return, for each limit that a fall can break, how much of the book first counts against it at each step."""
    homes = block.homes
    indexed = homes.indexed(inputs.table)
    ltvs_bp = homes.ltvs_bp(indexed)
    sums = Sums()
    for name, limit in inputs.limits.items():
        if limit.kind is Exposure.CONCENTRATION:
            continue
        sizes = homes.optional("parts", default=1) if limit.by == "loans" else homes.column("balance")
        if limit.kind is Exposure.DUE:
            falls = _falls_until_due(homes, indexed, inputs.due)
        else:
            falls = 1 - ltvs_bp / limit.edge_bp
            sizes = sizes * indexed.valued
        sums[name] = sums_by(_first_steps_past(falls), _STEPS + 1, sizes)[:, 0]
    return sums


def _falls_until_due(homes: Block, indexed: Indexed, due: Due) -> Floats:
    """Return the further fall, as a fraction, beyond which each home is due a revaluation."""
    falls = np.where(indexed.valued, 1 - due.factor / np.maximum(indexed.factors, _SMALLEST_FACTOR), _NEVER)
    falls[homes.column("month") <= due.month] = _ALREADY
    return falls


def _first_steps_past(falls: Floats) -> Ints:
    """A home counts only once it is past its edge, so its step is the one after that which reaches the edge."""
    steps = np.floor((falls * _STEPS).round(_STEP_DECIMALS)) + 1
    return np.asarray(np.clip(steps, 0, _STEPS).astype(np.int64))


def breaking_points(sums: Sums, inputs: ValuationInputs) -> ReverseStress:
    """Turn the `fall_sums` of a whole book into the falls that take each limit past amber and past red."""
    points = [
        BreakingPoint(
            name=name,
            amber_fall_pct=_least_fall_pct(sums.get(name), limit.amber_pct),
            red_fall_pct=_least_fall_pct(sums.get(name), limit.red_pct),
        )
        for name, limit in inputs.limits.items()
    ]
    return ReverseStress(tuple(points))


def _least_fall_pct(size_by_step: Ints | None, level_pct: float) -> float | None:
    if size_by_step is None or not size_by_step.sum():
        return None
    shares_pct = 100 * (np.cumsum(size_by_step[:_STEPS]) / size_by_step.sum())
    breaching_steps = np.flatnonzero((shares_pct - level_pct).round(COMPARED_DECIMALS) > 0)
    if not len(breaching_steps):
        return None
    return 100 * int(breaching_steps[0]) / _STEPS
