"""The rule that gives a target.

Take each index's change from its base, and round it to the nearest step on that index's axis of the matrix. The cell at
those three steps is the target.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import lru_cache
from itertools import pairwise

from housetick.contracts.viability import (
    MISSING_INPUT,
    NEAR_THE_CAP,
    OUTSIDE_MATRIX,
    PROBABLY_NOT_WORTH_SEEKING,
    Appraisal,
    IndexInput,
    Move,
)
from housetick.processors.viability.model.appraisal_lines import appraise, appraise_at_base
from housetick.processors.viability.model.matrix import INDICES, Axis, Cell, Matrix
from housetick.processors.viability.model.policy import Policy

MODEL_REVISION = 1
"""This is raised whenever the same logs would give a different result."""

_THIRTEEN_DIGITS = Context(prec=13)
"""This is far more digits than any index has, and too few to show the binary rounding in a restated base."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Assessment:
    """What the rule says for one set of figures. If an index is missing, there is no target and no cell."""

    target_pct: int | None
    outside_matrix: bool
    cell_source: str | None
    flags: tuple[str, ...]
    inputs: tuple[IndexInput, ...]
    appraisal: Appraisal | None = None
    matrix_note: str | None = None


def assess(policy: Policy, figures: Sequence[IndexInput]) -> Assessment:
    """Apply a policy's rule to the figures for price, cost and land, which must be in that order."""
    matrix = policy.matrix
    inputs = tuple(_placed_on_axis(figure, axis) for figure, axis in zip(figures, matrix.axes, strict=True))
    outside_matrix = any(figure.outside_matrix for figure in inputs)
    cell = matrix.cell_of(inputs)
    if cell is None:
        return Assessment(
            target_pct=None,
            outside_matrix=outside_matrix,
            cell_source=None,
            flags=(MISSING_INPUT,),
            inputs=inputs,
            appraisal=appraise_at_base(policy),
            matrix_note=policy.matrix_note,
        )
    target_pct = matrix.target(cell)
    return Assessment(
        target_pct=target_pct,
        outside_matrix=outside_matrix,
        cell_source=matrix.source(cell),
        flags=_flags(policy, target_pct=target_pct, outside_matrix=outside_matrix),
        inputs=tuple(_with_next_moves(figure, matrix, cell) for figure in inputs),
        appraisal=appraise(policy, inputs=inputs, target_pct=target_pct),
        matrix_note=policy.matrix_note,
    )


def change_pct(*, value: float, base: float) -> Decimal:
    """Return a figure's change from its base. This is decimal arithmetic, in which 547.42 / 542.0 is exactly +1%."""
    ratio = _THIRTEEN_DIGITS.divide(_as_written(value), _as_written(base))
    return (ratio - 1) * 100


def nearest_step(axis: Axis, change: Decimal) -> int:
    """Return the position of the step that is nearest to a change. Past an end of the axis, that is the end.

    It takes more than half a step to move away from the base, so an exact tie goes towards the base.
    """
    position = 0
    for halfway in _halfway_points(axis):
        is_a_tie_below_the_base = change == halfway and halfway <= 0
        if change > halfway or is_a_tie_below_the_base:
            position += 1
    return position


def _as_written(number: float) -> Decimal:
    """Return the decimal that a person would write for a float, and not the binary fraction that stands for it."""
    return Decimal(repr(number))


@lru_cache(maxsize=256)
def _halfway_points(axis: Axis) -> tuple[Decimal, ...]:
    """Return the change that is halfway between each step and the next."""
    return tuple((_as_written(lower) + _as_written(higher)) / 2 for lower, higher in pairwise(axis))


def _placed_on_axis(figure: IndexInput, axis: Axis) -> IndexInput:
    """Add a figure's change from its base, and the nearest step, to its working. A missing figure has neither."""
    if figure.value is None or figure.base is None:
        return figure
    change = change_pct(value=figure.value, base=figure.base)
    is_within_axis = _as_written(axis[0]) <= change <= _as_written(axis[-1])
    return replace(
        figure, change_pct=float(change), step_pct=axis[nearest_step(axis, change)], outside_matrix=not is_within_axis
    )


def _flags(policy: Policy, *, target_pct: int, outside_matrix: bool) -> tuple[str, ...]:
    flags = []
    if outside_matrix:
        flags.append(OUTSIDE_MATRIX)
    if target_pct < policy.low_below_pct:
        flags.append(PROBABLY_NOT_WORTH_SEEKING)
    if target_pct >= policy.high_from_pct:
        flags.append(NEAR_THE_CAP)
    return tuple(flags)


def _with_next_moves(figure: IndexInput, matrix: Matrix, cell: Cell) -> IndexInput:
    """Add to an index's working the rise and the fall in that index alone that would next change the target."""
    return replace(
        figure,
        next_rise=_next_move(figure, matrix, cell, rising=True),
        next_fall=_next_move(figure, matrix, cell, rising=False),
    )


def _next_move(figure: IndexInput, matrix: Matrix, cell: Cell, *, rising: bool) -> Move | None:
    """Walk along one index's axis to the first cell with another target. Return None if the axis ends first."""
    assert figure.value is not None
    assert figure.base is not None
    axis_number = INDICES.index(figure.name)
    axis = matrix.axes[axis_number]
    start = cell[axis_number]
    present_target_pct = matrix.target(cell)

    positions_ahead = range(start + 1, len(axis)) if rising else reversed(range(start))
    for position in positions_ahead:
        target_pct = matrix.target(cell.moved(figure.name, position))
        if target_pct != present_target_pct:
            # The index enters that cell halfway between the cell's step and the step that it comes from.
            lower_position = position - 1 if rising else position
            boundary_pct = _halfway_points(axis)[lower_position]
            boundary = float(_as_written(figure.base) * (1 + boundary_pct / 100))
            return Move(value=boundary, move_pct=(boundary / figure.value - 1) * 100, target_pct=target_pct)
    return None
