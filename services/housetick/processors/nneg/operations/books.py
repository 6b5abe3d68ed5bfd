"""Pricing an equity-release book from its tape."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.own_columns import own_columns_of, under_their_headings
from housetick.books.working import thin_inputs
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees
from housetick.contracts.periods import parse_month
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import LoanQuery, Slice, SliceQuery
from housetick.market.market import Market
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.totals import explain_guarantee, partial_sums, summarise
from housetick.processors.nneg.model.views import BookView
from housetick.processors.nneg.operations.pricers import PricerRequest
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

    def __init__(self, *, tape: Tape, market: Market, pricer: Pricer, as_at: str | None = None) -> None:
        self.tape = tape
        self._as_at = as_at
        self._market = replace(market, day=pricer.day)
        self._pricer = pricer
        self._block = Block.of(tape.loans.with_row_index(_ROW_IN_TAPE))
        self._table = IndexTable(market, as_at=parse_month(as_at) if as_at else None)
        if self._table.as_at is None:
            raise InputError(NO_PRICES)

    @cached_property
    def totals(self) -> Guarantees:
        sums = partial_sums(self._block, self._table, self._pricer)
        return summarise(sums, portfolio=self.tape.source, pricer=self._pricer, table=self._table, market=self._market)

    def with_columns(self, names: Sequence[str]) -> "PricedTape":
        """Return it with any of the tape's own columns that have these names."""
        wider = with_columns_named(self.tape, names)
        if wider is None:
            return self
        return PricedTape(tape=wider, market=self._market, pricer=self._pricer, as_at=self._as_at)

    def loans(self, query: LoanQuery = LoanQuery(), *, stress: str = "") -> pl.DataFrame:
        """Return a row for each loan that a query picks. Unless it sorts them, they are in the order of the tape."""
        return under_their_headings(self._view(stress).picker(query).listed(self._block, unsorted_order=_ROW_IN_TAPE))

    def slice(self, query: SliceQuery, *, stress: str = "") -> Slice:
        return self._view(stress).sliced(query).of(self._block)

    def saved_slice(self, name: str, definition: SliceDefinition) -> Slice:
        """Return a saved slice. If it names a basis, the tape must have been priced on that one."""
        if definition.basis not in ("", self._pricer.name):
            raise InputError(
                f'The slice "{name}" is on the basis "{definition.basis}", and the book is on "{self._pricer.name}".'
            )
        return definition.labelled(self.slice(definition.query, stress=definition.scenario), name)

    def _view(self, stress: str) -> BookView:
        return BookView(
            portfolio=self.tape.source,
            own_columns=own_columns_of(self.tape.loans),
            table=self._table,
            pricer=self._pricer,
            market=self._market,
            stress_name=stress,
        )

    def explain(self, loan_id: str) -> ExplainedGuarantee:
        """Return one loan's price, year by year."""
        rows = self._block.find([loan_id])
        if not len(rows):
            raise NotFoundError(f'There is no loan "{loan_id}" in {self.tape.source}.')
        return explain_guarantee(self._block.take(rows), pricer=self._pricer, table=self._table, market=self._market)

    def notes(self) -> list[str]:
        """Return a sentence for each group of loans with no price, and for each file that would improve the prices."""
        unpriced = [
            f"{group.loans:,} loans of {group.balance:,.2f} have no price ({group.name})."
            for group in self.totals.unpriced
        ]
        return [*unpriced, *thin_inputs(self._block, self._table, self._market)]


def price(request: PriceRequest, say: Say, *, on_rejects: RejectsHandler) -> PricedTape:
    """Read a tape and price its guarantees."""
    tape = read_book(request.tape, say, on_rejects=on_rejects, terms=EquityTerms(balance_date=request.pricer.day))
    pricer, market = request.pricer.read(say)
    priced = PricedTape(tape=tape, market=market, pricer=pricer, as_at=request.as_at)
    for note in priced.notes():
        say(note)
    return priced
