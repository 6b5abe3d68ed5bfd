"""One shard of a book, with the changes since it was loaded."""

import zlib
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.loans import Action, LoanChange, to_columns
from housetick.market.series import Ints

_MOST_CHANGED = 20_000


def shard_numbers(loan_ids: Sequence[str] | pl.Series, shards: int) -> Ints:
    """CRC-32 is the same in every language and release, which a stored book relies on."""
    hashes = np.fromiter(map(zlib.crc32, map(str.encode, loan_ids)), dtype=np.int64, count=len(loan_ids))
    return hashes % shards


@dataclass(frozen=True, slots=True, eq=False)
class Shard:
    """Its loans are those of `base`, less the rows `removed`, plus those of `added`.

    A change leaves the large block alone, so sums over it can be kept and corrected by the few rows that moved.
    """

    number: int
    shards: int
    base: Block
    removed: Ints
    added: Block

    @classmethod
    def of(cls, loans: pl.DataFrame, number: int = 0, shards: int = 1) -> "Shard":
        return cls(number, shards, Block.of(loans), np.empty(0, np.int64), Block.of(loans.clear()))

    def __len__(self) -> int:
        return len(self.base) - len(self.removed) + len(self.added)

    def with_changes(self, changes: Iterable[LoanChange]) -> "Shard":
        last = {change.subject: change for change in changes}
        if not last:
            return self
        upserts = [change.loan for change in last.values() if change.action is Action.UPSERT and change.loan]
        numbers = shard_numbers([loan.loan_id for loan in upserts], self.shards)
        own = to_columns([loan for loan, number in zip(upserts, numbers, strict=True) if number == self.number])
        kept = self.added.loans().filter(~pl.col("loan_id").is_in(list(last)))
        added = pl.concat([kept, own], how="diagonal")
        removed = np.union1d(self.removed, self.base.find(list(last)))
        if len(removed) + added.height > max(_MOST_CHANGED, len(self.base) // 20):
            keep = np.ones(len(self.base), dtype=np.bool_)
            keep[removed] = False
            rest = self.base.take(keep).loans()
            return Shard.of(pl.concat([rest, added], how="diagonal"), self.number, self.shards)
        return Shard(self.number, self.shards, self.base, removed, Block.of(added))

    def find(self, loan_id: str) -> Block | None:
        if len(rows := self.added.find([loan_id])):
            return self.added.take(rows)
        rows = np.setdiff1d(self.base.find([loan_id]), self.removed)
        return self.base.take(rows) if len(rows) else None

    def page(self, after: str, size: int) -> Block:
        """The next loans in order of id. That order is the same on every worker, however its shard is laid out."""
        ids, rows = self.base.frame["loan_id"], self.base.rows_by_id
        start = bisect_right(rows, after, key=lambda row: ids[int(row)])
        ahead = rows[start : start + size + len(self.removed)]
        ahead = ahead[~np.isin(ahead, self.removed)][:size]
        added = self.added.loans().filter(pl.col("loan_id") > after)
        return Block.of(pl.concat([self.base.take(ahead).loans(), added]).sort("loan_id").head(size))
