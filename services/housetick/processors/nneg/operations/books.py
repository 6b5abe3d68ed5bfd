"""Pricing an equity-release book from its tape."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.working import thin_inputs
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees
from housetick.market.market import Market
from housetick.processors.nneg.model.book import LoansInForce
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.totals import explain_guarantee, partial_sums, summarise
from housetick.processors.nneg.operations.pricers import PricerRequest
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.reading import RejectsHandler, Say, read_book
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape

_ROW_IN_TAPE = "row"
"""A block sorts its loans, so this column remembers the order in which the tape had them."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PriceRequest:
    """A tape, and what to price it on."""

    tape: TapeRequest
    pricer: PricerRequest


class PricedTape:
    """A tape with its market and basis. It gives the totals, each loan's price, or the working of one loan."""

    def __init__(self, *, tape: Tape, market: Market, pricer: Pricer) -> None:
        self.tape = tape
        self._market = replace(market, day=pricer.day)
        self._pricer = pricer
        self._block = Block.of(tape.loans.with_row_index(_ROW_IN_TAPE))
        self._table = IndexTable(market)
        if self._table.as_at is None:
            raise InputError(NO_PRICES)

    @cached_property
    def totals(self) -> Guarantees:
        sums = partial_sums(self._block, self._table, self._pricer)
        return summarise(sums, portfolio=self.tape.source, pricer=self._pricer, table=self._table, market=self._market)

    def loans(self) -> pl.DataFrame:
        """Return a row for each loan, in the order of the tape."""
        in_block_order = LoansInForce(self._block, self._table, self._pricer).frame()
        return in_block_order[np.argsort(self._block.column(_ROW_IN_TAPE))]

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
    priced = PricedTape(tape=tape, market=market, pricer=pricer)
    for note in priced.notes():
        say(note)
    return priced
