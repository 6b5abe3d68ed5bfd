"""Checking that a policy's base target agrees with its matrix, and that a file agrees with what fills its gaps."""

from collections.abc import Mapping

from housetick.contracts.errors import InputError
from housetick.processors.viability.model.matrix import Matrix
from housetick.processors.viability.readers.matrix_file import NO_CHANGE, TARGET_DIRECTIONS, Changes, describe

_POINTS_OF_ROUNDING = 2
"""A good fit comes this close to each printed cell."""


def check_base_target(base_target_pct: int, *, matrix: Matrix, file_cells: Mapping[Changes, int], place: str) -> None:
    """Refuse a base target that the matrix does not give when no index has moved, or that the file contradicts."""
    file_has_base_cell = NO_CHANGE in file_cells
    base_cell_pct = matrix.target(matrix.base_cell)
    if base_cell_pct != base_target_pct:
        if file_has_base_cell:
            way_out = f"Set it to {base_cell_pct}; or change the file; or remove the file, and generate every cell."
        else:
            way_out = "Check that the benchmark site's affordable homes fetch less than its market homes."
        raise InputError(
            f"{place}: matrix.base_target_pct is {base_target_pct}, but the matrix gives {base_cell_pct}% when no "
            f"index has moved. {way_out}"
        )
    if not file_has_base_cell:
        _check_against_other_cells(base_target_pct, file_cells=file_cells, place=place)


def _check_against_other_cells(base_target_pct: int, *, file_cells: Mapping[Changes, int], place: str) -> None:
    """Refuse a base target if a more viable site would have a lower target, or a less viable one a higher target."""
    for changes, target_pct in file_cells.items():
        gains_in_viability = [change * direction for change, direction in zip(changes, TARGET_DIRECTIONS, strict=True)]
        is_better_but_lower = min(gains_in_viability) >= 0 and target_pct < base_target_pct
        is_worse_but_higher = max(gains_in_viability) <= 0 and target_pct > base_target_pct
        if is_better_but_lower or is_worse_but_higher:
            more_or_less = "more" if is_better_but_lower else "less"
            raise InputError(
                f"{place}: matrix.base_target_pct is {base_target_pct}, but the file gives {target_pct}% at "
                f"{describe(changes)}, where a site is {more_or_less} viable than at base. Correct one of them."
            )


def disagreement(*, file_cells: Mapping[Changes, int], generated_cells: Mapping[Changes, int]) -> str | None:
    """Describe the file's cell that is furthest from the generated one, if the target would jump there."""
    uses_both_kinds_of_cell = 0 < len(file_cells) < len(generated_cells)
    if not uses_both_kinds_of_cell:
        return None
    points_apart = {changes: abs(target_pct - generated_cells[changes]) for changes, target_pct in file_cells.items()}
    furthest = max(points_apart, key=lambda changes: points_apart[changes])
    if points_apart[furthest] <= _POINTS_OF_ROUNDING:
        return None
    return (
        f"at {describe(furthest)} the file gives {file_cells[furthest]}%, and the site or fit that fills its gaps "
        f"gives {generated_cells[furthest]}%. The target will jump between the file's cells and the others."
    )
