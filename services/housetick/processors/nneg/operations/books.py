"""Pricing an equity-release book from its tape."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.own_columns import own_columns_of, under_their_headings
from housetick.books.slicing.catalogue import suggesting
from housetick.books.working import thin_inputs
from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.cash_flows import CashFlows
from housetick.contracts.effective_value import EffectiveValue
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.filters import Condition
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees
from housetick.contracts.periods import parse_month
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import LoanQuery, Slice, SliceQuery
from housetick.market.market import Market
from housetick.processors.nneg.model.cash_flows import cash_flows
from housetick.processors.nneg.model.effective_value import Statement
from housetick.processors.nneg.model.later_dates import count_later, notes_on_later
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.views import BookView
from housetick.processors.nneg.operations.pricers import PricerRequest
from housetick.processors.nneg.readers.balance_sheet_file import balance_sheet_in
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.reading import RejectsHandler, Say, read_book, with_columns_named
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape

_ROW_IN_TAPE = "row"
"""A block sorts its loans, so this column remembers the order in which the tape had them."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PriceRequest:
    """A tape, and what to price it on."""

    tape: TapeRequest
    pricer: PricerRequest
    as_at: str | None = None
    """The month of the house prices. With none, it is the index's latest."""


class PricedTape:
    """A tape with its market and basis. It gives the totals, each loan's price, or the working of one loan."""

    def __init__(
        self, *, tape: Tape, market: Market, pricer: Pricer, as_at: str | None = None, day_is_chosen: bool = False
    ) -> None:
        self.tape = tape
        self._as_at = as_at
        self._day_is_chosen = day_is_chosen
        self._market = replace(market, day=pricer.day)
        self._pricer = pricer
        self._block = Block.of(tape.loans.with_row_index(_ROW_IN_TAPE))
        self._table = IndexTable(market, as_at=parse_month(as_at) if as_at else None, method=pricer.basis.index_method)
        if self._table.as_at is None:
            raise InputError(NO_PRICES)

    @cached_property
    def totals(self) -> Guarantees:
        return self._view().totals().of(self._block)

    def with_columns(self, names: Sequence[str], say: Say) -> "PricedTape":
        """Return it with any of the tape's own columns that have these names."""
        wider = with_columns_named(self.tape, names, say)
        if wider is None:
            return self
        return PricedTape(
            tape=wider, market=self._market, pricer=self._pricer, as_at=self._as_at, day_is_chosen=self._day_is_chosen
        )

    def loans(self, query: LoanQuery = LoanQuery(), *, stress: str = "") -> pl.DataFrame:
        """Return a row for each loan that a query picks. Unless it sorts them, they are in the order of the tape."""
        with suggesting([column.heading for column in self.tape.columns]):
            picker = self._view(stress).picker(query)
        return under_their_headings(picker.listed(self._block, unsorted_order=_ROW_IN_TAPE))

    def slice(self, query: SliceQuery, *, stress: str = "") -> Slice:
        with suggesting([column.heading for column in self.tape.columns]):
            return self._view(stress).sliced(query).of(self._block)

    def cash_flows(self, where: Sequence[Condition], *, stress: str = "") -> CashFlows:
        return cash_flows(self._view(stress), where).of(self._block)

    def effective_value(self, figures: BalanceSheet | Path, *, portfolio: str | None = None) -> EffectiveValue:
        """Return the statement on some figures, or on those that a TOML file has for a portfolio."""
        if isinstance(figures, BalanceSheet):
            return Statement(self._view(), figures).of(self._block)
        name, saved = balance_sheet_in(figures, portfolio=portfolio, day=self._pricer.day)
        return Statement(self._view(), saved.figures, saved_as=name).of(self._block)

    def saved_slice(self, name: str, definition: SliceDefinition) -> Slice:
        """Return a saved slice. If it names a basis, the tape must have been priced on that one."""
        if definition.basis not in ("", self._pricer.name):
            raise InputError(
                f'The slice "{name}" is on the basis "{definition.basis}", and the book is on "{self._pricer.name}".'
            )
        return definition.labelled(self.slice(definition.query, stress=definition.scenario), name)

    def _view(self, stress: str = "") -> BookView:
        return BookView(
            portfolio=self.tape.source,
            own_columns=own_columns_of(self.tape.loans),
            table=self._table,
            pricer=self._pricer,
            market=self._market,
            stress_name=stress,
            dates_are_chosen=self._day_is_chosen or bool(self._as_at),
        )

    def block_and_view(self) -> tuple[Block, BookView]:
        """Return the loans and what they are priced on, for a calculation that compares two books."""
        return self._block, self._view("")

    def explain(self, loan_id: str) -> ExplainedGuarantee:
        """Return one loan's price, year by year."""
        rows = self._block.find([loan_id])
        if not len(rows):
            raise NotFoundError(f'There is no loan "{loan_id}" in {self.tape.source}.')
        return self._view().explain(self._block.take(rows))

    def notes_on_dates(self) -> list[str]:
        """Return the totals' notes on what is later than a chosen day, for a caller that may never show the totals."""
        if not self._view().dates_are_chosen:
            return []
        day = self._pricer.day
        return notes_on_later(count_later(self._block, day), table=self._table, day=day)

    def notes_on_inputs(self) -> list[str]:
        """Return a sentence for each file that would improve the prices."""
        return thin_inputs(self._block, self._table, self._market)


def prepare(request: PriceRequest, say: Say, *, on_rejects: RejectsHandler) -> PricedTape:
    """Read a tape and what it is priced on. This is for a result that has its own note on loans with no price."""
    tape = read_book(request.tape, say, on_rejects=on_rejects, terms=EquityTerms(balance_date=request.pricer.day))
    pricer, market = request.pricer.read(say)
    priced = PricedTape(
        tape=tape, market=market, pricer=pricer, as_at=request.as_at, day_is_chosen=request.pricer.day_is_chosen
    )
    for note in priced.notes_on_inputs():
        say(note)
    return priced


def price(request: PriceRequest, say: Say, *, on_rejects: RejectsHandler) -> PricedTape:
    """Read a tape, price its guarantees, and say which loans have no price."""
    priced = prepare(request, say, on_rejects=on_rejects)
    for group in priced.totals.unpriced:
        say(f"{group.loans:,} loans of {group.balance:,.2f} have no price ({group.name}).")
    return priced
