"""Whole numbers summed over loans. They add exactly, so no total depends on threads, shards or workers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Generic, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json, to_json

from housetick.books.block import Block
from housetick.books.shard import Shard
from housetick.market.series import Ints

Result = TypeVar("Result")


class Sums(dict[str, Ints]):
    """Arrays of whole numbers, by name. The sums of two sets of loans add up to the sums of both."""

    def plus(self, other: "Sums", sign: int = 1) -> "Sums":
        """Return these sums with another's added, or with a `sign` of -1 taken away. One that is absent is zero."""
        combine = np.add if sign > 0 else np.subtract
        return Sums(self | {name: combine(self.get(name, 0), array) for name, array in other.items()})

    @staticmethod
    def total(parts: Iterable["Sums"]) -> "Sums":
        return reduce(Sums.plus, parts)

    def within(self, name: str) -> "Sums":
        """Return the sums with `name` before each key, so that several sets can be joined and travel as one."""
        return Sums({f"{name}/{key}": array for key, array in self.items()})

    def part(self, name: str) -> "Sums":
        """Return the set that `within` gave this name, with its own keys again."""
        prefix = f"{name}/"
        return Sums({key.removeprefix(prefix): array for key, array in self.items() if key.startswith(prefix)})

    def to_bytes(self) -> bytes:
        return to_json({name: array.tolist() for name, array in self.items()})

    @staticmethod
    def from_bytes(data: bytes) -> "Sums":
        return Sums({name: np.array(cells, dtype=np.int64) for name, cells in from_json(data).items()})


@dataclass(frozen=True, slots=True, kw_only=True)
class Calculation(Generic[Result]):
    """How to sum any part of a book, and how to make a result from the sums of all of it.

    A book in memory goes through both halves at once. A live book is in shards, so the workers sum each shard, and then
    one of them makes the result from the total.
    """

    sums_of: Callable[[Block], Sums]
    result_from: Callable[[Sums], Result]

    def of(self, whole_book: Block) -> Result:
        return self.result_from(self.sums_of(whole_book))


def sums_by(groups: NDArray[np.integer], size: int, *columns: NDArray[np.generic]) -> Ints:
    """Sum columns of whole numbers by group. `groups` gives each loan's group, from 0 to one less than `size`.

    The result has a row for each group, and a column for each of the columns.
    """
    sums = np.zeros((len(columns), size), dtype=np.int64)
    for sums_of_column, column in zip(sums, columns, strict=True):
        np.add.at(sums_of_column, groups, column.astype(np.int64, copy=False))
    return sums.T


def shard_sums(shard: Shard, sums_of: Callable[[Block], Sums]) -> Sums:
    """Return the sums of a shard's loans."""
    return _with_changes(sums_of(shard.base), _Changes.in_shard(shard), sums_of)


class Part(NamedTuple):
    """One part of a calculation over loans, which can be worked out apart from the rest."""

    inputs: object
    """This must differ whenever the results of `sums_of` would."""
    sums_of: Callable[[Block], Sums]


class _Changes(NamedTuple):
    """The loans that have left a shard's base block, and those that have joined it."""

    removed_rows: Ints
    removed: Block | None
    """It is None if no row has been removed."""
    added: Block

    @staticmethod
    def in_shard(shard: Shard) -> "_Changes":
        removed = shard.base.take(shard.removed) if len(shard.removed) else None
        return _Changes(removed_rows=shard.removed, removed=removed, added=shard.added)

    def are_those_of(self, shard: Shard) -> bool:
        return self.removed_rows is shard.removed and self.added is shard.added


def _with_changes(base: Sums, changes: _Changes, sums_of: Callable[[Block], Sums]) -> Sums:
    sums = base
    if changes.removed is not None:
        sums = sums.plus(sums_of(changes.removed), sign=-1)
    if len(changes.added):
        sums = sums.plus(sums_of(changes.added))
    return sums


class _KeptPart(NamedTuple):
    """The sums of one part, and the inputs that they were worked out from."""

    inputs: object
    of_base: Sums
    of_shard: Sums


class _Kept(NamedTuple):
    """What was last worked out for the shard that has some base block."""

    changes: _Changes
    parts: dict[str, _KeptPart]


class KeptSums:
    """The sums of each shard, part by part, kept for as long as its base block is.

    A new definition changes the inputs of few parts, so only those are worked out again. A loan change leaves the large
    base block alone, so only the rows that were removed or added need to be summed again.
    """

    def __init__(self) -> None:
        self._kept: WeakKeyDictionary[Block, _Kept] = WeakKeyDictionary()

    def of(self, shard: Shard, parts: Mapping[str, Part]) -> dict[str, Sums]:
        """Return the sums of a shard's loans for each part, by its name. Any other part is forgotten."""
        kept = self._kept.get(shard.base) or _Kept(changes=_Changes.in_shard(shard), parts={})
        same_loans = kept.changes.are_those_of(shard)
        changes = kept.changes if same_loans else _Changes.in_shard(shard)
        kept_parts = {}
        for name, part in parts.items():
            earlier = kept.parts.get(name)
            if earlier and earlier.inputs != part.inputs:
                earlier = None
            if earlier and same_loans:
                kept_parts[name] = earlier
                continue
            of_base = earlier.of_base if earlier else part.sums_of(shard.base)
            of_shard = _with_changes(of_base, changes, part.sums_of)
            kept_parts[name] = _KeptPart(inputs=part.inputs, of_base=of_base, of_shard=of_shard)
        self._kept[shard.base] = _Kept(changes=changes, parts=kept_parts)
        return {name: part.of_shard for name, part in kept_parts.items()}
