"""What some changes to a book come to, as columns. It is worked out once, and every shard takes its part."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import polars as pl

from housetick.books.loans import to_columns
from housetick.contracts.loans import Action, LoanChange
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
    _shard_numbers: dict[int, Ints] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, changes: Iterable[LoanChange]) -> "NetChanges":
        """Return what some changes come to, in the order given. Only the last change to each loan counts."""
        last_changes = {change.subject: change for change in changes}
        upserts = [change.loan for change in last_changes.values() if change.action is Action.UPSERT and change.loan]
        return cls(ids=list(last_changes), upserts=to_columns(upserts))

    def __bool__(self) -> bool:
        return bool(self.ids)

    def upserts_in(self, number: int, *, shards: int) -> pl.DataFrame:
        """Return the loans that are added or replaced, and that now belong in one shard."""
        if shards not in self._shard_numbers:
            self._shard_numbers[shards] = shard_numbers(self.upserts, shards)
        return self.upserts.filter(self._shard_numbers[shards] == number)

    def applied_to(self, loans: pl.DataFrame, *, number: int, shards: int) -> pl.DataFrame:
        """Return the loans of one shard after the changes."""
        unchanged = loans.filter(~pl.col("loan_id").is_in(self.ids))
        return pl.concat([unchanged, self.upserts_in(number, shards=shards)], how="diagonal")


NetChanges.NONE = NetChanges.of([])
