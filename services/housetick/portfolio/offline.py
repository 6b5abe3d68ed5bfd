"""Valuing a book against a market with no broker: what the file command and `housetick.value` both run."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.working import thin_inputs
from housetick.errors import InputError, NotFoundError
from housetick.market.market import Market
from housetick.market.periods import parse_month
from housetick.portfolio.loan_values import explain_loan, loan_values
from housetick.portfolio.model import partial_sums, summarise
from housetick.portfolio.records import ExplainedLoan, PortfolioSettings, Valuation


@dataclass(frozen=True, eq=False)
class ValuedBook:
    name: str
    block: Block
    table: IndexTable
    market: Market
    settings: PortfolioSettings

    @cached_property
    def totals(self) -> Valuation:
        sums = partial_sums(self.block, self.table, self.settings)
        return summarise(sums, self.settings, self.name, 0, self.table.as_at)

    def loans(self) -> pl.DataFrame:
        """In the order of the tape."""
        return loan_values(self.block, self.table)[np.argsort(self.block.column("row"))]

    def explain(self, loan_id: str) -> ExplainedLoan:
        if not len(self.block.find([loan_id])):
            raise NotFoundError(f'There is no loan "{loan_id}" in {self.name}.')
        return explain_loan(self.block, loan_id, self.table, self.market)

    def warnings(self) -> list[str]:
        totals, found = self.totals, []
        if totals.unvalued_loans:
            reasons = ", ".join(f"{split.name}: {split.loans:,}" for split in totals.unvalued)
            found.append(
                f"{totals.unvalued_loans:,} loans of {totals.unvalued_balance:,.2f} have no value ({reasons})."
            )
        return [*found, *thin_inputs(self.block, self.table, self.market)]


def value_book(
    name: str,
    loans: pl.DataFrame,
    market: Market,
    as_at: str | None = None,
    shock_pct: float = 0.0,
    settings: PortfolioSettings = PortfolioSettings(),
) -> ValuedBook:
    if not (math.isfinite(shock_pct) and -100 < shock_pct <= 1000):
        raise InputError(f"A shock of {shock_pct:g}% is not above -100 and at most 1000. A fall is negative: -20.")
    table = IndexTable(market, parse_month(as_at) if as_at else None, shock_pct / 100)
    if table.as_at is None:
        raise InputError(NO_PRICES)
    return ValuedBook(name, Block.of(loans.with_row_index("row")), table, market, settings)
