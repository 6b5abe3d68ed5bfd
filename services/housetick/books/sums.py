"""Whole numbers summed over loans. They add exactly, so no total depends on threads, shards or workers."""

import json
from collections.abc import Callable, Iterable
from functools import reduce
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.shard import Shard
from housetick.market.series import Ints


class Sums(dict[str, Ints]):
    """Arrays by name."""

    def plus(self, other: "Sums", sign: int = 1) -> "Sums":
        return Sums({name: self[name] + sign * other[name] for name in self})

    @staticmethod
    def total(parts: Iterable["Sums"]) -> "Sums":
        return reduce(Sums.plus, parts)

    def within(self, name: str) -> "Sums":
        """With `name` before each key, so that several sets can travel as one."""
        return Sums({f"{name}/{key}": array for key, array in self.items()})

    def part(self, name: str) -> "Sums":
        return Sums({key.removeprefix(f"{name}/"): array for key, array in self.items() if key.startswith(f"{name}/")})

    def to_bytes(self) -> bytes:
        return json.dumps({name: array.tolist() for name, array in self.items()}).encode()

    @staticmethod
    def from_bytes(data: bytes) -> "Sums":
        return Sums({name: np.array(cells, dtype=np.int64) for name, cells in json.loads(data).items()})


def sums_by(groups: NDArray[np.integer], size: int, *columns: NDArray[np.generic]) -> Ints:
    """A row for each group, and a column for each of these, which hold whole numbers."""
    sums = np.zeros((len(columns), size), dtype=np.int64)
    for row, column in zip(sums, columns, strict=True):
        np.add.at(row, groups, column.astype(np.int64, copy=False))
    return sums.T


def shard_sums(shard: Shard, sums_of: Callable[[Block], Sums], base: Sums | None = None) -> Sums:
    sums = sums_of(shard.base) if base is None else base
    if len(shard.removed):
        sums = sums.plus(sums_of(shard.base.take(shard.removed)), -1)
    return sums.plus(sums_of(shard.added)) if len(shard.added) else sums


class KeptSums:
    """A loan change leaves a shard's large block alone, so its sums are kept, and corrected by the rows that moved."""

    def __init__(self) -> None:
        self._kept: WeakKeyDictionary[Block, tuple[object, Sums]] = WeakKeyDictionary()

    def of(self, shard: Shard, inputs: object, sums_of: Callable[[Block], Sums]) -> Sums:
        """`inputs` must differ whenever `sums_of` would."""
        kept = self._kept.get(shard.base)
        if kept is None or kept[0] != inputs:
            kept = self._kept[shard.base] = inputs, sums_of(shard.base)
        return shard_sums(shard, sums_of, kept[1])
