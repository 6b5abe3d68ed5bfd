"""Each home's sales in order, with the UK HPI's growth from one to the next.

Sorting and grouping text would take most of a build's time. So a postcode is held as its outcode, and as the position
of its last three characters among INWARD_CODES.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from housetick.books.growth_between import growth_between
from housetick.books.indexing import IndexTable
from housetick.books.loans import month_of
from housetick.books.resales import pairable_sales
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.panel import Flags, Floats, Ints, positions_by
from housetick.market.postcodes import ENDINGS, WHOLE_UK_POSTCODE

_SECTORS_AN_OUTCODE = 10
INWARD_CODES = pl.Series([f"{digit}{ending}" for digit in range(_SECTORS_AN_OUTCODE) for ending in ENDINGS])


@dataclass(frozen=True, slots=True, kw_only=True)
class Histories:
    """The standard sales of one outcode's known homes, in order of sector and type. Each array has one for each."""

    outcode: str
    inward_codes: Ints
    types: Ints
    new_build: Flags
    months: Ints
    log_prices: Floats
    to_last_month: Floats
    """The UK HPI's log growth from the sale to the last month. It is NaN where no series has both."""
    resale_months: Ints
    excess: Floats
    """The log growth to the home's next sale, less the UK HPI's. It is NaN unless the two sales make a pair."""

    @property
    def sector_digits(self) -> Ints:
        return self.inward_codes // len(ENDINGS)


def histories(sales: pl.DataFrame, table: IndexTable, *, last_month: int) -> Iterator[Histories]:
    """Yield those of each outcode. Sales after `last_month` are cut off before any is paired."""
    coded, outcodes = _with_postcodes_coded(pairable_sales(sales, last_month=last_month))
    paired = _with_next_sales(coded)
    inward_codes = paired["inward_code"].to_numpy()
    types = paired["property_type"].to_numpy().astype(np.int64)
    months = paired["month"].to_numpy()
    resale_months = paired["resale_month"].to_numpy()

    to_resale = np.empty(paired.height)
    to_last_month = np.empty(paired.height)
    for area, rows in _rows_by_area(paired["sector"].to_numpy(), outcodes, table):
        homes = {"types": types[rows], "starts": months[rows]}
        to_resale[rows] = growth_between(table, area, ends=resale_months[rows], **homes)
        to_last_month[rows] = growth_between(table, area, ends=np.full(len(rows), last_month), **homes)

    new_build = paired["new_build"].to_numpy()
    log_prices = paired["log_price"].to_numpy()
    growth = paired["growth"].to_numpy()
    bounds = np.searchsorted(paired["sector"].to_numpy(), np.arange(len(outcodes) + 1) * _SECTORS_AN_OUTCODE)
    for outcode, (start, end) in zip(outcodes, pairwise(bounds), strict=True):
        its_rows = slice(start, end)
        yield Histories(
            outcode=outcode,
            inward_codes=inward_codes[its_rows],
            types=types[its_rows],
            new_build=new_build[its_rows],
            months=months[its_rows],
            log_prices=log_prices[its_rows],
            to_last_month=np.log(to_last_month[its_rows]),
            resale_months=resale_months[its_rows],
            excess=growth[its_rows] - np.log(to_resale[its_rows]),
        )


def _with_postcodes_coded(sales: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Keep the sales that have a whole postcode, and number their sectors in the order of the outcodes returned."""
    starts = sales["postcode"].str.head(-3)
    distinct_starts = starts.unique().drop_nulls().sort()
    outcodes_and_spaces = distinct_starts.filter((distinct_starts + INWARD_CODES[0]).str.contains(WHOLE_UK_POSTCODE))
    outcode = starts.cast(pl.Enum(outcodes_and_spaces), strict=False).to_physical().cast(pl.Int64)
    inward_code = sales["postcode"].str.tail(3).cast(pl.Enum(INWARD_CODES), strict=False).to_physical().cast(pl.Int64)
    coded = sales.select(
        "home",
        "day",
        "price",
        "new_build",
        "property_type",
        inward_code=inward_code,
        sector=outcode * _SECTORS_AN_OUTCODE + inward_code // len(ENDINGS),
    )
    return coded.drop_nulls("sector"), outcodes_and_spaces.str.head(-1).to_list()


def _with_next_sales(sales: pl.DataFrame) -> pl.DataFrame:
    """Add the month of each home's next sale and the log growth to it, and sort the sales by sector and type."""
    # Price settles two sales on one day, so that the order of the rows never matters.
    ordered = sales.sort("home", "day", "price", "new_build", "property_type").with_columns(
        month=month_of("day").cast(pl.Int64), log_price=pl.col("price").log()
    )
    is_a_pair = (pl.col("home") == pl.col("home").shift(-1)) & (pl.col("month").shift(-1) > pl.col("month"))
    paired = ordered.with_columns(
        resale_month=pl.when(is_a_pair).then(pl.col("month").shift(-1)).otherwise("month"),
        growth=pl.when(is_a_pair).then(pl.col("log_price").shift(-1) - pl.col("log_price")),
    ).drop("home", "day", "price")
    return paired.sort(pl.col("sector") * len(PROPERTY_TYPES) + pl.col("property_type"), maintain_order=True)


def _rows_by_area(sorted_sectors: Ints, outcodes: list[str], table: IndexTable) -> Iterator[tuple[str, Ints]]:
    """Yield each area that a book's homes in these sectors would be placed in, with the rows of its sales."""
    counts = np.bincount(sorted_sectors)
    ends = counts.cumsum()
    sectors = np.flatnonzero(counts)
    areas = []
    for outcode, digit in zip(*np.divmod(sectors, _SECTORS_AN_OUTCODE), strict=True):
        area, _placed_by = table.geography.locate("", f"{outcodes[outcode]} {digit}")
        areas.append(area)
    for positions in positions_by(areas):
        runs = [np.arange(ends[sector] - counts[sector], ends[sector]) for sector in sectors[positions]]
        yield areas[positions[0]], np.concatenate(runs)
