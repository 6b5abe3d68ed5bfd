"""The rule: three changes from base, the nearest step on each axis, and the matrix's cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import lru_cache
from itertools import pairwise

from housetick.contracts.viability import IndexInput, Move
from housetick.processors.viability.model.policy import Cell, Matrix, Policy

MODEL_REVISION = 1
"""Raised whenever the same logs would give a different result."""

_DECIMAL = Context(prec=13)
"""Far more digits than any index has, and too few to show the binary rounding in a linked or spliced base."""


@dataclass(frozen=True, slots=True)
class Assessment:
    """What the rule says. With an index missing there is no target."""

    target_pct: int | None
    outside_matrix: bool
    cell_source: str | None
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]


def change_pct(value: float, base: float) -> Decimal:
    """In decimal arithmetic, where 547.42 / 542.0 is exactly +1%."""
    return (_DECIMAL.divide(Decimal(repr(value)), Decimal(repr(base))) - 1) * 100


@lru_cache(maxsize=256)
def _halfway_points(axis: tuple[float, ...]) -> tuple[Decimal, ...]:
    return tuple((Decimal(repr(low)) + Decimal(repr(high))) / 2 for low, high in pairwise(axis))


def nearest_step(axis: tuple[float, ...], change: Decimal) -> int:
    """It takes more than half a step to move, so an exact tie goes towards the base. Past an end, it is the end."""
    return sum(change > half if half > 0 else change >= half for half in _halfway_points(axis))


def assess(policy: Policy, figures: Sequence[IndexInput]) -> Assessment:
    """`figures` are price, cost and land."""
    matrix, inputs, steps = policy.matrix, [], []
    for figure, axis in zip(figures, matrix.axes, strict=True):
        if figure.value is not None and figure.base is not None:
            change = change_pct(figure.value, figure.base)
            steps.append(nearest_step(axis, change))
            outside = not Decimal(repr(axis[0])) <= change <= Decimal(repr(axis[-1]))
            figure = replace(figure, change_pct=float(change), step_pct=axis[steps[-1]], outside_matrix=outside)
        inputs.append(figure)
    outside = any(figure.outside_matrix for figure in inputs)
    if len(steps) < len(inputs):
        return Assessment(None, outside, None, ("missing_input",), tuple(inputs))

    cell = steps[0], steps[1], steps[2]
    target = matrix.target(cell)
    flags = {
        "outside_matrix": outside,
        "probably_not_worth_seeking": target < policy.low_below_pct,
        "near_the_cap": target >= policy.high_from_pct,
    }
    moves = (
        replace(figure, next_rise=_next(matrix, cell, at, 1, figure), next_fall=_next(matrix, cell, at, -1, figure))
        for at, figure in enumerate(inputs)
    )
    return Assessment(
        target, outside, matrix.source(cell), tuple(flag for flag, up in flags.items() if up), tuple(moves)
    )


def _next(matrix: Matrix, cell: Cell, axis: int, direction: int, figure: IndexInput) -> Move | None:
    assert figure.value is not None
    assert figure.base is not None
    steps, moved = matrix.axes[axis], list(cell)
    for step in range(cell[axis] + direction, len(steps) if direction > 0 else -1, direction):
        moved[axis] = step
        if (target := matrix.target((moved[0], moved[1], moved[2]))) != matrix.target(cell):
            half = _halfway_points(steps)[min(step, step - direction)]
            value = float(Decimal(repr(figure.base)) * (1 + half / 100))
            return Move(value, (value / figure.value - 1) * 100, target)
    return None
