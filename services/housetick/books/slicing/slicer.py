"""A slice of a book: partial sums by group, which add up over any split of the loans, and the table made from them."""

from collections.abc import Sequence
from typing import Any, Generic

import numpy as np
from pydantic_core import from_json, to_json

from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.columns import Loans
from housetick.books.slicing.filtering import Filter
from housetick.books.slicing.grouping import Grouper, Groups, check_not_too_many, in_order
from housetick.books.slicing.measures import Amount, amounts_for, every_loan, loans_have
from housetick.books.sums import Sums
from housetick.contracts.filters import NONE_PASSES
from housetick.contracts.slices import ColumnHeading, Slice, SliceFigure, SliceQuery, SliceRow
from housetick.market.series import Ints

_GROUPS = "groups"
_UNDECIDED = "undecided"


class Slicer(Generic[Loans]):
    """A query that has been checked against a book's columns and measures."""

    def __init__(self, query: SliceQuery, catalogue: Catalogue[Loans]) -> None:
        self._query = query
        self._groupers = [Grouper.of(grouping, catalogue) for grouping in query.by]
        self._filter = Filter(query.where, catalogue)
        self._measures = [catalogue.measure(name) for name in dict.fromkeys(query.measures or catalogue.usual_measures)]
        self._notes_on_names = catalogue.notes_on(query.columns_named)
        self._amounts = amounts_for(self._measures)

    def sums(self, loans: Loans) -> Sums:
        """Return a row of sums for each group that the loans fall into, under its keys as JSON."""
        groups = Groups(loans, self._groupers, self._filter.passes(loans) if self._filter else None)
        rows = np.column_stack([groups.sums(amount(loans)) for amount in self._amounts])
        sums = Sums({to_json(keys).decode(): row for keys, row in zip(groups.keys, rows, strict=True)}).within(_GROUPS)
        sums[_UNDECIDED] = np.array([self._filter.count_undecided(loans)])
        return sums

    def slice_from(self, sums: Sums, *, notes: Sequence[str], **about: Any) -> Slice:
        """Turn the sums of a whole book into its slice. `about` gives the fields that say which book, and when."""
        # A group stays in the sums after loan changes have taken all its loans away.
        rows_of_sums = {tuple(from_json(keys)): row for keys, row in sums.part(_GROUPS).items() if row[0]}
        check_not_too_many(len(rows_of_sums), self._groupers)
        nothing = np.zeros(len(self._amounts), np.int64)
        total = self._by_amount(sum(rows_of_sums.values(), start=nothing))
        rows = []
        for keys in sorted(rows_of_sums, key=in_order):
            names = tuple(grouper.text_of(key) for grouper, key in zip(self._groupers, keys, strict=True))
            rows.append(SliceRow(groups=names, figures=self._figures(self._by_amount(rows_of_sums[keys]), total)))
        notes_on_filter = self._filter.notes_on_undecided(int(sums[_UNDECIDED][0]))
        return Slice(
            by=self._headings(),
            measures=tuple(measure.heading for measure in self._measures),
            where=tuple(map(str, self._query.where)),
            rows=tuple(rows),
            total=SliceRow(groups=(), figures=self._figures(total, total)),
            notes=(*self._notes_on_names, *notes_on_filter, *self._notes_on_loans(total), *notes),
            **about,
        )

    def _by_amount(self, row: Ints) -> dict[Amount[Loans], int]:
        return dict(zip(self._amounts, row.tolist(), strict=True))

    def _headings(self) -> tuple[ColumnHeading, ...]:
        headings: list[ColumnHeading] = []
        for grouper in self._groupers:
            taken = [*(measure.name for measure in self._measures), *(heading.name for heading in headings)]
            headings.append(grouper.heading(taken=taken))
        return tuple(headings)

    def _figures(self, sums: dict[Amount[Loans], int], total: dict[Amount[Loans], int]) -> tuple[SliceFigure, ...]:
        figures = []
        for measure in self._measures:
            figure = measure.figure_from(sums)
            if measure.share_of_total:
                whole = measure.figure_from(total)
                figure = 100 * figure / whole if figure is not None and whole else None
            figures.append(SliceFigure(figure))
        return tuple(figures)

    def _notes_on_loans(self, total: dict[Amount[Loans], int]) -> list[str]:
        """Say if the filter left nothing, and how many loans each measure has had to leave out."""
        loans = total[every_loan]
        if self._filter and not loans:
            return [NONE_PASSES]
        left_out: dict[str, list[str]] = {}
        for measure in self._measures:
            if measure.known and (count := measure.known.loans_left_out(total)):
                left_out.setdefault(f"{loans_have(count)} {measure.known.lacking}", []).append(measure.label)
        return [f"{finding}, and so no part in: {', '.join(labels)}." for finding, labels in left_out.items()]


def groups_in(sums: Sums) -> int:
    """Count the groups that have loans, in the sums that a `Slicer` has made."""
    return sum(bool(row[0]) for row in sums.part(_GROUPS).values())
