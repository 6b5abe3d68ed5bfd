"""The rows of a Price Paid file as they are stored, and the sales that a run of such files comes to."""

import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import TypeVar

import polars as pl

from housetick.contracts.loan_units import FIRST_YEAR, LAST_YEAR
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.postcodes import UK_POSTCODE_OR_PART

Text = TypeVar("Text", pl.Expr, pl.Series)

_HIGHEST_PENCE = 10**14
SHARDS = 16
"""Sales are stored in this many shards, and an outcode's are all in one. Stored sales depend on the number."""


class RowStatus(IntEnum):
    """What a row does to the sale that has its id."""

    ADDED = 0
    CHANGED = 1
    DELETED = 2


SALE_COLUMNS = pl.Schema(
    {
        "home": pl.UInt64,  # a hash of postcode, PAON and SAON; null where the address is missing
        "postcode": pl.String,
        "property_type": pl.UInt8,  # a position in PROPERTY_TYPES
        "new_build": pl.Boolean,
        "freehold": pl.Boolean,  # false for a leasehold, and null where the tenure is not known
        "price": pl.Int64,  # pence
        "day": pl.Date,
        "standard": pl.Boolean,  # category A: not a repossession, a known buy-to-let or a sale to a company
    }
)
ROW_COLUMNS = pl.Schema([*SALE_COLUMNS.items(), ("id", pl.UInt64), ("status", pl.UInt8)])
"""The columns of the rows before changes and deletions are applied. The id is hashed, and the status a RowStatus."""

IS_DELETION = pl.col("status") == RowStatus.DELETED.value


def outcodes_of(postcodes: Text) -> Text:
    """Return the outcodes of whole postcodes, which end in a space and three characters."""
    return postcodes.str.head(-4)


def last_words(rows: pl.DataFrame) -> pl.DataFrame:
    """Keep the last row for each id, and every row that has no id."""
    repeated_ids = _repeated(rows["id"])
    if not len(repeated_ids):
        return rows
    # Few ids are repeated. Looking only at those takes a fraction of the memory.
    repeats = rows.select("id").with_row_index("row").filter(pl.col("id").is_in(repeated_ids.implode()))
    replaced_rows = repeats.filter(~pl.col("id").is_last_distinct())["row"]
    return rows.filter(~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(replaced_rows.implode()))


def _repeated(ids: pl.Series) -> pl.Series:
    in_order = ids.drop_nulls().sort()
    return in_order.filter(in_order == in_order.shift(1))


def are_sound(rows: pl.DataFrame) -> bool:
    """Tell whether rows that another process has sent are such as a file could have given."""
    if rows.schema != ROW_COLUMNS or len(_repeated(rows["id"])):
        return False
    is_a_whole_sale = pl.all_horizontal(
        pl.col("price").is_between(1, _HIGHEST_PENCE),
        pl.col("day").dt.year().is_between(FIRST_YEAR, LAST_YEAR),
        pl.col("property_type") < len(PROPERTY_TYPES),
        pl.col("new_build", "standard").is_not_null(),
    )
    has_no_address = pl.col("postcode").str.contains(UK_POSTCODE_OR_PART).fill_null(True)
    is_sound = (IS_DELETION | is_a_whole_sale) & has_no_address & (pl.col("status") < len(RowStatus))
    return bool(rows.select(is_sound.fill_null(False).all()).item())


def standing_sales(files: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Return the sales that stand after some files' rows, which apply in order."""
    rows = pl.concat([pl.DataFrame(schema=ROW_COLUMNS), *files], rechunk=False)
    return last_words(rows).filter(~IS_DELETION).select(SALE_COLUMNS.names())


def shard_numbers(rows: pl.DataFrame) -> pl.Series:
    """Return the shard of each row. One that has no postcode is in the first."""
    outcodes = rows["postcode"].str.split_exact(" ", n=0).struct[0]
    shard_by_outcode = {outcode: zlib.crc32(outcode.encode()) % SHARDS for outcode in outcodes.unique().drop_nulls()}
    return outcodes.replace_strict(shard_by_outcode, default=0, return_dtype=pl.UInt8)
