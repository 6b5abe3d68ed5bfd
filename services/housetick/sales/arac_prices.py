"""ARAC's own prices (1.2, 1.4): the mean price and the number of standard sales, by area, type and month."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from housetick.books.area_names import area_name
from housetick.books.loans import month_of
from housetick.books.prices import ALL_TYPES
from housetick.contracts.choices import Feed, Status
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import ENGLAND_AND_WALES
from housetick.market.areas import Geography, is_inside_a_county
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.panel import Floats
from housetick.market.postcodes import sector_of
from housetick.market.sales_index import arac_series
from housetick.market.series import STATUSES, Series

FEWEST_FOR_A_MEAN = 3
INCOMPLETE_MONTHS = 2
"""Sales are registered late, so those of the last months are never all there."""


class _Area(NamedTuple):
    """An area that has series."""

    code: str
    parts: list[str]
    """The smallest areas that make it up."""
    wider: str
    """The area with whose prices its thin months move. England and Wales has none."""


def totals_by_area(sales: pl.DataFrame, geography: Geography) -> pl.DataFrame:
    """Count and add up the standard sales by ARAC's smallest area, type and month. The totals of shards add up."""
    standard = sales.filter("standard")
    # There are far fewer sectors than postcodes, so a whole postcode loses its ending before any is looked up.
    postcode = pl.col("postcode").fill_null("")
    is_whole = postcode.str.slice(-4, length=1) == " "
    starts = standard.select(start=pl.when(is_whole).then(postcode.str.head(-2)).otherwise(postcode))["start"]
    distinct = starts.unique().to_frame()
    sectors = distinct.select(sector_of(pl.col("start")).fill_null(""))["start"]
    area_names = [_smallest_area(sector, geography) for sector in sectors]
    areas = pl.Series(area_names, dtype=pl.Enum(sorted(set(area_names))))
    area_of_each_sale = areas.gather(starts.cast(pl.Enum(distinct["start"])).to_physical())
    return (
        standard.select("property_type", "price", area=area_of_each_sale, month=month_of("day"))
        .group_by("area", "property_type", "month")
        .agg(sales=pl.len().cast(pl.Int64), pence=pl.col("price").sum())
        .with_columns(pl.col("area").cast(pl.String))
    )


def _smallest_area(sector: str, geography: Geography) -> str:
    """ARAC has London boroughs, counties and unitary authorities, and never a district inside a county."""
    area, _placed_by = geography.locate("", sector)
    if is_inside_a_county(area):
        return geography.county_around(area) or geography.region(area) or ENGLAND_AND_WALES
    return area


def arac_prices(totals: pl.DataFrame, market: Market) -> Iterator[Series]:
    """Yield the series of England and Wales, of each region, and of each smaller area that has a sale."""
    if not totals.height:
        return
    months = np.arange(totals["month"].to_numpy().min(), totals["month"].to_numpy().max() + 1)
    statuses = np.full(len(months), STATUSES.index(Status.FIRM), dtype=np.uint8)
    statuses[-INCOMPLETE_MONTHS:] = STATUSES.index(Status.PROVISIONAL)
    prices_by_area = {"": np.full((len(PROPERTY_TYPES), len(months)), np.nan)}
    for area in _areas_widest_first(totals["area"].unique().to_list(), market.geography):
        its_totals = totals.filter(pl.col("area").is_in(area.parts))
        counts, prices = _counts_and_prices(its_totals, first=int(months[0]), wider_prices=prices_by_area[area.wider])
        prices_by_area[area.code] = prices
        # Nothing is known of the months before an area's first sale, or after its last.
        with_a_sale = np.flatnonzero(counts[ALL_TYPES])
        span = slice(with_a_sale[0], with_a_sale[-1] + 1)
        for row, property_type in enumerate(PROPERTY_TYPES):
            yield Series.of(
                name=arac_series(area.code, property_type),
                feed=Feed.SALES_INDEX,
                frequency=Frequency.MONTHLY,
                periods=months[span],
                values=prices[row, span].round(2),
                volumes=counts[row, span],
                statuses=statuses[span],
                title=area_name(area.code, market),
            )


def _areas_widest_first(smallest_areas: list[str], geography: Geography) -> Iterator[_Area]:
    yield _Area(code=ENGLAND_AND_WALES, parts=smallest_areas, wider="")
    region_by_area = {area: geography.region(area) for area in smallest_areas}
    for region in set(region_by_area.values()) - {""}:
        parts = [area for area in smallest_areas if region_by_area[area] == region]
        yield _Area(code=region, parts=parts, wider=ENGLAND_AND_WALES)
    for area, region in region_by_area.items():
        if area not in (region, ENGLAND_AND_WALES):
            yield _Area(code=area, parts=[area], wider=region or ENGLAND_AND_WALES)


def _counts_and_prices(totals: pl.DataFrame, *, first: int, wider_prices: Floats) -> tuple[Floats, Floats]:
    """Return an area's sales and prices by type and month. A month with too few sales moves with the wider area."""
    cells = (totals["property_type"].to_numpy(), totals["month"].to_numpy() - first)
    counts = np.zeros(wider_prices.shape, dtype=np.int64)
    pence = np.zeros(wider_prices.shape, dtype=np.int64)
    for by_type, column in ((counts, "sales"), (pence, "pence")):
        np.add.at(by_type, cells, totals[column].to_numpy())
        by_type[ALL_TYPES] = by_type.sum(axis=0)

    has_a_mean = counts >= FEWEST_FOR_A_MEAN
    means = np.where(has_a_mean, pence / np.maximum(counts, 1) / 100, np.nan)
    last_with_a_mean = np.maximum.accumulate(np.where(has_a_mean, np.arange(wider_prices.shape[1]), -1), axis=1)
    # The months before a type's first mean are carried back from it.
    since = np.where(last_with_a_mean >= 0, last_with_a_mean, has_a_mean.argmax(axis=1, keepdims=True))
    carried = np.take_along_axis(means / wider_prices, since, axis=1) * wider_prices
    return counts.astype(np.float64), np.where(has_a_mean, means, carried)
