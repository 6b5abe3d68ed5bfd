"""The regulatory value of each home, which is held until the index falls far enough, or enough years pass."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.periods import Frequency
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit.inputs import CreditInputs
from housetick.processors.portfolio.model.credit.value_steps import path_of_each_home, trigger_of, value_steps


class Source(IntEnum):
    """Where a regulatory value comes from: the tape's valuation, or the index, for one of two reasons."""

    TAPE = 0
    AGE = 1
    FALL = 2


class HeldValues(NamedTuple):
    """Each array has a cell for each home, and means nothing for one that is not `known`. Money is in pence."""

    known: Flags
    valuations: Floats
    """The tape's."""
    indexed: Floats
    """Today's indexed value."""
    values: Floats
    """The regulatory value of the whole home."""
    months: Ints
    """The month in which that was set."""
    sources: NDArray[Any]
    growth: Floats
    """The growth of the index since then."""
    due_months: Ints
    """The month in which the next value is needed, if the index does not fall first."""
    overdue: Flags
    """Marks the homes whose `due_months` has come, which can be only if the index does not supply values."""

    def take(self, rows: Ints | Flags) -> "HeldValues":
        return HeldValues._make(column[rows] for column in self)

    def triggered_by(self, factors: Floats | float, settings: CreditSettings) -> Flags:
        """Mark the homes that would need a new value if prices were now multiplied by these factors."""
        return np.asarray(self.known & ~self.overdue & (self.growth * factors < trigger_of(settings)))

    def after_move(self, factors: Floats | float, settings: CreditSettings, *, month: int) -> "HeldValues":
        """Return the values after prices move at once. A home that is triggered is valued as the index has it."""
        triggered = self.triggered_by(factors, settings)
        indexed = self.indexed * factors
        return self._replace(
            indexed=indexed,
            values=np.where(triggered, _supplied(indexed, self.valuations, settings), self.values),
            months=np.where(triggered, month, self.months),
            sources=np.where(triggered, Source.FALL, self.sources),
            growth=np.where(triggered, 1.0, self.growth * factors),
            due_months=np.where(triggered, self.due_months - self.months + month, self.due_months),
        )


def _supplied(indexed: Floats, valuations: Floats, settings: CreditSettings) -> Floats:
    values = indexed if settings.index_may_raise_value else np.minimum(indexed, valuations)
    return np.asarray(np.maximum(np.rint(values), 1))


def month_of_values(table: IndexTable, inputs: CreditInputs) -> int:
    """Return the month to which values are worked forward. Years pass by the day, though the index is behind it."""
    return max(table.as_at or 0, Frequency.MONTHLY.ordinal(inputs.day))


def _is_large(homes: Block, settings: CreditSettings) -> Flags:
    return np.asarray(homes.column("balance") > round(settings.large_loan * 100))


def held_values(homes: Block, table: IndexTable, inputs: CreditInputs) -> HeldValues:
    """Work each home's value forward from the tape's valuation. The table's own shock is a last move, at once."""
    settings = inputs.settings
    indexed = homes.indexed(table)
    valuations = homes.column("valuation").astype(np.float64)
    growth = np.where(indexed.valued, indexed.factors / (1 + table.shock), 1.0)
    valuation_months = homes.column("month").astype(np.int64)
    is_large = _is_large(homes, settings)
    months_held = np.where(is_large, settings.large_loan_years, settings.revalue_years) * 12
    held = HeldValues(
        known=indexed.valued,
        valuations=valuations,
        indexed=valuations * growth,
        values=np.maximum(valuations, 1),
        months=valuation_months,
        sources=np.full(len(homes), Source.TAPE),
        growth=growth,
        due_months=valuation_months + months_held,
        overdue=np.zeros(len(homes), np.bool_),
    )
    if table.as_at is None or not len(homes):
        return held

    this_month = month_of_values(table, inputs)
    steps = value_steps(table, settings, to_month=this_month)
    month_count, path_count = steps.prices.shape
    paths = path_of_each_home(homes, indexed, table)
    starts = np.clip(valuation_months - steps.first_month, 0, month_count - 1)
    cells = starts * path_count + paths
    usual = steps.of_usual_loans
    large = steps.of_large_loans

    def of_each_home(of_usual_loans: NDArray[Any], of_large_loans: NDArray[Any]) -> NDArray[Any]:
        """Look each home up, by its month and its path, in the table for its size of loan."""
        by_home: NDArray[Any] = of_usual_loans.take(cells)
        by_home[is_large] = of_large_loans.take(cells[is_large])
        return by_home

    if settings.index_supplies_value:
        lasts = of_each_home(usual.last_months, large.last_months).astype(np.int64)
        has_stepped = held.known & (lasts > starts)
        since_then = steps.prices[-1].take(paths) / steps.prices.take(lasts * path_count + paths)
        growth = np.where(has_stepped, since_then, growth)
        months = np.where(has_stepped, lasts + steps.first_month, valuation_months)
        reasons = np.where(of_each_home(usual.last_is_a_fall, large.last_is_a_fall), Source.FALL, Source.AGE)
        held = held._replace(
            values=np.where(has_stepped, _supplied(held.indexed / growth, valuations, settings), held.values),
            months=months,
            sources=np.where(has_stepped, reasons, Source.TAPE),
            growth=growth,
            due_months=months + months_held,
        )
    else:
        needed_in = of_each_home(usual.next_months, large.next_months).astype(np.int64) + steps.first_month
        overdue = held.known & (needed_in <= this_month)
        held = held._replace(overdue=overdue, due_months=np.where(overdue, needed_in, held.due_months))
    return held.after_move(1 + table.shock, settings, month=this_month) if table.shock else held


class ValueStep(NamedTuple):
    """One new regulatory value of a home, or the need for one."""

    month: int
    source: Source
    growth: float
    """The growth of the index since the value before."""
    indexed: float
    """The indexed value in that month."""
    value: float
    """The regulatory value that it gives."""


def steps_of_one_home(home: Block, table: IndexTable, inputs: CreditInputs) -> list[ValueStep]:
    """List each time that a valued home has needed a new value. If the index supplies none, only the first."""
    settings = inputs.settings
    table_of_steps = value_steps(table, settings, to_month=month_of_values(table, inputs))
    steps = table_of_steps.of_large_loans if _is_large(home, settings)[0] else table_of_steps.of_usual_loans
    indexed = home.indexed(table)
    path = path_of_each_home(home, indexed, table)[0]
    prices = table_of_steps.prices[:, path]
    valuation = home.column("valuation").astype(np.float64)
    indexed_today = valuation * indexed.factors / (1 + table.shock)

    listed: list[ValueStep] = []
    month = min(int(home.column("month")[0]) - table_of_steps.first_month, len(prices) - 1)
    while (next_month := int(steps.next_months[month, path])) < len(prices):
        indexed_then = indexed_today * prices[next_month] / prices[-1]
        step = ValueStep(
            month=next_month + table_of_steps.first_month,
            source=Source.FALL if steps.next_is_a_fall[month, path] else Source.AGE,
            growth=prices[next_month] / prices[month],
            indexed=round(indexed_then[0]),
            value=_supplied(indexed_then, valuation, settings)[0],
        )
        listed.append(step)
        month = next_month
    return listed if settings.index_supplies_value else listed[:1]
