"""Checking that a policy's base target agrees with its matrix, and that a file agrees with what fills its gaps."""

from collections.abc import Mapping

from housetick.contracts.errors import InputError
from housetick.processors.viability.model.policy import Matrix
from housetick.processors.viability.readers.matrix_file import TARGET_DIRECTIONS, Changes, describe

_BASE = (0.0, 0.0, 0.0)
_POINTS_OF_ROUNDING = 2
"""A good fit comes this close to each printed cell."""


def check_base_target(base_target_pct: int, *, matrix: Matrix, file_cells: Mapping[Changes, int], place: str) -> None:
    """Refuse a base target that the matrix does not give when no index has moved."""
    in_matrix = matrix.target(matrix.base_cell)
    if in_matrix != base_target_pct:
        if _BASE in file_cells:
            way_out = f"Set it to {in_matrix}; or change the file; or remove the file, and generate every cell."
        else:
            way_out = "Check that the benchmark site's affordable homes fetch less than its market homes."
        raise InputError(
            f"{place}: matrix.base_target_pct is {base_target_pct}, but the matrix gives {in_matrix}% when no index "
            f"has moved. {way_out}"
        )
    if _BASE in file_cells:
        return
    for changes, target in file_cells.items():
        effects = [change * direction for change, direction in zip(changes, TARGET_DIRECTIONS, strict=True)]
        is_better_but_lower = min(effects) >= 0 and target < base_target_pct
        is_worse_but_higher = max(effects) <= 0 and target > base_target_pct
        if is_better_but_lower or is_worse_but_higher:
            raise InputError(
                f"{place}: matrix.base_target_pct is {base_target_pct}, but the file gives {target}% at "
                f"{describe(changes)}, where a site is {'more' if is_better_but_lower else 'less'} viable than at "
                "base. Correct one of them."
            )


def disagreement(*, file_cells: Mapping[Changes, int], generated: Mapping[Changes, int]) -> str | None:
    """Describe the file's cell that is furthest from the generated one, if the target would jump there."""
    gaps = {changes: abs(target - generated[changes]) for changes, target in file_cells.items()}
    if len(gaps) == len(generated) or max(gaps.values(), default=0) <= _POINTS_OF_ROUNDING:
        return None
    worst = max(gaps, key=lambda changes: gaps[changes])
    return (
        f"at {describe(worst)} the file gives {file_cells[worst]}%, and the site or fit that fills its gaps gives "
        f"{generated[worst]}%. The target will jump between the file's cells and the others."
    )
