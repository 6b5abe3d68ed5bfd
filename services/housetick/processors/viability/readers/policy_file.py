"""From a policy as it is written in TOML to a whole one, with its matrix imported or generated."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise, product
from pathlib import Path
from typing import Literal

import numpy as np

from housetick.contracts import errors
from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed, Given, from_fields
from housetick.market.bounds import LEVELS
from housetick.processors.viability.model.appraisal import BenchmarkSite, Fit
from housetick.processors.viability.model.policy import INDICES, Adoption, HomesRule, Index, Matrix, Policy, Review
from housetick.processors.viability.readers.base_target import check_base_target, disagreement
from housetick.processors.viability.readers.matrix_file import Changes, describe, read_cells
from housetick.readers.tables import open_file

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


def read_policy(name: str, section: object, path: Path, say: Callable[[str], None] = errors.warn) -> Policy:
    """Read one [policy.NAME] section. `path` is the TOML file's, and a matrix file is found from there.

    The bases are checked here and not in `Policy`, so that a policy that is already in a journal still opens.
    """
    place = f"{path.name}, policy.{name}"
    written = from_fields(_PolicySection, section, place)
    least, most = LEVELS
    for key, index in (("price", written.price), ("cost", written.cost), ("land", written.land)):
        if index.base is not None and not least <= index.base <= most:
            raise InputError(f"{place}: {key}.base is {index.base:g}, and must be from {least:g} to {most:g}.")
    file_cells = read_cells(open_file(path.parent / written.matrix.file), say) if written.matrix.file else {}
    notes: list[str] = []
    if generator := written.matrix.site or written.matrix.fit:
        matrix = _generated_matrix(written.matrix, generator, file_cells, place, notes)
    else:
        matrix = _imported_matrix(written.matrix, file_cells, place)
    if written.matrix.base_target_pct is not None:
        check_base_target(written.matrix.base_target_pct, matrix=matrix, file_cells=file_cells, place=place)
    for note in (*notes, *_keys_with_no_effect(section, written, matrix)):
        say(f"{place}: {note}")
    return Policy(
        title=written.title or name,
        price=written.price,
        cost=written.cost,
        land=written.land,
        matrix=matrix,
        review=written.review or _EACH_APRIL,
        adopted=written.adopted,
        homes=written.homes,
        low_below_pct=written.low_below_pct,
        high_from_pct=written.high_from_pct,
    )


def _imported_matrix(section: _MatrixSection, file_cells: Mapping[Changes, int], place: str) -> Matrix:
    price, cost, land = (tuple(sorted(set(steps))) for steps in zip(*file_cells, strict=True))
    every_cell = _every_cell((price, cost, land), place)
    absent = [changes for changes in dict.fromkeys([*every_cell, (0.0, 0.0, 0.0)]) if changes not in file_cells]
    if absent:
        raise InputError(
            f"{section.file}: {len(absent):,} cells have no target, such as {describe(absent[0])}. "
            "Complete it, or give the matrix a `site` or a `fit` to fill the gaps."
        )
    return Matrix(
        axes=(price, cost, land),
        targets=tuple(file_cells[changes] for changes in every_cell),
        generated_as="",
        file_is=section.file_is,
    )


def _generated_matrix(
    section: _MatrixSection,
    generator: BenchmarkSite | Fit,
    file_cells: Mapping[Changes, int],
    place: str,
    notes: list[str],
) -> Matrix:
    """Generate every cell, and then lay the file's cells over them."""
    assert section.base_target_pct is not None
    axes = (section.price.steps(), section.cost.steps(), section.land.steps())
    every_cell = _every_cell(axes, place)
    prices, costs, lands = np.meshgrid(*(1 + np.array(axis) / 100 for axis in axes), indexing="ij")
    shares = generator.viable_share(prices, costs, lands, section.base_target_pct / 100)
    percents = np.clip(np.floor(shares * 100 + 0.5 + 1e-9), 0, section.cap_pct).astype(int).ravel().tolist()
    generated = dict(zip(every_cell, percents, strict=True))
    for changes in file_cells:
        if changes not in generated:
            raise InputError(
                f"{section.file}: {describe(changes)} is not on the axes of {place}. Set its axes to the file's."
            )
    if note := disagreement(file_cells=file_cells, generated=generated):
        notes.append(note)
    return Matrix(
        axes=axes,
        targets=tuple(file_cells.get(changes, target) for changes, target in generated.items()),
        generated_as="appraised" if section.site else "fitted",
        file_is=section.file_is,
        from_file=tuple(position for position, changes in enumerate(every_cell) if changes in file_cells),
    )


def _every_cell(axes: tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]], place: str) -> list[Changes]:
    """Return the changes of each cell, in the order of a matrix's targets."""
    if math.prod(map(len, axes)) > _MOST_CELLS:
        raise InputError(f"{place}: the matrix has over {_MOST_CELLS:,} cells. Use longer steps.")
    return list(product(axes[0], axes[1], axes[2]))


def _keys_with_no_effect(section: object, written: _PolicySection, matrix: Matrix) -> Iterator[str]:
    """Yield a sentence for each key that is written and does not do what its writer would expect."""
    keys = section if isinstance(section, dict) else {}
    matrix_keys = keys.get("matrix", {})
    if "cap_pct" in matrix_keys and max(matrix.targets) > written.matrix.cap_pct:
        yield f"matrix.cap_pct has no effect on the file's cells, which go up to {max(matrix.targets)}%."
    for index, steps in zip(INDICES, matrix.axes, strict=True):
        if index in matrix_keys and getattr(written.matrix, index).steps() != steps:
            yield f"matrix.{index} has no effect. With no `site` or `fit`, the axes are the file's own."
    if "file_is" in matrix_keys and written.matrix.file is None:
        yield "matrix.file_is has no effect without a `file`."
    if written.review and written.review.first is None and "every_months" in keys["review"]:
        yield "review.every_months has no effect without `first`. Reviews are held only on the listed dates."
