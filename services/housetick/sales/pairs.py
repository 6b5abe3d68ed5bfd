"""Repeat sales, and how far the indexed first price is from the second. The pairing follows ARAC (2011), 2.6."""

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.loans import month_of
from housetick.errors import InputError
from housetick.market.market import Market


def repeat_sales(sales: pl.DataFrame, until: int | None = None, successive: bool = False) -> pl.DataFrame:
    """Each home's first and last standard sale up to the month `until`, where they are in different months.

    With `successive`, each sale is paired with the next instead.

    The columns are `postcode`, `property_type`, `new_build`, `first_day` and `first_price`, all of the first sale,
    which is what a lender would have known; `day` and `price` of the resale; and `years` between. Money is in pence.
    """
    usable = sales.lazy().filter("standard", pl.col("home").is_not_null())
    if until is not None:
        usable = usable.filter(month_of("day") <= until)
    home = pl.col("home")
    # Price settles two sales on one day, so that the order of the rows never matters.
    ordered = usable.sort("home", "day", "price", "new_build", "property_type").collect()
    opens, closes = home.ne_missing(home.shift(1)), home.ne_missing(home.shift(-1))
    firsts = ordered.filter(~closes if successive else opens)
    lasts = ordered.select("home", "day", "price").filter(~opens if successive else closes)
    pairs = firsts.select(
        "postcode",
        "property_type",
        "new_build",
        first_day="day",
        first_price="price",
        day=lasts["day"],
        price=lasts["price"],
    )
    months = month_of("day") - month_of("first_day")
    return pairs.filter(months > 0).with_columns(years=months / 12)


def indexed_pairs(
    sales: pl.DataFrame, market: Market, until: int | None = None, successive: bool = False
) -> pl.DataFrame:
    """The repeat sales up to the index's latest month, each first price indexed to the resale as a book would be.

    To the columns of `repeat_sales` it adds `area`, the home's smallest known one; `region`, a position in
    REGION_CODES; `indexed`, in pence; and `log_error`, log(indexed / price). The last two are null where no series
    reaches the first sale.
    """
    table = IndexTable(market)
    if table.latest is None:
        raise InputError(NO_PRICES)
    pairs = repeat_sales(sales, table.latest if until is None else min(until, table.latest), successive)
    return _indexed(pairs, table).sort("day", "postcode", "first_day", "first_price", "price")


def _indexed(pairs: pl.DataFrame, table: IndexTable) -> pl.DataFrame:
    homes = Block.of(
        pairs.with_columns(area_code=pl.lit(None, pl.String), valuation="first_price", valuation_date="first_day")
    )
    homes = Block(homes.frame.sort("day", maintain_order=True), homes.places)
    areas = [table.geography.locate(*place)[0] for place in homes.places.pairs]
    values = np.zeros(len(homes), dtype=np.int64)
    months, starts = np.unique(homes.frame.select(month_of("day")).to_series().to_numpy(), return_index=True)
    ends = [*starts[1:], len(homes)] if len(homes) else []
    for month, start, end in zip(months.tolist(), starts, ends, strict=True):
        if month >= table.grid.first:
            values[start:end] = homes.take(slice(start, end)).indexed(table.at(month, set(areas))).values
    places = homes.frame["place"]
    return homes.frame.select(
        *pairs.columns,
        area=pl.Series(areas, dtype=pl.String).gather(places),
        region=pl.Series(homes.places.in_table(table)[1]).gather(places),
        indexed=pl.Series(values).replace(0, None),
    ).with_columns(log_error=(pl.col("indexed") / pl.col("price")).log())
