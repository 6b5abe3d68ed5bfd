"""Scoring indexed values against the prices that homes were resold for.

There are two rules. The "plain" one is the indexed value with ARAC's bands, and the "calibrated" one is our own fit.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.area_names import area_label
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.loans import month_of
from housetick.books.resales import indexed_pairs
from housetick.contracts.errors import InputError
from housetick.contracts.periods import month_label, parse_month
from housetick.contracts.regions import REGIONS
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.series import Ints
from housetick.processors.portfolio.model.calibration import BandedValues, Calibration
from housetick.processors.portfolio.model.fitting import arac_bands, fitted

_YEARS_HELD_EDGES = (2, 5, 10, 15, 20)
_NEAR = 0.1
"""The largest error that counts towards `within_10_pct`."""


class Grouping(StrEnum):
    """The ways in which the pairs can be divided, to be scored group by group."""

    REGION = "region"
    AREA = "area"
    OUTCODE = "outcode"
    INDEX_LEVEL = "index_level"
    YEARS_HELD = "years_held"
    TYPE = "type"
    FIRST_SALE = "first_sale"
    RESALE_YEAR = "resale_year"


_GROUPINGS_WITH_AN_ORDER = (Grouping.INDEX_LEVEL, Grouping.YEARS_HELD)
"""As text, "county" would come before "district", and "10 to 15" before "2 to 5"."""


@dataclass(frozen=True, slots=True)
class Score:
    """How well a rule valued some repeat sales.

    The total error is the sum of the values over the sum of the prices, less one. A band's coverage is the share of
    the prices that fell inside it.
    """

    name: str
    pairs: int
    total_error_pct: float
    median_error_pct: float
    within_10_pct: float
    sd_log_error: float
    coverage_68_pct: float
    coverage_95_pct: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """Repeat sales, with the rules that are fitted to them and the scores of those rules."""

    pairs: pl.DataFrame
    """The repeat sales that are scored."""
    training: pl.DataFrame
    """The repeat sales that are fitted. With no split, they are the same."""
    table: IndexTable
    split: str | None
    unvalued_pairs: int
    """The number of repeat sales that would be scored if the index reached them."""

    @classmethod
    def of(cls, sales: pl.DataFrame, table: IndexTable, split: str | None = None) -> Self:
        """Pair the sales. With a split, the fit sees only earlier sales, which are paired among themselves."""
        to_score = training = indexed_pairs(sales, table)
        split_label = None
        if split:
            month = parse_month(split)
            split_label = month_label(month)
            to_score = to_score.filter(month_of("day") >= month)
            training = indexed_pairs(sales, table, before=month)

        valued = to_score.drop_nulls("indexed")
        if not valued.height:
            when = f" from {split} on" if split else ""
            raise InputError(f"No home that the index reaches is resold{when}.")
        training = training.drop_nulls("indexed")
        if not training.height:
            raise InputError(f"No home is resold before {split}, so there is nothing to fit. Give a later split.")
        return cls(
            pairs=valued,
            training=training,
            table=table,
            split=split_label,
            unvalued_pairs=to_score.height - valued.height,
        )

    @property
    def is_local(self) -> bool:
        """Whether it scores the local index."""
        return False

    @cached_property
    def arac(self) -> Calibration:
        return arac_bands(self.training)

    @cached_property
    def calibration(self) -> Calibration:
        return fitted(self.training)

    @cached_property
    def values(self) -> dict[str, BandedValues]:
        """The values that each rule gives. A calibration is scored only on sales that it has not seen."""
        values = {"plain": self.arac.applied_to(self.pairs)}
        if self.split:
            values["calibrated"] = self.calibration.applied_to(self.pairs)
        return values

    def scores(self) -> list[Score]:
        """Score each rule on all the pairs."""
        return [self.score(rule) for rule in self.values]

    def score(self, rule: str, *, name: str = "", rows: Ints | slice = slice(None)) -> Score:
        """Score a rule on some of the pairs. The score takes the rule's name unless it is given one."""
        banded = BandedValues._make(column[rows] for column in self.values[rule])
        prices = self.pairs["price"].to_numpy()[rows]
        errors = np.abs(banded.value / prices - 1)
        return Score(
            name=name or rule,
            pairs=len(prices),
            total_error_pct=100 * float(banded.value.sum() / prices.sum() - 1),
            median_error_pct=100 * float(np.median(errors)),
            within_10_pct=_percent_true(errors <= _NEAR),
            sd_log_error=float(np.log(banded.value / prices).std()),
            coverage_68_pct=_percent_true((banded.low_68 <= prices) & (prices <= banded.high_68)),
            coverage_95_pct=_percent_true((banded.low_95 <= prices) & (prices <= banded.high_95)),
        )

    def breakdowns(self, rule: str) -> dict[str, list[Score]]:
        """Score a rule on each group of the pairs, for each way of grouping them."""
        return {grouping: self.scores_by(grouping, rule) for grouping in Grouping}

    def scores_by(self, grouping: Grouping, rule: str) -> list[Score]:
        """Score a rule on each group of the pairs."""
        order = f"{grouping}_position" if grouping in _GROUPINGS_WITH_AN_ORDER else grouping
        groups = self._labels.sort(order, "rows").group_by(grouping, maintain_order=True).agg("rows")
        return [self.score(rule, name=name, rows=np.array(rows)) for name, rows in groups.rows()]

    @cached_property
    def _labels(self) -> pl.DataFrame:
        return _labelled(self.pairs, self.table.market)


def _percent_true(flags: NDArray[np.bool_]) -> float:
    return 100 * float(flags.mean())


def _labelled(pairs: pl.DataFrame, market: Market) -> pl.DataFrame:
    """Return the row number of each pair, and the name of its group in each Grouping."""
    years_held_names = [f"{low} to {high}" for low, high in pairwise((0, *_YEARS_HELD_EDGES))]
    years_held_names.append(f"{_YEARS_HELD_EDGES[-1]} or more")
    years_held_positions = np.searchsorted(_YEARS_HELD_EDGES, pairs["years"].to_numpy(), side="right")
    type_names = pl.Series([str(property_type) for property_type in PROPERTY_TYPES])
    labels = pairs.select(
        years_held=pl.Series(years_held_names).gather(years_held_positions),
        years_held_position=pl.Series(years_held_positions),
        type=type_names.gather(pairs["property_type"]),
        first_sale=pl.when("new_build").then(pl.lit("new build")).otherwise(pl.lit("existing")),
        resale_year=pl.col("day").dt.year().cast(pl.String),
        region=pl.col("region").replace_strict(REGIONS, default="Unknown"),
        area=pl.col("area").replace({area: area_label(area, market) for area in pairs["area"].unique()}),
        outcode=pl.col("postcode").str.extract(r"^(\S+)"),
        index_level="index_level",
        index_level_position=pl.col("index_level").replace_strict({level.label: int(level) for level in IndexLevel}),
    )
    return labels.with_row_index("rows")
