"""The `matrix` section of a policy, and how a complete matrix is imported or generated from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Literal

import numpy as np

from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed, Given
from housetick.contracts.viability import BenchmarkSite
from housetick.processors.viability.model.appraisal import Fit, Valuer
from housetick.processors.viability.model.matrix import Axis, Matrix
from housetick.processors.viability.readers.base_target import check_base_target, disagreement
from housetick.processors.viability.readers.matrix_file import NO_CHANGE, Changes, describe

_MOST_CELLS = 200_000
_MOST_STEPS = 1000
_ROUNDING_ERROR = 1e-9
"""This is added before a target is rounded, so that an exact half which came out a hair too low still rounds up."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AxisSection(Given):
    """An axis of a generated matrix, written as its two ends and the length of a step."""

    low_pct: float
    high_pct: float
    step_pct: float

    def __post_init__(self) -> None:
        runs_through_zero = -100 < self.low_pct <= 0 <= self.high_pct
        has_few_enough_steps = self.step_pct > (self.high_pct - self.low_pct) / _MOST_STEPS
        if not (runs_through_zero and has_few_enough_steps):
            raise InputError(f"an axis runs from above -100 through 0, in at most {_MOST_STEPS} steps")
        for end_pct in (self.low_pct, self.high_pct):
            steps_from_zero = end_pct / self.step_pct
            if not math.isclose(steps_from_zero, round(steps_from_zero)):
                raise InputError("both ends must be a whole number of steps from 0")

    def steps(self) -> Axis:
        lowest_multiple = round(self.low_pct / self.step_pct)
        highest_multiple = round(self.high_pct / self.step_pct)
        multiples = range(lowest_multiple, highest_multiple + 1)
        # A file's steps are rounded in the same way, so that 3 x 0.1 here is equal to 0.3 there.
        return tuple(round(float(multiple * self.step_pct), ndigits=6) for multiple in multiples)


@dataclass(frozen=True, slots=True, kw_only=True)
class MatrixSection(Closed):
    """The keys of a policy's `matrix`, as they are written. The default axes are York's."""

    file: Path | None = None
    file_is: Literal["imported", "printed"] = "imported"
    site: BenchmarkSite | None = None
    fit: Fit | None = None
    base_target_pct: int | None = None
    cap_pct: int = 60
    price: AxisSection = AxisSection(low_pct=-20, high_pct=60, step_pct=2)
    cost: AxisSection = AxisSection(low_pct=-20, high_pct=50, step_pct=2)
    land: AxisSection = AxisSection(low_pct=-30, high_pct=40, step_pct=10)
    note: str | None = None

    def __post_init__(self) -> None:
        has_two_generators = self.site is not None and self.fit is not None
        has_no_cells = self.file is None and self.generator is None
        if has_two_generators or has_no_cells:
            raise InputError("give a `file`; or one of `site` and `fit`; or a file and one of those to fill its gaps")
        if self.generator is not None and not self._has_a_usable_base_target():
            raise InputError("a generated matrix needs a base_target_pct from 0 to cap_pct, and under 100")

    @property
    def generator(self) -> Valuer | Fit | None:
        """The site's valuer or the fit that generates cells, if there is one."""
        return Valuer(self.site) if self.site else self.fit

    @property
    def axes(self) -> tuple[Axis, Axis, Axis]:
        """The axes of price, cost and land on which cells are generated."""
        return self.price.steps(), self.cost.steps(), self.land.steps()

    def _has_a_usable_base_target(self) -> bool:
        if self.base_target_pct is None:
            return False
        return 0 <= self.base_target_pct <= self.cap_pct <= 100 and self.base_target_pct < 100


def build_matrix(section: MatrixSection, file_cells: Mapping[Changes, int], *, place: str) -> tuple[Matrix, list[str]]:
    """Return the matrix that a section describes, and any notes on it. `place` names the policy in a refusal."""
    notes = []
    if section.generator is None:
        matrix = _imported_matrix(section, file_cells, place=place)
    else:
        generated_cells = _generated_cells(section, place=place)
        matrix = _file_laid_over_generated(section, file_cells=file_cells, generated_cells=generated_cells, place=place)
        note = disagreement(file_cells=file_cells, generated_cells=generated_cells)
        if note is not None:
            notes.append(note)
    if section.base_target_pct is not None:
        check_base_target(section.base_target_pct, matrix=matrix, file_cells=file_cells, place=place)
    return matrix, notes


def _imported_matrix(section: MatrixSection, file_cells: Mapping[Changes, int], *, place: str) -> Matrix:
    """Make a matrix from a file alone. Its axes are the file's own, and the file must have every cell on them."""
    prices, costs, lands = zip(*file_cells, strict=True)
    axes = (_axis_of(prices), _axis_of(costs), _axis_of(lands))
    every_cell = _every_cell(axes, place=place)
    absent = [changes for changes in every_cell if changes not in file_cells]
    # The base cell is needed even if the file's axes do not pass through it.
    if NO_CHANGE not in every_cell:
        absent.append(NO_CHANGE)
    if absent:
        raise InputError(
            f"{section.file}: {len(absent):,} cells have no target, such as {describe(absent[0])}. "
            "Complete it, or give the matrix a `site` or a `fit` to fill the gaps."
        )
    targets = tuple(file_cells[changes] for changes in every_cell)
    return Matrix(axes=axes, targets=targets, generated_as="", file_is=section.file_is)


def _axis_of(changes: tuple[float, ...]) -> Axis:
    return tuple(sorted(set(changes)))


def _generated_cells(section: MatrixSection, *, place: str) -> dict[Changes, int]:
    """Return the target that the site or the fit gives for every cell, in the order of a matrix's targets."""
    assert section.generator is not None
    assert section.base_target_pct is not None
    every_cell = _every_cell(section.axes, place=place)
    relative_to_base = [1 + np.array(axis) / 100 for axis in section.axes]
    prices, costs, lands = np.meshgrid(*relative_to_base, indexing="ij")
    shares = section.generator.viable_share(
        price=prices, cost=costs, land=lands, base_share=section.base_target_pct / 100
    )
    # NumPy's own rounding would send a half to the nearest even number, and not up.
    nearest_percents = np.floor(shares * 100 + 0.5 + _ROUNDING_ERROR)
    targets = np.clip(nearest_percents, 0, section.cap_pct).astype(int)
    return dict(zip(every_cell, targets.ravel().tolist(), strict=True))


def _file_laid_over_generated(
    section: MatrixSection, *, file_cells: Mapping[Changes, int], generated_cells: Mapping[Changes, int], place: str
) -> Matrix:
    """Make a matrix that has the file's cells, if there is a file, and generated cells everywhere else."""
    for changes in file_cells:
        if changes not in generated_cells:
            raise InputError(
                f"{section.file}: {describe(changes)} is not on the axes of {place}. Set its axes to the file's."
            )
    return Matrix(
        axes=section.axes,
        targets=tuple(file_cells.get(changes, target) for changes, target in generated_cells.items()),
        generated_as="appraised" if section.site else "fitted",
        file_is=section.file_is,
        from_file=tuple(offset for offset, changes in enumerate(generated_cells) if changes in file_cells),
    )


def _every_cell(axes: tuple[Axis, Axis, Axis], *, place: str) -> list[Changes]:
    """Return the changes of each cell, in the order of a matrix's targets."""
    price_steps, cost_steps, land_steps = axes
    if len(price_steps) * len(cost_steps) * len(land_steps) > _MOST_CELLS:
        raise InputError(f"{place}: the matrix has over {_MOST_CELLS:,} cells. Use longer steps.")
    return list(product(price_steps, cost_steps, land_steps))
