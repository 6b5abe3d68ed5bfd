"""From a policy as it is written in TOML to a whole one, with its matrix imported or generated."""

import math
from dataclasses import dataclass
from datetime import date
from itertools import pairwise, product
from pathlib import Path
from typing import Literal

import numpy as np

from housetick.errors import InputError
from housetick.files import open_file
from housetick.records import Closed, Given, from_fields
from housetick.viability.appraisal import BenchmarkSite, Fit
from housetick.viability.matrix_file import describe, read_cells
from housetick.viability.policy import INDICES, Adoption, HomesRule, Index, Matrix, Policy, Review

YORK = Path(__file__).with_name("york.toml")
_MOST_CELLS = 200_000
_EACH_APRIL = Review(date(2000, 4, 1))
"""The start of a council's year."""


@dataclass(frozen=True, slots=True)
class _Axis(Given):
    low_pct: float
    high_pct: float
    step_pct: float

    def __post_init__(self) -> None:
        if not (-100 < self.low_pct <= 0 <= self.high_pct and self.step_pct > (self.high_pct - self.low_pct) / 1000):
            raise InputError("an axis runs from above -100 through 0, in at most 1000 steps")
        if not all(
            math.isclose(end / self.step_pct, round(end / self.step_pct)) for end in (self.low_pct, self.high_pct)
        ):
            raise InputError("both ends must be a whole number of steps from 0")

    def steps(self) -> tuple[float, ...]:
        first, last = (round(end / self.step_pct) for end in (self.low_pct, self.high_pct))
        return tuple(round(float(step * self.step_pct), 6) for step in range(first, last + 1))


@dataclass(frozen=True, slots=True)
class _MatrixSection(Closed):
    file: Path | None = None
    file_is: Literal["imported", "printed"] = "imported"
    site: BenchmarkSite | None = None
    fit: Fit | None = None
    base_target_pct: int | None = None
    cap_pct: int = 60
    price: _Axis = _Axis(-20, 60, 2)
    cost: _Axis = _Axis(-20, 50, 2)
    land: _Axis = _Axis(-30, 40, 10)

    def __post_init__(self) -> None:
        if (self.site and self.fit) or not (self.file or self.site or self.fit):
            raise InputError("give a `file`; or one of `site` and `fit`; or a file and one of those to fill its gaps")
        if (self.site or self.fit) and (
            self.base_target_pct is None
            or not 0 <= self.base_target_pct <= self.cap_pct <= 100
            or self.base_target_pct == 100
        ):
            raise InputError("a generated matrix needs a base_target_pct from 0 to cap_pct, and under 100")


@dataclass(frozen=True, slots=True)
class _PolicySection(Closed):
    price: Index
    cost: Index
    land: Index
    matrix: _MatrixSection
    review: Review | None = None
    title: str = ""
    adopted: tuple[Adoption, ...] = ()
    homes: HomesRule = HomesRule()
    low_below_pct: int = 5
    high_from_pct: int = 55

    def __post_init__(self) -> None:
        if any(earlier.on >= later.on for earlier, later in pairwise(self.adopted)):
            raise InputError("`adopted` must be in date order")


def read_policy(name: str, section: object, path: Path) -> Policy:
    """`path` is the TOML file's. A matrix file is found from there."""
    place = f"{path.name}, policy.{name}"
    written = from_fields(_PolicySection, section, place)
    return Policy(
        written.title or name,
        written.price,
        written.cost,
        written.land,
        _matrix(written.matrix, path.parent, place),
        written.review or _EACH_APRIL,
        written.adopted,
        written.homes,
        written.low_below_pct,
        written.high_from_pct,
    )


def _matrix(section: _MatrixSection, folder: Path, place: str) -> Matrix:
    cells = read_cells(open_file(folder / section.file)) if section.file else {}
    generator = section.site or section.fit
    price, cost, land = (
        getattr(section, name).steps() if generator else tuple(sorted({changes[at] for changes in cells}))
        for at, name in enumerate(INDICES)
    )
    if len(price) * len(cost) * len(land) > _MOST_CELLS:
        raise InputError(f"{place}: the matrix has over {_MOST_CELLS:,} cells. Use longer steps.")
    positions = {changes: at for at, changes in enumerate(product(price, cost, land))}
    if generator is None:
        absent = [changes for changes in (*positions, (0.0, 0.0, 0.0)) if changes not in cells]
        if absent:
            raise InputError(
                f"{section.file}: {len(absent):,} cells have no target, such as {describe(absent[0])}. "
                "Complete it, or give the matrix a `site` or a `fit` to fill the gaps."
            )
        return Matrix((price, cost, land), tuple(cells[changes] for changes in positions), "", section.file_is)

    assert section.base_target_pct is not None
    levels = np.meshgrid(*(1 + np.array(axis) / 100 for axis in (price, cost, land)), indexing="ij")
    shares = generator.viable_share(levels[0], levels[1], levels[2], section.base_target_pct / 100)
    targets = np.clip(np.floor(shares * 100 + 0.5 + 1e-9), 0, section.cap_pct).astype(int).ravel().tolist()
    for changes, target in cells.items():
        if changes not in positions:
            raise InputError(
                f"{section.file}: {describe(changes)} is not on the axes of {place}. Set its axes to the file's."
            )
        targets[positions[changes]] = target
    from_file = tuple(sorted(positions[changes] for changes in cells))
    return Matrix(
        (price, cost, land), tuple(targets), "appraised" if section.site else "fitted", section.file_is, from_file
    )
