"""The sales of homes that were sold more than once, counted and averaged as in the paper's Tables 5.1A and 5.1B."""

from dataclasses import dataclass

import polars as pl

from housetick.books.resales import pairable_sales
from housetick.market.house_prices import PROPERTY_TYPES

ALL = "all"
"""The name of the area, and of the group, that holds every sale."""
_OTHER_AREAS = "other"
_MOST_OUTCODES = 6
"""The outcodes with the most sales are shown apart, and the rest together."""
_YEARS_IN_A_PERIOD = 5
_TENURE_NAMES = {True: "tenure: freehold", False: "tenure: leasehold"}


@dataclass(frozen=True, slots=True, kw_only=True)
class SalesGroup:
    """The sales of one group, such as flats, in one outcode, or in "other" or "all" of them. The price is in pounds."""

    area: str
    group: str
    sales: int
    mean_price: float


def repeat_sales_by_group(sales: pl.DataFrame, *, last_month: int) -> tuple[SalesGroup, ...]:
    """Count the standard sales up to a month, of the homes that have two or more. An empty group is left out."""
    repeated = pairable_sales(sales, last_month=last_month).filter(pl.col("home").is_duplicated())
    outcode = pl.col("postcode").str.split(" ").list.first()
    counts = repeated.group_by(outcode=outcode).len().sort("len", "outcode", descending=[True, False])
    busiest = sorted(counts["outcode"].head(_MOST_OUTCODES))
    in_areas = repeated.with_columns(area=pl.when(outcode.is_in(busiest)).then(outcode).otherwise(pl.lit(_OTHER_AREAS)))
    in_areas_and_in_all = pl.concat([in_areas, repeated.with_columns(area=pl.lit(ALL))])
    area_order = pl.col("area").cast(pl.Enum([*busiest, _OTHER_AREAS, ALL]))

    groups = []
    for grouping in _groupings():
        figures = in_areas_and_in_all.group_by("area", group=grouping).agg(
            sales=pl.len(), mean_price=pl.col("price").sum() / pl.len() / 100
        )
        groups += [SalesGroup(**row) for row in figures.sort("group", area_order).iter_rows(named=True)]
    return tuple(groups)


def _groupings() -> list[pl.Expr]:
    """Return, for each way of dividing the sales, the name of each sale's group."""
    type_names = {position: f"type: {name}" for position, name in enumerate(PROPERTY_TYPES)}
    first_year = pl.col("day").dt.year() // _YEARS_IN_A_PERIOD * _YEARS_IN_A_PERIOD
    return [
        pl.repeat(ALL, pl.len()),
        pl.col("freehold").replace_strict(_TENURE_NAMES, default="tenure: unknown"),
        pl.col("property_type").replace_strict(type_names, return_dtype=pl.String),
        pl.when("new_build").then(pl.lit("new")).otherwise(pl.lit("old")),
        pl.format("{}-{}", first_year, first_year + _YEARS_IN_A_PERIOD - 1),
    ]
