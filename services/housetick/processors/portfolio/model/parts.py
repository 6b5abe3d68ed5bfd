"""The parts on the homes that are in both of two books, as they are repaid, redeemed, advanced and added.

A home keeps its value throughout, and that is shared among whichever parts it has, by their balances.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.bridging.cutting import Rows
from housetick.books.bridging.matching import ABSENT, Matches
from housetick.books.sums import sums_by
from housetick.market.panel import Flags
from housetick.market.series import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Parts(Block):
    """Some parts, in the order of their homes, each of which has at least one. It needs only their ids and balances."""

    rows: Rows
    home_of_each: Ints
    """Each part's position among the homes that stay."""
    counted: Flags | None = None
    """This marks all but those parts that have been redeemed, if there are any of those."""

    @property
    def _has_home_ids(self) -> bool:
        return len(self.homes) < len(self)

    @property
    def home_rows(self) -> Ints:
        return self.home_of_each

    @cached_property
    def homes(self) -> Block:
        """A block with each home's balance and its number of parts, and nothing else."""
        parts = np.bincount(self.home_of_each)
        balances = sums_by(self.home_of_each, len(parts), self.column("balance"))[:, 0]
        return Block(pl.DataFrame({"balance": balances, "parts": parts}), self.places)

    def are_those_of(self, other: "Parts") -> bool:
        """Tell whether two stages have the same parts, with the same balances."""
        if self.counted is not None or other.counted is not None:
            return self is other
        same_balances = np.array_equal(self.column("balance"), other.column("balance"))
        return same_balances and all(map(np.array_equal, self.rows, other.rows))


class StayingParts:
    """The parts at each stage, from those of the opening book to those of the closing one."""

    def __init__(self, *, old_block: Block, block: Block, loans: Matches, homes: Matches) -> None:
        old_homes, new_homes = homes.in_both()
        self._old_block = old_block
        self._block = block
        self._loans = loans
        self._home_of_old = _positions_of(old_homes, count=len(old_block.homes))[old_block.home_rows]
        self._home_of_new = _positions_of(new_homes, count=len(block.homes))[block.home_rows]

    @cached_property
    def opening(self) -> Parts:
        old_rows = _in_order_of_homes(self._home_of_old)
        return Parts(
            frame=self._old_block.frame.select("loan_id", "balance")[old_rows],
            places=self._old_block.places,
            rows=Rows(opening=old_rows, closing=self._loans.new_row_of_old[old_rows]),
            home_of_each=self._home_of_old[old_rows],
        )

    def after_repayments(self) -> Parts:
        """Each part that is in both books has the lower of its two balances."""
        return self._opening_with(self._repaid_balances(if_redeemed=self.opening.column("balance")))

    def after_redemptions(self) -> Parts:
        """The parts that the closing book lacks have gone."""
        return self._without_the_redeemed(self._repaid_balances(if_redeemed=0))

    def after_advances(self) -> Parts:
        """Each part that is in both books has its closing balance."""
        return self._without_the_redeemed(self._closing_balances)

    def closing(self) -> Parts:
        new_rows = _in_order_of_homes(self._home_of_new)
        return Parts(
            frame=self._block.frame.select("loan_id", "balance")[new_rows],
            places=self._old_block.places,
            rows=Rows(opening=self._loans.old_row_of_new[new_rows], closing=new_rows),
            home_of_each=self._home_of_new[new_rows],
        )

    @cached_property
    def _stays(self) -> Flags:
        """Marks those of the opening parts that the closing book has too."""
        return np.asarray(self.opening.rows.closing != ABSENT)

    @cached_property
    def _closing_balances(self) -> Ints:
        balances = np.zeros(len(self.opening), np.int64)
        balances[self._stays] = self._block.column("balance")[self.opening.rows.closing[self._stays]]
        return balances

    def _repaid_balances(self, *, if_redeemed: Ints | int) -> Ints:
        return np.where(self._stays, np.minimum(self.opening.column("balance"), self._closing_balances), if_redeemed)

    def _without_the_redeemed(self, balances: Ints) -> Parts:
        """A home whose parts are all replaced keeps the old ones, at no balance, to hold its value for the new."""
        home_of_each = self.opening.home_of_each
        is_emptied = np.bincount(home_of_each[self._stays], minlength=len(self.opening.homes)) == 0
        kept = self._stays | is_emptied[home_of_each]
        return self._opening_with(balances, kept=kept, counted=self._stays[kept] if is_emptied.any() else None)

    def _opening_with(self, balances: Ints, *, kept: Flags | None = None, counted: Flags | None = None) -> Parts:
        opening = self.opening
        if kept is None:
            kept = np.ones(len(opening), np.bool_)
        return Parts(
            frame=opening.frame.with_columns(balance=balances).filter(kept),
            places=opening.places,
            rows=Rows(opening=opening.rows.opening[kept], closing=opening.rows.closing[kept]),
            home_of_each=opening.home_of_each[kept],
            counted=counted,
        )


def _positions_of(rows: Ints, *, count: int) -> Ints:
    """Return, for each of so many rows, its position among these, or ABSENT."""
    positions = np.full(count, ABSENT)
    positions[rows] = np.arange(len(rows))
    return positions


def _in_order_of_homes(home_of_each_loan: Ints) -> Ints:
    """Return the rows of the loans whose homes stay."""
    rows = np.flatnonzero(home_of_each_loan != ABSENT)
    return rows[np.argsort(home_of_each_loan[rows], kind="stable")]
