"""Scoring the local index, and fitting its calibration, a year at a time and only ever on what had gone before.

Each year's resales are valued by an index that is fitted on the sales before the November before. So every error here
is out of sample. A year's corrections and bands are fitted on the errors that were known by that same November.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.loans import month_of
from housetick.books.resales import indexed_pairs
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.processors.portfolio.model.calibration import BandedValues, Calibration
from housetick.processors.portfolio.model.fitting import (
    FEWEST_PAIRS,
    USUAL_BANDS,
    arac_bands,
    bands_alone,
    fitted_for_homes,
)
from housetick.processors.portfolio.model.home_corrections import home_facts
from housetick.sales.local_index import local_index, one_blas_thread
from housetick.sales.rows import outcodes_of
from housetick.sales.walks import WalkSettings

FIRST_YEAR_SCORED = 2012
YEARS_BEFORE_SCORING = 4
"""A file is scored from its fifth year."""
_OCTOBER = 9

_YEAR = pl.col("day").dt.year()


def last_month_known(year: int) -> int:
    """Return the last month whose sales had all been registered when a year began."""
    return (year - 1) * 12 + _OCTOBER


def out_of_sample_pairs(sales: pl.DataFrame, table: IndexTable) -> pl.DataFrame:
    """Return the successive `indexed_pairs`, each valued by the local index that was known when its year began.

    `indexed` and `log_error` are then by the local index, and `plain` is the UK HPI's value. There is also a column for
    each of HomeFacts. A pair that the UK HPI does not reach has none of these.
    """
    pairs = indexed_pairs(sales, table, successive=True).rename({"indexed": "plain"})
    valued = pairs.drop_nulls("plain")
    if not valued.height:
        raise InputError("No home that the index reaches is resold.")
    by_month: list[pl.DataFrame] = []
    with one_blas_thread():
        for of_a_year in valued.with_columns(year=_YEAR).partition_by("year"):
            by_month += _valued_by_month(of_a_year, sales, table)
    in_order = pl.concat(by_month).sort("day", "postcode", "first_day", "first_price", "price")
    with_errors = in_order.with_columns(log_error=(pl.col("indexed") / pl.col("price")).log())
    return pl.concat([with_errors, pairs.filter(pl.col("plain").is_null())], how="diagonal")


def _valued_by_month(pairs: pl.DataFrame, sales: pl.DataFrame, table: IndexTable) -> Iterator[pl.DataFrame]:
    """Value one year's resales just as a book would be valued, with each first sale as the valuation."""
    last_month = last_month_known(pairs["year"][0])
    sales_index = local_index(sales, table, last_month=last_month, settings=WalkSettings())
    local_table = IndexTable(replace(table.market, sales_index=sales_index), method=IndexMethod.LOCAL)
    as_loans = pairs.with_columns(
        area_code=pl.lit(None, pl.String), valuation="first_price", valuation_date="first_day"
    )
    for (month,), of_a_month in as_loans.group_by(month_of("day")):
        homes = Block.of(of_a_month)
        months_table = local_table.for_month(month, of_a_month["area"].unique())
        yield homes.frame.select(
            *pairs.columns,
            indexed=homes.indexed(months_table).values,
            **home_facts(homes, months_table, sales_index)._asdict(),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalBacktest(Backtest):
    """Three rules: "plain" is the UK HPI, "local_index" is the local index alone, and "local" adds the corrections.

    `training` has every pair that is valued, including those of the years that are too early to be scored.
    """

    @classmethod
    def of_years(cls, sales: pl.DataFrame, table: IndexTable, *, first_year_by_outcode: Mapping[str, int]) -> Self:
        """`first_year_by_outcode` has the first year of the file that each outcode is in."""
        pairs = out_of_sample_pairs(sales, table)
        first_year = outcodes_of(pl.col("postcode")).replace_strict(first_year_by_outcode, return_dtype=pl.Int32)
        to_score = pairs.filter(_YEAR.ge(FIRST_YEAR_SCORED), _YEAR.ge(first_year + YEARS_BEFORE_SCORING))
        valued = to_score.drop_nulls("plain")
        if not valued.height:
            raise InputError(
                f"No resale can be scored. Those from {FIRST_YEAR_SCORED} on are, once their file has "
                f"{YEARS_BEFORE_SCORING} earlier years, and as far as the index goes. Give a longer run of sales."
            )
        return cls(
            pairs=valued,
            training=pairs.drop_nulls("plain"),
            table=table,
            split=None,
            unvalued_pairs=to_score.height - valued.height,
        )

    @property
    def is_local(self) -> bool:
        return True

    @cached_property
    def arac(self) -> Calibration:
        return arac_bands(_by_the_plain_rule(self.training))

    @cached_property
    def calibration(self) -> Calibration:
        """The calibration for use from now on, which is fitted on every year's errors."""
        return fitted_for_homes(self.training)

    @cached_property
    def values(self) -> dict[str, BandedValues]:
        return {
            "plain": _year_by_year(_by_the_plain_rule(self.pairs), _by_the_plain_rule(self.training), arac_bands),
            "local_index": _year_by_year(self.pairs, self.training, bands_alone),
            "local": _year_by_year(self.pairs, self.training, fitted_for_homes),
        }

    @property
    def pairs_without_a_fit(self) -> int:
        """The number of pairs that are scored with no corrections and the usual bands, for want of earlier errors."""
        years = self.pairs["year"].value_counts().rows()
        return sum(count for year, count in years if _known_by(year, self.training).height < FEWEST_PAIRS)


def _by_the_plain_rule(pairs: pl.DataFrame) -> pl.DataFrame:
    return pairs.with_columns(indexed="plain", log_error=(pl.col("plain") / pl.col("price")).log())


def _known_by(year: int, pairs: pl.DataFrame) -> pl.DataFrame:
    return pairs.filter(month_of("day") <= last_month_known(year))


def _year_by_year(
    pairs: pl.DataFrame, training: pl.DataFrame, fit: Callable[[pl.DataFrame], Calibration]
) -> BandedValues:
    """Correct and band each year's pairs, which are in order of resale, by a fit to the errors before it."""
    by_year = []
    for of_a_year in pairs.partition_by("year"):
        known = _known_by(of_a_year["year"][0], training)
        calibration = fit(known) if known.height >= FEWEST_PAIRS else USUAL_BANDS
        by_year.append(calibration.applied_to(of_a_year))
    return BandedValues._make(np.concatenate(columns) for columns in zip(*by_year, strict=True))
