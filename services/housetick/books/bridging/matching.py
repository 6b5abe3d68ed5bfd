"""Finding which loans, and which homes, are in both of two books.

A loan is the same loan only while it is on the same home. All the parts on a home are in one shard at both ends, so a
shard can be matched by itself, and gives what the whole book would.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from housetick.books.block import HOME_KEY, Block
from housetick.market.panel import Flags
from housetick.market.series import Ints

ABSENT = -1
"""This stands for the row of something that the other book does not have."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Matches:
    """Where each row of an old block is in a new one, and the reverse. Either may be ABSENT."""

    new_row_of_old: Ints
    old_row_of_new: Ints

    @property
    def gone(self) -> Flags:
        """Marks the old rows that the new block lacks."""
        return np.asarray(self.new_row_of_old == ABSENT)

    @property
    def added(self) -> Flags:
        """Marks the new rows that the old block lacks."""
        return np.asarray(self.old_row_of_new == ABSENT)

    def in_both(self) -> tuple[Ints, Ints]:
        """Return the old rows that stay, in order, and the new row of each."""
        old_rows = np.flatnonzero(~self.gone)
        return old_rows, self.new_row_of_old[old_rows]


def matched_loans(old: Block, new: Block) -> Matches:
    """Match the loans that have the same id, and the same home's id or none."""
    if old is new:
        return _each_with_itself(len(new))
    if has_home_ids(old) or has_home_ids(new):
        return _joined(*(block.frame.select("loan_id", home=_home_key(block)) for block in (old, new)))
    return _joined(old.frame.select("loan_id"), new.frame.select("loan_id"))


def matched_homes(old: Block, new: Block, *, loans: Matches) -> Matches:
    """Match the rows of two blocks' `homes`, given the matches of their loans."""
    if not has_home_ids(old) and not has_home_ids(new):
        return loans
    if old is new:
        return _each_with_itself(len(new.homes))
    keys = (block.homes.frame.select(key="key" if has_home_ids(block) else _home_key(block)) for block in (old, new))
    return _joined(*keys)


def has_home_ids(block: Block) -> bool:
    return "home_id" in block.frame.columns


def _home_key(block: Block) -> pl.Expr:
    # With no home ids, this is the key that HOME_KEY gives to a loan that is alone on its home.
    return HOME_KEY if has_home_ids(block) else "l" + pl.col("loan_id")


def _each_with_itself(count: int) -> Matches:
    every_row = np.arange(count)
    return Matches(new_row_of_old=every_row, old_row_of_new=every_row)


def _joined(old_keys: pl.DataFrame, new_keys: pl.DataFrame) -> Matches:
    both = old_keys.with_row_index("old_row").join(new_keys.with_row_index("new_row"), on=old_keys.columns)
    old_rows = both["old_row"].to_numpy()
    new_rows = both["new_row"].to_numpy()
    new_row_of_old = np.full(old_keys.height, ABSENT)
    new_row_of_old[old_rows] = new_rows
    old_row_of_new = np.full(new_keys.height, ABSENT)
    old_row_of_new[new_rows] = old_rows
    return Matches(new_row_of_old=new_row_of_old, old_row_of_new=old_row_of_new)
