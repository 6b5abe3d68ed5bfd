"""Joining the pages of loans that each shard gives into one stream. At most a page of each shard is held at once."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from typing import Any

import polars as pl

from housetick.books.own_columns import own_columns_of, own_names, stored_name
from housetick.books.slicing.picking import in_page_order, without_sort_keys
from housetick.contracts.own_columns import ColumnType

PageAfter = Callable[[int, str], Awaitable[pl.DataFrame]]
"""Gives the page of a shard that follows a loan's id, or its first for empty text. It is empty only at the end."""

_MOST_LOANS_A_MESSAGE = 500
"""Pages are cut down to this, so that a message of wide loans stays under gRPC's usual limit."""
_FIELD_FOR = {ColumnType.TEXT: "text", ColumnType.NUMBER: "number", ColumnType.DATE: "day"}


async def shard_by_shard(page_after: PageAfter, shards: Sequence[int]) -> AsyncIterator[pl.DataFrame]:
    """Yield every page of one shard, and then of the next."""
    for shard in shards:
        page = await page_after(shard, "")
        while not page.is_empty():
            for part in page.iter_slices(_MOST_LOANS_A_MESSAGE):
                yield part
            page = await page_after(shard, page["loan_id"][-1])


async def merged(page_after: PageAfter, shards: Sequence[int], *, top: int | None) -> AsyncIterator[pl.DataFrame]:
    """Yield the loans of all the shards in the order that each shard's own pages are in, up to the `top` number."""
    first_pages = await asyncio.gather(*(page_after(shard, "") for shard in shards))
    # For each shard that may have more to give, this has the id of the last loan that it has given.
    shard_ending_at = {
        page["loan_id"][-1]: shard for shard, page in zip(shards, first_pages, strict=True) if not page.is_empty()
    }
    waiting = pl.concat(first_pages, how="diagonal")
    left = top
    while shard_ending_at:
        waiting = in_page_order(waiting)
        # The loans after the earliest ending must wait, because that shard's next page may come before them.
        ending = waiting["loan_id"].is_in(list(shard_ending_at)).arg_true()[0]
        last_id = waiting["loan_id"][ending]
        ready = waiting.head(ending + 1 if left is None else min(ending + 1, left))
        for part in without_sort_keys(ready).iter_slices(_MOST_LOANS_A_MESSAGE):
            yield part
        if left is not None and not (left := left - ready.height):
            return
        shard = shard_ending_at.pop(last_id)
        page = await page_after(shard, last_id)
        if not page.is_empty():
            shard_ending_at[page["loan_id"][-1]] = shard
        waiting = pl.concat([waiting.slice(ending + 1), page], how="diagonal")


def fields_of(page: pl.DataFrame) -> list[dict[str, Any]]:
    """Return the fields of each loan's message. The lender's own columns go in `own`."""
    own_values = [
        pl.struct(pl.lit(column.name).alias("column"), pl.col(stored_name(column.name)).alias(_FIELD_FOR[column.type]))
        for column in own_columns_of(page)
    ]
    page = page.with_columns(pl.col(pl.Date).cast(pl.String))
    loans = page.drop(own_names(page)).to_dicts()
    if own_values:
        own_by_loan = page.select(value.alias(str(position)) for position, value in enumerate(own_values)).rows()
        for loan, own in zip(loans, own_by_loan, strict=True):
            loan["own"] = own
    return loans
