"""A book and a market in memory, and everything that can be asked of them with no broker."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.loans import with_rates_dated
from housetick.books.own_columns import own_columns_of, stored_name, under_their_headings
from housetick.books.slicing.catalogue import suggesting
from housetick.books.working import thin_inputs
from housetick.contracts.bridges import AskedBridge, AskedEnd, Bridge, BridgeQuery
from housetick.contracts.choices import BookKind, IndexMethod
from housetick.contracts.credit import Credit, ExplainedCredit
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.headlines import INDEXED_BACK_MEASURES, Headlines
from housetick.contracts.periods import month_label, parse_month
from housetick.contracts.portfolio import ExplainedLoan, Movement, Valuation
from housetick.contracts.risk import BreakingPoint, Risk, Scenario, ValueBands, View, WhatIf
from housetick.contracts.slices import Slice
from housetick.contracts.trends import IndexedBack, months_up_to
from housetick.market.freshness import days_by_source
from housetick.market.market import Market
from housetick.processors.portfolio.model import calculations, views
from housetick.processors.portfolio.model.bridge import MortgageBridge, worst_years_at_one_end
from housetick.processors.portfolio.model.credit.inputs import CreditInputs
from housetick.processors.portfolio.model.credit.totals import credit
from housetick.processors.portfolio.model.credit.working import explain_credit
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_working import explain_loan
from housetick.processors.portfolio.model.movement import ValueMovement
from housetick.processors.portfolio.model.value_bands import value_band_sums, value_bands_from
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.processors.portfolio.readers.five_areas import five_areas
from housetick.readers.tapes.own_columns import headings_called

NO_VERSION = 0
"""The version of a result that comes from files, and not from the journal."""
_TAPE_ROW = "row"
"""The column that keeps each loan's position on the tape, because a block has an order of its own."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ValuedBook:
    """A book with its inputs. Each figure is worked out when it is asked for, as a worker would work it out."""

    block: Block
    inputs: ValuationInputs
    cut_off: date | None = None
    """The day of its tape, to which the loans' rates belong."""
    headings: Sequence[str] = ()
    """The headings of its tape, which an error can suggest."""
    unlisted: frozenset[str] = frozenset()
    """The own columns that are held only for limits and scenarios. A list of loans has them only if it names them."""

    @cached_property
    def totals(self) -> Valuation:
        return calculations.valuation(self.inputs, version=NO_VERSION).of(self.block)

    @cached_property
    def risk(self) -> Risk:
        return calculations.risk(self.inputs, version=NO_VERSION).of(self.block)

    @cached_property
    def bands(self) -> ValueBands | None:
        """The error bands of `risk`, without the cost of its scenarios. There are none without a calibration."""
        calibration = self.inputs.calibration
        if calibration is None:
            return None
        sums = value_band_sums(self.block.homes, self.inputs, calibration)
        return value_bands_from(sums, self.inputs.settings.calibration_in_use)

    def with_loans(self, loans: pl.DataFrame) -> "ValuedBook":
        """Return other loans, or the same with other columns, set against the same prices and definitions."""
        inputs = replace(self.inputs, own_columns=own_columns_of(loans))
        return replace(self, block=_block_of(loans, self.cut_off), inputs=inputs)

    def with_credit_on(self, day: date) -> "ValuedBook":
        """Return the book with its credit figures as they were on a day, at that day's interest rates."""
        credit_inputs = CreditInputs.of(self.inputs.credit.settings, replace(self.inputs.market, day=day), day=day)
        return replace(self, inputs=replace(self.inputs, credit=credit_inputs))

    def what_if(self, view: View) -> WhatIf:
        return calculations.what_if(self.inputs, view, version=NO_VERSION).of(self.block)

    def credit(self, supposing: Scenario | None = None) -> Credit:
        return credit(self.inputs, version=NO_VERSION, supposing=supposing).of(self.block)

    def breaking_points(self) -> list[BreakingPoint]:
        return list(calculations.reverse_stress(self.inputs).of(self.block).limits)

    def since(self, earlier: "ValuedBook") -> Movement:
        """Explain how the value has moved from that of an earlier book, market or month."""
        movement = ValueMovement(old_inputs=earlier.inputs, inputs=self.inputs)
        return movement.of(old_block=earlier.block, block=self.block)

    def bridge(self, earlier: "ValuedBook", query: BridgeQuery) -> Bridge:
        """Explain how some measures have moved from those of an earlier book, market, month or set of definitions."""
        asked = AskedBridge(
            query=query,
            opening=AskedEnd(worst_years=worst_years_at_one_end(earlier.inputs, query).of(earlier.block)),
            closing=AskedEnd(worst_years=worst_years_at_one_end(self.inputs, query).of(self.block)),
        )
        bridge = MortgageBridge(asked, old_inputs=earlier.inputs, inputs=self.inputs)
        return bridge.of(old_block=earlier.block, block=self.block)

    def indexed_back(self, months: int) -> IndexedBack:
        """Value the same loans at the house prices of so many months, which end with the as-at month."""
        table = self.inputs.table
        assert table.as_at is not None
        rows = []
        for month in months_up_to(table.as_at, months):
            try:
                inputs = replace(self.inputs, table=table.for_month(month, {*table.geography.codes, *table.areas}))
                headlines = Headlines.of_valuation(calculations.valuation(inputs, version=NO_VERSION).of(self.block))
            except InputError as before_the_index:
                headlines = Headlines.missing(before_the_index)
            rows.append(headlines.indexed_back_row(month_label(month), BookKind.MORTGAGE))
        return IndexedBack(
            portfolio=self.inputs.portfolio,
            kind=BookKind.MORTGAGE,
            version=NO_VERSION,
            measures=INDEXED_BACK_MEASURES[BookKind.MORTGAGE],
            rows=tuple(rows),
        )

    def loans(self, view: View = View(), *, of_credit: bool = False) -> pl.DataFrame:
        """Return the figures of the loans that a view picks. Unless it sorts them, they are in the tape's order."""
        with suggesting(self.headings):
            picker = views.picker(self.inputs, self._with_worst_years(view), of_credit=of_credit)
        named = {heading for name in view.loans.columns_named for heading in headings_called(name, list(self.unlisted))}
        listed = picker.listed(self.block, unsorted_order=_TAPE_ROW)
        return under_their_headings(listed.drop(map(stored_name, self.unlisted - named)))

    def slice(self, view: View) -> Slice:
        with suggesting(self.headings):
            return views.sliced(self.inputs, self._with_worst_years(view), version=NO_VERSION).of(self.block)

    def _with_worst_years(self, view: View) -> View:
        return replace(view, worst_years=views.worst_years(self.inputs, view).of(self.block))

    def explain(self, loan_id: str) -> ExplainedLoan:
        self._check_holds(loan_id)
        return explain_loan(self.block, loan_id, inputs=self.inputs, market=self.inputs.table.market)

    def explain_credit(self, loan_id: str) -> ExplainedCredit:
        self._check_holds(loan_id)
        return explain_credit(self.block, loan_id, inputs=self.inputs)

    def _check_holds(self, loan_id: str) -> None:
        if not len(self.block.find([loan_id])):
            raise NotFoundError(f'There is no loan "{loan_id}" in {self.inputs.portfolio}.')

    def warnings(self) -> list[str]:
        """Return what a user should know before trusting the totals."""
        totals = self.totals
        warnings = []
        if totals.unvalued_loans:
            reasons = ", ".join(f"{split.name}: {split.loans:,}" for split in totals.unvalued)
            warnings.append(
                f"{totals.unvalued_loans:,} loans of {totals.unvalued_balance:,.2f} have no value ({reasons})."
            )
        warnings += totals.notes
        warnings += thin_inputs(self.block, self.inputs.table, self.inputs.table.market)
        return warnings


def value_book(
    name: str,
    loans: pl.DataFrame,
    market: Market,
    *,
    as_at: str | None = None,
    shock_pct: float = 0.0,
    defined: Defined | None = None,
    day: date | None = None,
    cut_off: date | None = None,
) -> ValuedBook:
    """Set some loans against a market. Their valuations are aged to `day`, or else to the as-at month."""
    if not (math.isfinite(shock_pct) and -100 < shock_pct <= 1000):
        raise InputError(f"A shock of {shock_pct:g}% is not above -100 and at most 1000. A fall is negative: -20.")
    defined = defined or Defined()
    market = replace(market, day=day, lags=days_by_source(defined.market_lags))
    month = parse_month(as_at) if as_at else None

    def table_by(method: IndexMethod) -> IndexTable:
        return IndexTable(market, as_at=month, shock=shock_pct / 100, method=method)

    inputs = ValuationInputs.of(
        name,
        definitions=defined,
        five_areas=five_areas,
        table_by=table_by,
        day=day,
        market=market,
        own_columns=own_columns_of(loans),
        cut_off=cut_off,
    )
    if inputs.table.as_at is None:
        raise InputError(NO_PRICES)
    return ValuedBook(block=_block_of(loans, cut_off), inputs=inputs, cut_off=cut_off)


def _block_of(loans: pl.DataFrame, cut_off: date | None) -> Block:
    return Block.of(with_rates_dated(loans, cut_off).with_row_index(_TAPE_ROW))
