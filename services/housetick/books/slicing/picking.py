"""Picking loans to list: those that pass a filter, in some order, a page at a time."""

from collections.abc import Callable, Mapping
from typing import Any, Generic

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.own_columns import with_text_decoded
from housetick.books.shard import Shard
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.columns import Loans
from housetick.books.slicing.filtering import Filter
from housetick.contracts.own_columns import ColumnType
from housetick.contracts.slices import LoanQuery
from housetick.market.panel import Flags

_RISING = "rising:"
_FALLING = "falling:"
"""A sorted page has a column for each sort, whose name starts with one of these. So the page says its own order."""


class Picker(Generic[Loans]):
    """A query for loans that has been checked against a book's columns."""

    def __init__(
        self,
        query: LoanQuery,
        catalogue: Catalogue[Loans],
        *,
        work_out: Callable[[Block], Loans],
        export: Callable[[Loans], pl.DataFrame],
    ) -> None:
        """`export` gives the row that is listed for each loan, in the block's order."""
        self._top = query.top
        self._filter = Filter(query.where, catalogue)
        self._work_out = work_out
        self._export = export
        self._sorts = {}
        for position, sort in enumerate(query.order):
            column = catalogue.column(sort.column)
            descending = column.type is ColumnType.NUMBER if sort.descending is None else sort.descending
            self._sorts[f"{_FALLING if descending else _RISING}{position}"] = column

    def listed(self, block: Block, *, unsorted_order: str) -> pl.DataFrame:
        """List the loans of a whole book. If the query has no order, they are in that of the column named."""
        loans = self._work_out(block)
        rows = self._export(loans)
        if not self._sorts:
            order = np.argsort(block.column(unsorted_order))
            return rows[order[self._filter.passes(loans)[order]] if self._filter else order]
        rows = rows.hstack(self._keys(loans).drop("loan_id")).filter(self._filter.passes(loans))
        return without_sort_keys(in_page_order(rows).head(self._top or rows.height))

    def page(self, shard: Shard, *, after: str, size: int) -> pl.DataFrame:
        """List a shard's loans that follow the one with the id `after`. A page is empty only at the end."""
        if self._sorts:
            keys = self._first_keys(shard, after=after, size=min(size, self._top or size))
        else:
            ids = shard.ids_after(after, size, passes=self._passes if self._filter else None)
            keys = pl.DataFrame({"loan_id": ids}, schema={"loan_id": pl.String})
        # The other parts on these loans' homes are needed to value them, but belong on their own pages.
        rows = self._export(self._work_out(shard.homes_of(keys["loan_id"].to_list())))
        return in_page_order(rows.join(keys, on="loan_id"))

    def _passes(self, block: Block) -> Flags:
        return self._filter.passes(self._work_out(block))

    def _keys(self, loans: Loans) -> pl.DataFrame:
        keys = {name: column.values(loans) for name, column in self._sorts.items()}
        return with_text_decoded(pl.DataFrame({**keys, "loan_id": loans.block.frame["loan_id"]}))

    def _first_keys(self, shard: Shard, *, after: str, size: int) -> pl.DataFrame:
        """Return the ids and the sort keys of the next loans in the query's order."""
        candidates = []
        for block, is_held in shard.blocks():
            loans = self._work_out(block)
            candidates.append(self._keys(loans).filter(is_held & self._filter.passes(loans)))
        keys = pl.concat(candidates)
        if after:
            keys = keys.filter(_follows(keys.filter(pl.col("loan_id") == after).row(0, named=True)))
        return keys.bottom_k(size, by=keys.columns, reverse=[name.startswith(_FALLING) for name in keys.columns])


def _follows(last: Mapping[str, Any]) -> pl.Expr:
    """Return the test of whether a loan comes later than one with these keys, of which the last is its id."""
    is_later = pl.lit(False)
    for name, key in reversed(list(last.items())):
        column = pl.col(name)
        if key is None:
            is_later = column.is_null() & is_later
        else:
            is_beyond = column < pl.lit(key) if name.startswith(_FALLING) else column > pl.lit(key)
            is_later = column.is_null() | is_beyond | ((column == pl.lit(key)) & is_later)
    return is_later


def _sort_keys(page: pl.DataFrame) -> list[str]:
    return [name for name in page.columns if name.startswith((_RISING, _FALLING))]


def in_page_order(page: pl.DataFrame) -> pl.DataFrame:
    """Sort the rows of one page, or of several. A missing value comes last, and equal loans are in order of id."""
    names = [*_sort_keys(page), "loan_id"]
    return page.sort(names, descending=[name.startswith(_FALLING) for name in names], nulls_last=True)


def without_sort_keys(page: pl.DataFrame) -> pl.DataFrame:
    return page.drop(_sort_keys(page))
