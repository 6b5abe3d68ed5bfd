"""Loans in force: brought up to the day, indexed, and priced."""

from enum import IntEnum
from functools import cached_property

import numpy as np
import polars as pl

from housetick.books.block import REGION_NAMES, Block
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.loans import month_of
from housetick.contracts.loans import DAYS_A_YEAR
from housetick.contracts.nneg import ExitYear
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import NO_STRESS, Stress
from housetick.processors.nneg.model.exits import NOBODY, life
from housetick.processors.nneg.model.kernel import FIGURES, Loans
from housetick.processors.nneg.model.pricing import Couples, Pricer

NAMES = ("guarantee_cost", "loan_value", "delta", "vega", "rate_sensitivity", "deferment_sensitivity")
_UNITS = np.array([1, 1, 0.01, 0.01, 0.01, 0.01])


class Unpriced(IntEnum):
    """Why a loan has no price."""

    PRICED = 0
    NO_VALUATION = 1
    NO_INDEX = 2
    NO_CURVE = 3
    NO_INDEX_LINKED_BASIS = 4

    @property
    def label(self) -> str:
        return self.name.lower() if self else ""


class InForce:
    def __init__(self, block: Block, table: IndexTable, pricer: Pricer) -> None:
        self.block, self.pricer, self.indexed = block, pricer, block.indexed(table)
        day = pl.lit(pricer.day) if pricer.day else pl.col("balance_date")

        def years_since(column: str) -> Floats:
            return block.frame.select((day - pl.col(column)).dt.total_days() / DAYS_A_YEAR).to_series().to_numpy()

        self.ages = np.rint([years_since("born_1"), years_since("born_2")])
        """At the nearest birthday. NaN where there is no second life."""
        self._since_valuation = np.fmax(years_since("valuation_date"), 0)
        self._linked, owed, indexable = block.column("linked"), block.column("balance"), self.indexed.valued
        if self._linked.any():
            as_homes = block.frame.with_columns(valuation="balance", month=month_of("balance_date").cast(pl.UInt16))
            followed = Block(as_homes, block.places).indexed(table)
            owed = np.where(self._linked & followed.valued & (owed > 0), followed.values, owed)
            indexable = indexable & (followed.valued | ~self._linked)
        self.balances = owed / 100 * (1 + block.column("rate")) ** np.maximum(years_since("balance_date"), 0)
        reasons = {
            Unpriced.NO_VALUATION: self.indexed.levels == IndexLevel.NO_VALUATION,
            Unpriced.NO_INDEX: ~indexable,
            Unpriced.NO_CURVE: np.full(len(block), pricer.curve is None),
            Unpriced.NO_INDEX_LINKED_BASIS: self._linked & (pricer.basis.index_linked is None),
        }
        self.unpriced = np.select(list(reasons.values()), list(map(int, reasons)))
        self.priced = self.unpriced == Unpriced.PRICED

    def _lives(self, number: int) -> Ints:
        ages, (female, in_care) = (
            self.ages[number - 1],
            (self.block.optional(f"{name}_{number}", False) for name in ("female", "in_care")),
        )
        return np.where(np.isnan(ages), NOBODY, life(np.nan_to_num(ages), female, in_care))

    @cached_property
    def loans(self) -> tuple[Loans, Couples]:
        couples, rows = Couples.of(self._lives(1), self._lives(2))
        drawdown, undrawn = (self.block.column(name) / 100 for name in ("drawdown", "undrawn"))
        terms = self.block.column("rate"), self._linked, drawdown, undrawn, self._since_valuation
        columns = (self.indexed.values / 100, self.balances, *terms, rows)
        return Loans._make(column[self.priced] for column in columns), couples

    @cached_property
    def _in_force(self) -> Floats:
        return self.pricer.in_force(self.loans[1])

    def figures(self, stress: Stress = NO_STRESS) -> Floats:
        """A column for each of NAMES, in pounds. Zero for a loan with no price."""
        figures = np.zeros((len(self.block), FIGURES))
        if self.priced.any():
            loans, couples = self.loans
            own_exits = stress.mortality_pct or stress.prepayment_pct
            in_force = self.pricer.in_force(couples, stress) if own_exits else self._in_force
            figures[self.priced] = self.pricer.prices(loans, in_force, stress) * _UNITS
        return figures

    def year_by_year(self) -> tuple[ExitYear, ...]:
        """For a block of one loan."""
        return self.pricer.year_by_year(self.loans[0], self._in_force) if self.priced[0] else ()

    def frame(self) -> pl.DataFrame:
        """A row for each loan, in the block's order."""
        values = np.where(self.indexed.valued, self.indexed.values / 100, np.nan)
        figures = np.where(self.priced[:, None], self.figures(), np.nan)
        columns = {
            "loan_id": self.block.frame["loan_id"],
            "age": np.nanmin(self.ages, axis=0).astype(np.int64),
            "region": pl.Series(REGION_NAMES).gather(self.indexed.regions),
            "balance": self.balances.round(2),
            "indexed_value": values,
            "ltv_pct": self.balances * 100 / values,
            **{name: column.round(2) + 0.0 for name, column in zip(NAMES, figures.T, strict=True)},
            "unpriced": pl.Series([reason.label or None for reason in Unpriced]).gather(self.unpriced),
        }
        return pl.DataFrame(columns, nan_to_null=True)
