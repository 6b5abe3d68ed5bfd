"""Each home's sales in order, with the UK HPI's growth from one to the next."""

import numpy as np
import polars as pl

from housetick.books.growth_between import growth_between
from housetick.books.indexing import IndexTable
from housetick.books.loans import month_of
from housetick.books.resales import pairable_sales
from housetick.market.panel import Ints
from housetick.market.postcodes import WHOLE_UK_POSTCODE


def histories(sales: pl.DataFrame, table: IndexTable, *, last_month: int) -> pl.DataFrame:
    """Return the standard sales up to a month whose homes are known, in order of sector, type, postcode and home.

    A row is a sale, with its `outcode`, `sector`, `month` and `log_price`, and:

    - `to_last_month`, the UK HPI's log growth from the sale to `last_month`;
    - `resold_in`, the month of the home's next sale;
    - `excess`, the log growth to that sale less the UK HPI's. It is null unless the two sales make a pair.
    """
    usable = pairable_sales(sales, last_month=last_month).filter(pl.col("postcode").str.contains(WHOLE_UK_POSTCODE))
    # Price settles two sales on one day, so that the order of the rows never matters.
    ordered = usable.sort("home", "day", "price", "new_build", "property_type").select(
        "postcode",
        "property_type",
        "new_build",
        sector=pl.col("postcode").str.head(-2),
        outcode=pl.col("postcode").str.head(-4),
        month=month_of("day").cast(pl.Int64),
        log_price=pl.col("price").log(),
        is_resold=pl.col("home") == pl.col("home").shift(-1),
    )
    is_a_pair = pl.col("is_resold") & (pl.col("month").shift(-1) > pl.col("month"))
    paired = ordered.with_columns(
        resold_in=pl.when(is_a_pair).then(pl.col("month").shift(-1)).otherwise("month"),
        growth=pl.when(is_a_pair).then(pl.col("log_price").shift(-1) - pl.col("log_price")),
    ).sort("sector", "property_type", maintain_order=True)

    to_resale = np.empty(paired.height)
    to_last_month = np.empty(paired.height)
    types = paired["property_type"].to_numpy().astype(np.int64)
    months = paired["month"].to_numpy()
    resale_months = paired["resold_in"].to_numpy()
    for area, rows in _rows_by_area(paired["sector"], table).items():
        homes = {"types": types[rows], "starts": months[rows]}
        to_resale[rows] = growth_between(table, area, ends=resale_months[rows], **homes)
        to_last_month[rows] = growth_between(table, area, ends=np.full(len(rows), last_month), **homes)
    return paired.with_columns(
        excess=pl.col("growth") - pl.Series(np.log(to_resale), nan_to_null=True),
        to_last_month=pl.Series(np.log(to_last_month), nan_to_null=True),
    ).drop("is_resold", "growth")


def _rows_by_area(sorted_sectors: pl.Series, table: IndexTable) -> dict[str, Ints]:
    runs_by_area: dict[str, list[Ints]] = {}
    start = 0
    for length, sector in sorted_sectors.rle().struct.unnest().rows():
        area, _placed_by = table.geography.locate("", sector)
        runs_by_area.setdefault(area, []).append(np.arange(start, start + length))
        start += length
    return {area: np.concatenate(runs) for area, runs in runs_by_area.items()}
