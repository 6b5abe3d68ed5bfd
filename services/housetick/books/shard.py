"""One shard of a book, with the changes since it was loaded."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.changes import NetChanges
from housetick.books.own_columns import own_names
from housetick.market.panel import Flags
from housetick.market.series import Ints

_MOST_CHANGED = 20_000
_LOANS_FOR_EACH_CHANGE = 20
"""A shard is laid out afresh once its changed rows pass _MOST_CHANGED, and are more than one in this many loans."""


@dataclass(frozen=True, slots=True, eq=False)
class Shard:
    """One share of a book's loans: those of `base`, less its rows `removed`, plus those of `added`.

    A change leaves the large base block alone. It moves whole homes, so each of the three can be summed by itself.
    """

    number: int
    shards: int
    """The number of shards that the book has."""
    base: Block
    removed: Ints
    added: Block

    @classmethod
    def of(cls, loans: pl.DataFrame, number: int = 0, shards: int = 1) -> "Shard":
        """Return a shard that holds these loans, with no changes."""
        return cls(
            number=number, shards=shards, base=Block.of(loans), removed=_no_rows(), added=Block.of(loans.clear())
        )

    def __len__(self) -> int:
        return len(self.base) - len(self.removed) + len(self.added)

    def with_changes(self, changes: NetChanges) -> "Shard":
        """Return the shard after some changes to its book.

        Every changed loan is taken out, and is put back only if it now belongs here. So a loan can move between shards.
        """
        if not changes:
            return self
        changed_ids = changes.ids
        changed_rows = np.setdiff1d(self.base.find(changed_ids), self.removed)
        changed_in_base = self.base.take(changed_rows)
        added_loans = self.added.loans()
        is_changed = pl.col("loan_id").is_in(changed_ids)
        replaced = _joined(changed_in_base.loans(), added_loans.filter(is_changed)) if own_names(added_loans) else None
        upserted = Block.of(changes.upserts_in(self.number, shards=self.shards, replaced=replaced))

        added_earlier = added_loans.filter(~is_changed)
        if not len(changed_rows) and not len(upserted) and added_earlier.height == len(self.added):
            return self  # The sums that were kept for this shard then still stand.

        # The other parts on a home that a change touches move to `added` too, so that the home stays in one block.
        touched_homes = [*changed_in_base.home_ids, *upserted.home_ids]
        rows_on_touched_homes = self.base.find(touched_homes, column="home_id")
        other_parts = np.setdiff1d(rows_on_touched_homes, np.union1d(self.removed, changed_rows))

        added = _joined(added_earlier, self.base.take(other_parts).loans(), upserted.loans())
        removed = np.unique(np.concatenate([self.removed, changed_rows, other_parts]))
        changed_shard = replace(self, removed=removed, added=Block.of(added))
        if len(removed) + added.height > max(_MOST_CHANGED, len(self.base) // _LOANS_FOR_EACH_CHANGE):
            return Shard.of(changed_shard.whole().loans(), number=self.number, shards=self.shards)
        return changed_shard

    def whole(self) -> Block:
        """Return all the shard's loans as one block."""
        if not len(self.removed) and not len(self.added):
            return self.base
        return Block.of(_joined(self.base.take(self._still_held()).loans(), self.added.loans()))

    def _still_held(self) -> Flags:
        """Mark the rows of `base` that have not been removed."""
        held = np.ones(len(self.base), dtype=np.bool_)
        held[self.removed] = False
        return held

    def blocks(self) -> list[tuple[Block, Flags]]:
        """Return the blocks that the shard's loans are in, each with a mark on the rows that are among those loans."""
        return [(self.base, self._still_held()), (self.added, np.ones(len(self.added), dtype=np.bool_))]

    def ids_after(self, after: str, size: int, passes: Callable[[Block], Flags] | None = None) -> list[str]:
        """Return up to `size` loan ids that follow `after`, in order. `passes` marks the only loans that are wanted.

        The order of ids is the same on every worker, however its shard is laid out.
        """
        base_ids = self.base.frame["loan_id"]
        rows_by_id = self.base.rows_by_id
        start = bisect_right(rows_by_id, after, key=lambda row: base_ids[int(row)])
        next_rows = rows_by_id[start:]
        if passes:
            next_rows = next_rows[passes(self.base)[next_rows]]
        # Enough rows are taken to fill the page even if every removed row is among them.
        next_rows = next_rows[: size + len(self.removed)]
        from_base = base_ids.gather(next_rows[~np.isin(next_rows, self.removed)])
        added_ids = self.added.frame["loan_id"]
        if passes:
            added_ids = added_ids.filter(passes(self.added))
        from_added = added_ids.filter(added_ids > after)
        return pl.concat([from_base, from_added]).sort().head(size).to_list()

    def may_hold(self, loan_id: str) -> bool:
        """Say quickly whether a loan could be here. It may since have been removed."""
        return any(len(block.find([loan_id])) for block in (self.base, self.added) if len(block))

    def homes_of(self, loan_ids: list[str]) -> Block:
        """Return those of these loans that the shard holds, with every other part on their homes."""
        from_base = _with_other_parts(self.base, loan_ids, removed=self.removed)
        from_added = _with_other_parts(self.added, loan_ids, removed=_no_rows())
        return Block.of(_joined(from_base, from_added))


def _no_rows() -> Ints:
    return np.empty(0, np.int64)


def _with_other_parts(block: Block, loan_ids: list[str], *, removed: Ints) -> pl.DataFrame:
    """Return those of these loans that a block still holds, with every other part on their homes."""
    rows = np.setdiff1d(block.find(loan_ids), removed)
    rows_on_their_homes = block.find(block.take(rows).home_ids, column="home_id")
    return block.take(np.union1d(rows, rows_on_their_homes)).loans()


def _joined(*books: pl.DataFrame) -> pl.DataFrame:
    """Put sets of loans one under another. An optional column that only some of them have is null for the others."""
    return pl.concat(books, how="diagonal")
