"""Whole numbers summed over loans. They add exactly, so no total depends on threads, shards or workers."""

import json
from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.shard import Shard
from housetick.market.series import Ints


class Sums(dict[str, Ints]):
    """Arrays of whole numbers, by name. The sums of two sets of loans add up to the sums of both."""

    def plus(self, other: "Sums", sign: int = 1) -> "Sums":
        """Return these sums with another's added, or with a `sign` of -1 taken away."""
        return Sums({name: self[name] + sign * other[name] for name in self})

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
        return json.dumps({name: array.tolist() for name, array in self.items()}).encode()

    @staticmethod
    def from_bytes(data: bytes) -> "Sums":
        return Sums({name: np.array(cells, dtype=np.int64) for name, cells in json.loads(data).items()})


def sums_by(groups: NDArray[np.integer], size: int, *columns: NDArray[np.generic]) -> Ints:
    """Sum columns of whole numbers by group. `groups` gives each loan's group, from 0 to one less than `size`.

    The result has a row for each group, and a column for each of the columns.
    """
    sums = np.zeros((len(columns), size), dtype=np.int64)
    for sums_of_column, column in zip(sums, columns, strict=True):
        np.add.at(sums_of_column, groups, column.astype(np.int64, copy=False))
    return sums.T


def shard_sums(shard: Shard, sums_of: Callable[[Block], Sums], base: Sums | None = None) -> Sums:
    """Return the sums of a shard's loans. `base` gives those of its base block, if they are already known."""
    sums = sums_of(shard.base) if base is None else base
    if len(shard.removed):
        sums = sums.plus(sums_of(shard.base.take(shard.removed)), sign=-1)
    if len(shard.added):
        sums = sums.plus(sums_of(shard.added))
    return sums


class _Kept(NamedTuple):
    """The sums of a block, and the inputs that they were worked out from."""

    inputs: object
    sums: Sums


class KeptSums:
    """The sums of each shard's base block, kept for as long as the block is.

    A loan change leaves that large block alone, so only the rows that were removed or added need to be summed again.
    """

    def __init__(self) -> None:
        self._kept: WeakKeyDictionary[Block, _Kept] = WeakKeyDictionary()

    def of(self, shard: Shard, inputs: object, sums_of: Callable[[Block], Sums]) -> Sums:
        """Return the sums of a shard's loans. `inputs` must differ whenever the results of `sums_of` would."""
        kept = self._kept.get(shard.base)
        if kept is None or kept.inputs != inputs:
            kept = _Kept(inputs=inputs, sums=sums_of(shard.base))
            self._kept[shard.base] = kept
        return shard_sums(shard, sums_of, base=kept.sums)
