"""What some changes to a book come to, as columns. It is worked out once, and every shard takes its part."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import polars as pl

from housetick.books.loans import to_columns
from housetick.books.own_changes import ChangeRun, given_values, runs_of, with_values_inherited
from housetick.books.own_columns import own_columns_of, own_names
from housetick.contracts.loans import LoanChange
from housetick.contracts.own_columns import OwnColumn
from housetick.market.series import Ints


def shard_numbers(loans: pl.DataFrame, shards: int) -> Ints:
    """Return the shard that each loan belongs in. All the parts on a home belong in the same one.

    A stored book relies on the hash, CRC-32, being the same in every language and every version of housetick.
    """
    ids = loans["loan_id"]
    if "home_id" in loans.columns:
        ids = loans["home_id"].fill_null(ids)
    hashes = map(zlib.crc32, map(str.encode, ids))
    return np.fromiter(hashes, dtype=np.int64, count=len(ids)) % shards


@dataclass(frozen=True, slots=True, eq=False)
class NetChanges:
    """Every loan with one of the `ids` is taken out of the book, and then the `upserts` are put in."""

    NONE: ClassVar["NetChanges"]

    ids: list[str]
    upserts: pl.DataFrame
    """The loans, without the lender's own columns, since what they have in those depends on the book."""
    upsert_runs: Sequence[ChangeRun]
    _shard_numbers: dict[int, Ints] = field(default_factory=dict, init=False)
    _given_values: dict[tuple[OwnColumn, ...], pl.DataFrame] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, changes: Iterable[LoanChange]) -> "NetChanges":
        """Return what some changes come to, in the order given."""
        return cls.of_runs(runs_of(changes))

    @classmethod
    def of_runs(cls, runs: Mapping[str, ChangeRun]) -> "NetChanges":
        """Return what changes come to, given each loan's run of them."""
        loans = [run.loan for run in runs.values() if run.loan]
        return cls(ids=list(runs), upserts=to_columns(loans), upsert_runs=[run for run in runs.values() if run.loan])

    def __bool__(self) -> bool:
        return bool(self.ids)

    def upserts_in(self, number: int, *, shards: int, replaced: pl.DataFrame | None = None) -> pl.DataFrame:
        """Return the loans that are added or replaced, and that now belong in one shard.

        For a book with columns of its own, `replaced` must be the shard's loans that have one of the `ids`.
        """
        if shards not in self._shard_numbers:
            self._shard_numbers[shards] = shard_numbers(self.upserts, shards)
        in_the_shard = self._shard_numbers[shards] == number
        if replaced is None:
            return self.upserts.filter(in_the_shard)
        columns = own_columns_of(replaced)
        if columns not in self._given_values:
            self._given_values[columns] = given_values(self.upsert_runs, columns)
        upserts = self.upserts.hstack(self._given_values[columns]).filter(in_the_shard)
        return with_values_inherited(upserts, replaced=replaced)

    def applied_to(self, loans: pl.DataFrame, *, number: int, shards: int) -> pl.DataFrame:
        """Return the loans of one shard after the changes."""
        is_changed = pl.col("loan_id").is_in(self.ids)
        replaced = loans.filter(is_changed) if own_names(loans) else None
        upserts = self.upserts_in(number, shards=shards, replaced=replaced)
        return pl.concat([loans.filter(~is_changed), upserts], how="diagonal")


NetChanges.NONE = NetChanges.of([])
