"""Pricing a book with no broker: what the file command and `housetick.nneg.price` both run."""

from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.indexing import NO_PRICES, IndexTable
from housetick.books.working import thin_inputs
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees
from housetick.market.market import Market
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.book import InForce
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.model.totals import explain_guarantee, partial_sums, summarise


class PricedTape:
    def __init__(self, name: str, loans: pl.DataFrame, market: Market, pricer: Pricer) -> None:
        self._name, self._market, self._pricer = name, replace(market, day=pricer.day), pricer
        self._block, self._table = Block.of(loans.with_row_index("row")), IndexTable(market)
        if self._table.as_at is None:
            raise InputError(NO_PRICES)

    @cached_property
    def totals(self) -> Guarantees:
        sums = partial_sums(self._block, self._table, self._pricer)
        return summarise(sums, self._pricer, self._name, self._table, self._market)

    def loans(self) -> pl.DataFrame:
        """In the order of the tape."""
        return InForce(self._block, self._table, self._pricer).frame()[np.argsort(self._block.column("row"))]

    def explain(self, loan_id: str) -> ExplainedGuarantee:
        if not len(rows := self._block.find([loan_id])):
            raise NotFoundError(f'There is no loan "{loan_id}" in {self._name}.')
        return explain_guarantee(self._block.take(rows), self._table, self._pricer, self._market)

    def warnings(self) -> list[str]:
        return [
            *(
                f"{each.loans:,} loans of {each.balance:,.2f} have no price ({each.name})."
                for each in self.totals.unpriced
            ),
            *thin_inputs(self._block, self._table, self._market),
        ]


def pricer_for(name: str, basis: Basis, market: Market, day: date) -> Pricer:
    pricer = Pricer.on(name, basis, replace(market, day=day))
    if pricer.curve is None:
        raise InputError(f"{pricer.footing.notes[0]} Give its file with --curve, or a later day with --on.")
    return pricer
