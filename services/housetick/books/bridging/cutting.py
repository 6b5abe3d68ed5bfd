"""Cutting a bridge by a column. A loan may be in one group at the start, and in another at the end."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.books.bridging.matching import ABSENT
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.columns import Loans
from housetick.books.slicing.grouping import Grouper, Groups, Key
from housetick.contracts.bridges import MOST_BRIDGED_GROUPS
from housetick.contracts.errors import InputError
from housetick.contracts.slices import Grouping
from housetick.market.panel import Flags
from housetick.market.series import Ints

GroupSummer = Callable[[NDArray[Any]], Ints]
"""Adds up a whole number or a flag for each of some loans, and gives the sum for each group."""


class Rows(NamedTuple):
    """Some loans, by their rows in the opening block and in the closing one. A loan may be ABSENT from either."""

    opening: Ints
    closing: Ints


@dataclass(frozen=True, slots=True, kw_only=True)
class Cut(Generic[Loans]):
    """A grouping that has been checked against both ends' columns. An end that lacks the column has no grouper."""

    opening: Grouper[Loans] | None = None
    closing: Grouper[Loans] | None = None

    @classmethod
    def of(cls, grouping: Grouping | None, *, opening: Catalogue[Loans], closing: Catalogue[Loans]) -> "Cut[Loans]":
        if grouping is None:
            return cls()
        if not _has_column(opening, grouping.column):
            return cls(closing=Grouper.of(grouping, closing))
        if not _has_column(closing, grouping.column):
            return cls(opening=Grouper.of(grouping, opening))
        old_column = opening.column(grouping.column)
        column = closing.column(grouping.column)
        if old_column.type is not column.type:
            raise InputError(
                f'"{grouping.column}" holds {old_column.type.plural} at the start and {column.type.plural} at the '
                "end, so its groups cannot be compared. Read both tapes with it as one type, or cut by another column."
            )
        # Both ends go in the closing bands, in case the settings' have changed.
        grouper = Grouper.of(grouping, closing)
        return cls(opening=replace(grouper, column=old_column), closing=grouper)

    @property
    def grouper(self) -> Grouper[Loans] | None:
        """What names the groups. There is none if the bridge is not cut."""
        return self.closing or self.opening

    def notes(self) -> list[str]:
        if self.grouper is None or (self.opening and self.closing):
            return []
        end, others = ("closing", "have left the book") if self.closing else ("opening", "are new")
        return [
            f'Only the {end} book has the column "{self.grouper.name}", so each loan is in its {end} group throughout. '
            f"The loans that {others} have nothing in it."
        ]

    def too_many_groups(self) -> InputError:
        assert self.grouper
        return InputError(
            f'Cutting by "{self.grouper.name}" gives more than {MOST_BRIDGED_GROUPS} groups, which is the limit for a '
            "bridge. Put numbers in bands (COLUMN:60,75,90) or dates in periods (COLUMN:year), or use another column."
        )


def _has_column(catalogue: Catalogue[Loans], name: str) -> bool:
    try:
        catalogue.column(name)
    except InputError:
        return False
    return True


class GroupsAtBothEnds:
    """The groups that the loans of two blocks fall into."""

    def __init__(self, cut: Cut[Loans], *, opening: Loans, closing: Loans) -> None:
        self._cut = cut
        self.keys: list[Key] = [None]
        """Each group's key. A bridge that is not cut has one group."""
        if cut.grouper:
            self._opening = _GroupsAtOneEnd(cut, cut.opening, opening)
            self._closing = _GroupsAtOneEnd(cut, cut.closing, closing)
            self.keys = list(dict.fromkeys([*self._opening.keys, *self._closing.keys]))
        if len(self.keys) > MOST_BRIDGED_GROUPS:
            raise cut.too_many_groups()

    def summer(self, rows: Rows, *, regrouped: bool = False) -> GroupSummer:
        """Return what sums some loans. Those at both ends are in their opening groups until they are `regrouped`."""
        if not self._cut.grouper:
            return lambda amounts: amounts.sum(dtype=np.int64, keepdims=True)
        closing_comes_first = not self._cut.opening or (regrouped and self._cut.closing is not None)
        in_closing_group = np.asarray(rows.closing != ABSENT if closing_comes_first else rows.opening == ABSENT)
        of_opening = self._opening.summer(rows.opening, ~in_closing_group, every_key=self.keys)
        of_closing = self._closing.summer(rows.closing, in_closing_group, every_key=self.keys)
        return lambda amounts: of_opening(amounts) + of_closing(amounts)


class _GroupsAtOneEnd:
    """With no grouper, all the loans are in the group of those that have nothing in the column."""

    def __init__(self, cut: Cut[Loans], grouper: Grouper[Loans] | None, loans: Loans) -> None:
        try:
            self._groups = Groups(loans, [grouper] if grouper else [])
        except InputError:  # They are too many even for a slice, whose advice would not suit a bridge.
            raise cut.too_many_groups() from None
        self._loan_count = len(loans.block)
        self.keys = [keys[0] if keys else None for keys in self._groups.keys]

    def summer(self, rows: Ints, chosen: Flags, *, every_key: list[Key]) -> GroupSummer:
        """Return what sums the `chosen` ones of some loans, which have these rows at this end."""
        position_of_key = {key: position for position, key in enumerate(every_key)}
        positions = [position_of_key[key] for key in self.keys]
        chosen_rows = rows[chosen]

        def sum_by_group(amounts: NDArray[Any]) -> Ints:
            sums = np.zeros(len(every_key), np.int64)
            if len(chosen_rows):
                of_every_loan = np.zeros(self._loan_count, amounts.dtype)
                of_every_loan[chosen_rows] = amounts[chosen]
                sums[positions] = self._groups.sums(of_every_loan)
            return sums

        return sum_by_group
