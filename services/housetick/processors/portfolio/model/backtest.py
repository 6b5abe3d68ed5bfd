"""Scoring indexed values against the prices that homes were resold for."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import polars as pl

from housetick.books.indexing import IndexTable
from housetick.books.loans import month_of
from housetick.books.resales import indexed_pairs
from housetick.contracts.errors import InputError
from housetick.contracts.periods import month_label, parse_month
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.calibration import Calibration, arac_bands, fitted

_HOLDS = (2, 5, 10, 15, 20)


@dataclass(frozen=True, slots=True)
class Score:
    """The total error is the sum of values over the sum of prices, less one."""

    name: str
    pairs: int
    total_error_pct: float
    median_error_pct: float
    within_10_pct: float
    sd_log_error: float
    coverage_68_pct: float
    coverage_95_pct: float


@dataclass(frozen=True, eq=False)
class Backtest:
    pairs: pl.DataFrame
    """Those that are scored."""
    training: pl.DataFrame
    split: str | None
    unvalued_pairs: int

    @classmethod
    def of(cls, sales: pl.DataFrame, table: IndexTable, split: str | None = None) -> Self:
        """With a split, nothing from that month on is seen by the fit: earlier sales are paired among themselves."""
        pairs = indexed_pairs(sales, table)
        month = parse_month(split) if split else None
        scored = pairs if month is None else pairs.filter(month_of("day") >= month)
        training = pairs if month is None else indexed_pairs(sales, table, before=month)
        valued, training = scored.drop_nulls("indexed"), training.drop_nulls("indexed")
        if not valued.height:
            raise InputError(f"No home that the index reaches is resold{f' from {split} on' if split else ''}.")
        if not training.height:
            raise InputError(f"No home is resold before {split}, so there is nothing to fit. Give a later split.")
        return cls(valued, training, month_label(month) if month else None, scored.height - valued.height)

    @cached_property
    def arac(self) -> Calibration:
        return arac_bands(self.training)

    @cached_property
    def calibration(self) -> Calibration:
        return fitted(self.training)

    @cached_property
    def values(self) -> dict[str, Floats]:
        """By rule, as `Calibration.applied` gives them. A calibration is scored only on sales that it has not seen."""
        rules = {"plain": self.arac} | ({"calibrated": self.calibration} if self.split else {})
        return {name: rule.applied_to(self.pairs) for name, rule in rules.items()}

    def score(self, rule: str, name: str = "", rows: Ints | slice = slice(None)) -> Score:
        value, lowest, low, high, highest = self.values[rule][:, rows]
        prices = self.pairs["price"].to_numpy()[rows]
        errors = np.abs(value / prices - 1)
        shares = (errors <= 0.1, (low <= prices) & (prices <= high), (lowest <= prices) & (prices <= highest))
        near, inner, outer = (100 * float(each.mean()) for each in shares)
        total, spread = 100 * float(value.sum() / prices.sum() - 1), float(np.log(value / prices).std())
        return Score(name or rule, len(prices), total, 100 * float(np.median(errors)), near, spread, inner, outer)

    def splits(self, rule: str) -> dict[str, list[Score]]:
        holds = pl.Series([f"{low} to {high}" for low, high in pairwise((0, *_HOLDS))] + [f"{_HOLDS[-1]} or more"])
        order = np.searchsorted(_HOLDS, self.pairs["years"].to_numpy(), side="right")
        groups = self.pairs.select(
            years_held=holds.gather(order),
            type=pl.Series(list(map(str, PROPERTY_TYPES))).gather(self.pairs["property_type"]),
            first_sale=pl.when("new_build").then(pl.lit("new build")).otherwise(pl.lit("existing")),
            resale_year=pl.col("day").dt.year().cast(pl.String),
            area="area",
            order=pl.Series(order),
        ).with_row_index()
        found = {}
        for by in groups.columns[1:-1]:
            parts = groups.sort("order" if by == "years_held" else by).group_by(by, maintain_order=True).agg("index")
            found[by] = [self.score(rule, name, np.array(rows)) for name, rows in parts.rows()]
        return found
