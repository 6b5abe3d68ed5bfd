"""Two sales of one home, and how far the first price, indexed, is from the second."""

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.loans import month_of
from housetick.contracts.errors import InputError


def _repeat_sales(sales: pl.DataFrame, until: int, successive: bool) -> pl.DataFrame:
    """Of standard sales up to the month `until`, where the two are in different months."""
    home = pl.col("home")
    usable = sales.filter("standard", home.is_not_null(), month_of("day") <= until)
    # Price settles two sales on one day, so that the order of the rows never matters.
    ordered = usable.sort("home", "day", "price", "new_build", "property_type")
    if not successive:
        ordered = ordered.filter(home.is_first_distinct() | home.is_last_distinct())
    pairs = ordered.select(
        "postcode",
        "property_type",
        "new_build",
        first_day="day",
        first_price="price",
        day=pl.col("day").shift(-1),
        price=pl.col("price").shift(-1),
    ).filter(ordered.select(home == home.shift(-1)).to_series())
    months = month_of("day") - month_of("first_day")
    return pairs.filter(months > 0).with_columns(years=months / 12)


def indexed_pairs(
    sales: pl.DataFrame, table: IndexTable, *, successive: bool = False, before: int | None = None
) -> pl.DataFrame:
    """Each home's first and last sale, or each sale and the next, with the first price indexed as a book would be.

    Sales from the month `before` on, or past the index, are cut off before any are paired. The columns are
    `postcode`, `property_type`, `new_build`, `first_day` and `first_price` of the first sale; `day` and `price` of the
    resale; `years` between; the home's `area` and `region`; `indexed`; and `log_error`, log(indexed / price). Money is
    in pence. The last two are null where no series reaches the first sale.
    """
    if table.latest is None:
        raise InputError(NO_PRICES)
    pairs = _repeat_sales(sales, table.latest if before is None else min(table.latest, before - 1), successive)
    return _indexed(pairs, table).sort("day", "postcode", "first_day", "first_price", "price")


def _indexed(pairs: pl.DataFrame, table: IndexTable) -> pl.DataFrame:
    homes = Block.of(
        pairs.with_columns(area_code=pl.lit(None, pl.String), valuation="first_price", valuation_date="first_day")
    )
    homes = Block(homes.frame.sort("day", maintain_order=True), homes.places)
    areas, positions = homes.places.located(table.geography)
    values = np.zeros(len(homes), dtype=np.int64)
    months, starts = np.unique(homes.frame.select(month_of("day")).to_series().to_numpy(), return_index=True)
    ends = [*starts[1:], len(homes)] if len(homes) else []
    for month, start, end in zip(months.tolist(), starts, ends, strict=True):
        if month >= table.grid.first_priced:
            values[start:end] = homes.take(slice(start, end)).indexed(table.at(month, areas)).values
    indexed = homes.frame.select(
        *pairs.columns,
        area=pl.Series(areas, dtype=pl.String).gather(positions[homes.column("place")]),
        indexed=pl.Series(values).replace(0, None),
    )
    indexed = indexed.with_columns(
        region=pl.col("area").replace({area: table.geography.region(area) for area in areas})
    )
    return indexed.with_columns(log_error=(pl.col("indexed") / pl.col("price")).log())
