"""One shard of a book, with the changes since it was loaded."""

import zlib
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.loans import to_columns
from housetick.contracts.loans import Action, LoanChange
from housetick.market.series import Ints

_MOST_CHANGED = 20_000


def shard_numbers(loans: pl.DataFrame, shards: int) -> Ints:
    """By home. CRC-32 is the same in every language and release, which a stored book relies on."""
    ids = loans["home_id"].fill_null(loans["loan_id"]) if "home_id" in loans.columns else loans["loan_id"]
    return np.fromiter(map(zlib.crc32, map(str.encode, ids)), dtype=np.int64, count=len(ids)) % shards


@dataclass(frozen=True, slots=True, eq=False)
class Shard:
    """Its loans are those of `base`, less the rows `removed`, plus those of `added`.

    A change leaves the large block alone. It moves whole homes, so each of the three can be summed by itself.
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
        upserts = to_columns([each.loan for each in last.values() if each.action is Action.UPSERT and each.loan])
        own = Block.of(upserts.filter(shard_numbers(upserts, self.shards) == self.number))
        changed = np.setdiff1d(self.base.find(list(last)), self.removed)
        touched = self.base.find([*self.base.take(changed).home_ids, *own.home_ids], "home_id")
        other_parts = np.setdiff1d(touched, np.union1d(self.removed, changed))
        kept = self.added.loans().filter(~pl.col("loan_id").is_in(list(last)))
        added = _joined(kept, self.base.take(other_parts).loans(), own.loans())
        removed = np.unique(np.concatenate([self.removed, changed, other_parts]))
        changed_shard = Shard(self.number, self.shards, self.base, removed, Block.of(added))
        if len(removed) + added.height > max(_MOST_CHANGED, len(self.base) // 20):
            return Shard.of(changed_shard.whole().loans(), self.number, self.shards)
        return changed_shard

    def whole(self) -> Block:
        if not len(self.removed) and not len(self.added):
            return self.base
        keep = np.ones(len(self.base), dtype=np.bool_)
        keep[self.removed] = False
        return Block.of(_joined(self.base.take(keep).loans(), self.added.loans()))

    def ids_after(self, after: str, size: int) -> list[str]:
        """The next loans in order of id. That order is the same on every worker, however its shard is laid out."""
        ids, rows = self.base.frame["loan_id"], self.base.rows_by_id
        start = bisect_right(rows, after, key=lambda row: ids[int(row)])
        ahead = rows[start : start + size + len(self.removed)]
        added = self.added.frame["loan_id"]
        found = pl.concat([ids.gather(ahead[~np.isin(ahead, self.removed)]), added.filter(added > after)])
        return found.sort().head(size).to_list()

    def homes_of(self, loan_ids: list[str]) -> Block:
        """Those of these loans that it holds, with every other part on their homes."""
        parts = []
        for block, gone in ((self.base, self.removed), (self.added, self.removed[:0])):
            rows = np.setdiff1d(block.find(loan_ids), gone)
            rows = np.union1d(rows, block.find(block.take(rows).home_ids, "home_id"))
            parts.append(block.take(rows).loans())
        return Block.of(_joined(*parts))


def _joined(*parts: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(parts, how="diagonal")
