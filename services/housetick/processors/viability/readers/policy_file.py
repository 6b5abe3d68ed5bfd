"""Reading a policy as it is written in TOML, and making from it the complete policy that the journal stores."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

from housetick.contracts import errors
from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed, from_fields
from housetick.market.bounds import LEVELS
from housetick.processors.viability.model.matrix import INDICES
from housetick.processors.viability.model.policy import Adoption, HomesRule, Index, Policy, Review
from housetick.processors.viability.readers.matrix_file import read_cells
from housetick.processors.viability.readers.matrix_section import MatrixSection, build_matrix
from housetick.readers.tables import open_file
from housetick.readers.tables.options import WITHOUT_FLAGS

YORK = Path(__file__).with_name("york.toml")
_EACH_APRIL = Review(first=date(2000, 4, 1))
"""This is the calendar of a policy that gives none. A council's year starts on 1 April."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _PolicySection(Closed):
    """The keys of a [policy.NAME] section, as they are written."""

    price: Index
    cost: Index
    land: Index
    matrix: MatrixSection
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

    For a policy that was given as a dictionary, `path` is empty, and a matrix file is found from the current folder.
    """
    place = f"{path.name}, policy.{name}" if path.name else f"policy.{name}"
    written = from_fields(_PolicySection, section, place)
    _check_bases(written, place=place)
    file_cells = {}
    if written.matrix.file is not None:
        file_cells = read_cells(open_file(path.parent / written.matrix.file, WITHOUT_FLAGS), say)
    matrix, notes = build_matrix(written.matrix, file_cells, place=place)
    policy = Policy(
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
        site=written.matrix.site,
        matrix_note=written.matrix.note,
    )
    # `from_fields` has already refused a section that is not a table of keys.
    keys = cast(Mapping[str, Any], section)
    for note in (*notes, *_keys_with_no_effect(keys, written=written, policy=policy)):
        say(f"{place}: {note}")
    return policy


def _check_bases(written: _PolicySection, *, place: str) -> None:
    """Refuse a base that no series could have.

    This is checked here and not in `Index`, so that a policy that is already in a journal still opens.
    """
    least, most = LEVELS
    for index_name, index in (("price", written.price), ("cost", written.cost), ("land", written.land)):
        if index.base is not None and not least <= index.base <= most:
            raise InputError(f"{place}: {index_name}.base is {index.base:g}, and must be from {least:g} to {most:g}.")


def _keys_with_no_effect(keys: Mapping[str, Any], *, written: _PolicySection, policy: Policy) -> Iterator[str]:
    """Yield a sentence for each key that is written and does not do what its writer would expect.

    `written` has a default in place of each key that was left out, so only `keys` can tell which were there.
    """
    matrix_keys = keys["matrix"]
    if "cap_pct" in matrix_keys:
        highest_target = max(policy.matrix.targets)
        if highest_target > written.matrix.cap_pct:
            yield f"matrix.cap_pct has no effect on the file's cells, which go up to {highest_target}%."
    for index_name, written_axis, axis in zip(INDICES, written.matrix.axes, policy.matrix.axes, strict=True):
        if index_name in matrix_keys and written_axis != axis:
            yield f"matrix.{index_name} has no effect. With no `site` or `fit`, the axes are the file's own."
    if "file_is" in matrix_keys and written.matrix.file is None:
        yield "matrix.file_is has no effect without a `file`."
    if written.review and written.review.first is None and "every_months" in keys["review"]:
        yield "review.every_months has no effect without `first`. Reviews are held only on the listed dates."
