"""Two sales of one home, and how far the first price, indexed, is from the second."""

from itertools import pairwise

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexLevel, IndexTable
from housetick.books.loans import month_of
from housetick.contracts.errors import InputError
from housetick.market.series import Ints


def indexed_pairs(
    sales: pl.DataFrame, table: IndexTable, *, successive: bool = False, before: int | None = None
) -> pl.DataFrame:
    """Pair each home's first sale with its last, and index the first price to the resale as a book would be indexed.

    With `successive`, each sale is paired with the next. Sales from the month `before` on, or past the index, are cut
    off before any are paired. Money is in pence, and the columns are:

    - `postcode`, `property_type`, `new_build`, `first_day` and `first_price`, of the first sale;
    - `day` and `price`, of the resale, and the `years` between the two;
    - the home's `area` and `region`, and the `index_level` of the prices that it followed;
    - `indexed`, and `log_error`, which is log(indexed / price). Both are null where no series reaches the first sale.
    """
    if table.latest is None:
        raise InputError(NO_PRICES)
    last_month = table.latest if before is None else min(table.latest, before - 1)
    pairs = _repeat_sales(sales, last_month=last_month, successive=successive)
    return _with_indexed_prices(pairs, table).sort("day", "postcode", "first_day", "first_price", "price")


def pairable_sales(sales: pl.DataFrame, *, last_month: int) -> pl.DataFrame:
    """Return the standard sales up to a month whose homes are known. No other sale is ever one of a pair."""
    return sales.filter("standard", pl.col("home").is_not_null(), month_of("day") <= last_month)


def _repeat_sales(sales: pl.DataFrame, *, last_month: int, successive: bool) -> pl.DataFrame:
    """Pair the standard sales up to the last month. A pair whose two sales are in one month is left out."""
    home = pl.col("home")
    usable = pairable_sales(sales, last_month=last_month)
    # Price settles two sales on one day, so that the order of the rows never matters.
    ordered = usable.sort("home", "day", "price", "new_build", "property_type")
    if not successive:
        ordered = ordered.filter(home.is_first_distinct() | home.is_last_distinct())
    next_is_same_home = ordered.select(home == home.shift(-1)).to_series()
    pairs = ordered.select(
        "postcode",
        "property_type",
        "new_build",
        first_day="day",
        first_price="price",
        day=pl.col("day").shift(-1),
        price=pl.col("price").shift(-1),
    ).filter(next_is_same_home)
    months_held = month_of("day") - month_of("first_day")
    return pairs.filter(months_held > 0).with_columns(years=months_held / 12)


def _with_indexed_prices(pairs: pl.DataFrame, table: IndexTable) -> pl.DataFrame:
    """Add the columns that say where each home is and how it was indexed. Its first sale is taken as a valuation."""
    homes = Block.of(
        pairs.with_columns(area_code=pl.lit(None, pl.String), valuation="first_price", valuation_date="first_day")
    )
    homes = Block(homes.frame.sort("day", maintain_order=True), homes.places)
    areas, area_of_place = homes.places.located(table.geography)
    values, levels = _values_at_resale(homes, table, areas)
    indexed = homes.frame.select(
        *pairs.columns,
        area=pl.Series(areas, dtype=pl.String).gather(area_of_place[homes.column("place")]),
        indexed=pl.Series(values).replace(0, None),
        index_level=pl.Series([level.label for level in IndexLevel]).gather(levels),
    )
    region_of_area = {area: table.geography.region(area) for area in areas}
    return indexed.with_columns(
        region=pl.col("area").replace(region_of_area),
        log_error=(pl.col("indexed") / pl.col("price")).log(),
    )


def _values_at_resale(homes: Block, table: IndexTable, areas: list[str]) -> tuple[Ints, Ints]:
    """Return each home's value in the month of its resale, or zero if it has none, and the IndexLevel of that value.

    The homes are in order of resale.
    """
    values = np.zeros(len(homes), dtype=np.int64)
    levels = np.full(len(homes), IndexLevel.NO_INDEX, dtype=np.int64)
    months, first_rows = np.unique(homes.frame.select(month_of("day")).to_series().to_numpy(), return_index=True)
    for month, (start, end) in zip(months.tolist(), pairwise([*first_rows, len(homes)]), strict=True):
        if month >= table.grid.first_priced:
            resold_that_month = homes.take(slice(start, end))
            indexed = resold_that_month.indexed(table.for_month(month, areas))
            values[start:end] = indexed.values
            levels[start:end] = indexed.levels
    return values, levels
