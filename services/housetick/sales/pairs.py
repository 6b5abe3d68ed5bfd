"""Each sale of a home with the next, and how far the first price, indexed, is from the second."""

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.loans import month_of
from housetick.errors import InputError
from housetick.market.market import Market


def _repeat_sales(sales: pl.DataFrame, until: int) -> pl.DataFrame:
    """Of standard sales up to the month `until`, where the two are in different months."""
    home = pl.col("home")
    usable = sales.filter("standard", home.is_not_null(), month_of("day") <= until)
    # Price settles two sales on one day, so that the order of the rows never matters.
    ordered = usable.sort("home", "day", "price", "new_build", "property_type")
    pairs = ordered.select(
        "postcode",
        "property_type",
        first_day="day",
        first_price="price",
        day=pl.col("day").shift(-1),
        price=pl.col("price").shift(-1),
    ).filter(ordered.select(home == home.shift(-1)).to_series())
    months = month_of("day") - month_of("first_day")
    return pairs.filter(months > 0).with_columns(years=months / 12)


def indexed_pairs(sales: pl.DataFrame, market: Market) -> pl.DataFrame:
    """The resales up to the index's latest month, each first price indexed to the resale as a book would be.

    The columns are `postcode`, `property_type`, `first_day` and `first_price` of the first sale; `day` and `price` of
    the resale; `years` between; `indexed`; and `log_error`, log(indexed / price). Money is in pence. The last two are
    null where no series reaches the first sale.
    """
    table = IndexTable(market)
    if table.latest is None:
        raise InputError(NO_PRICES)
    pairs = _repeat_sales(sales, table.latest)
    return _indexed(pairs, table).sort("day", "postcode", "first_day", "first_price", "price")


def _indexed(pairs: pl.DataFrame, table: IndexTable) -> pl.DataFrame:
    homes = Block.of(
        pairs.with_columns(area_code=pl.lit(None, pl.String), valuation="first_price", valuation_date="first_day")
    )
    homes = Block(homes.frame.sort("day", maintain_order=True), homes.places)
    areas = {table.geography.locate(*place)[0] for place in homes.places.pairs}
    values = np.zeros(len(homes), dtype=np.int64)
    months, starts = np.unique(homes.frame.select(month_of("day")).to_series().to_numpy(), return_index=True)
    ends = [*starts[1:], len(homes)] if len(homes) else []
    for month, start, end in zip(months.tolist(), starts, ends, strict=True):
        if month >= table.grid.first:
            values[start:end] = homes.take(slice(start, end)).indexed(table.at(month, areas)).values
    indexed = homes.frame.select(*pairs.columns, indexed=pl.Series(values).replace(0, None))
    return indexed.with_columns(log_error=(pl.col("indexed") / pl.col("price")).log())
