"""The NNEG models as Python functions. A basis is a TOML file's path, or a dictionary of a basis's keys."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from housetick.books.resales import indexed_pairs
from housetick.books.tables import table_for
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees, Quote, QuoteTerms
from housetick.contracts.periods import parse_day
from housetick.contracts.records import from_fields
from housetick.market.market import Market
from housetick.processors.nneg.model import quotes
from housetick.processors.nneg.model.basis_risk import BasisRisk, estimate_basis_risk
from housetick.processors.nneg.model.black import Put
from housetick.processors.nneg.model.paper import Axes, Breakeven, PaperLoan, PaperTerms
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.operations import PricedTape, pricer_for
from housetick.processors.nneg.readers.basis_file import PAPER, basis_in, life_table_in, read_basis
from housetick.readers.frames import (
    DefinitionSource,
    Source,
    Sources,
    market_of,
    opened,
    paths_or_opened,
    to_pandas,
    warn,
)
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import ReadOptions
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.tape import Tape, read_tape

__all__ = ["PricedBook", "breakeven", "estimate", "grid", "price", "put", "quote", "rate_card"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


class PricedBook:
    """What `price` gives."""

    def __init__(self, priced: PricedTape, tape: Tape) -> None:
        self._priced, self._tape = priced, tape

    @property
    def totals(self) -> Guarantees:
        return self._priced.totals

    @cached_property
    def loans(self) -> pd.DataFrame:
        """A row for each loan, in the book's order, with the columns of `housetick nneg price --out`."""
        return to_pandas(self._priced.loans())

    @cached_property
    def rejects(self) -> pd.DataFrame:
        return to_pandas(self._tape.rejects)

    def explain(self, loan_id: str) -> ExplainedGuarantee:
        return self._priced.explain(str(loan_id))

    def __repr__(self) -> str:
        return f"<PricedBook: {self.totals.loans:,} loans, guarantees costing {self.totals.guarantee_cost:,.2f}>"


def price(
    book: Source,
    basis: DefinitionSource,
    index: Sources,
    curve: Sources = (),
    geography: Sources = (),
    *,
    name: str | None = None,
    on: date | str | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: str | None = None,
    decimal_mark: str | None = None,
) -> PricedBook:
    """Price a book on a day, by default today. `name` picks one of a file's bases."""
    remarks: list[str] = []
    options = from_fields(ReadOptions, {"date_order": date_order, "decimal_mark": decimal_mark})
    tape = read_tape(opened(book, "book", options), skip_bad_rows, EquityTerms(parse_day(on)))
    market = market_of(remarks, accept_doubtful, index=index, geography=geography, curve=curve)
    priced = PricedTape(tape.source, tape.loans, market, _pricer(basis, name, market, on, remarks))
    if tape.rejects.height:
        remarks.append(f"{tape.rejects.height:,} rows were rejected. They are in `.rejects`.")
    warn((*tape.notes, *remarks, *priced.warnings()))
    return PricedBook(priced, tape)


def quote(
    basis: DefinitionSource,
    curve: Sources = (),
    *,
    name: str | None = None,
    on: date | str | None = None,
    **terms: object,
) -> Quote:
    """Price a new loan. `terms` are value, advance, rate_pct, age and sex (lists), product, drawdown and undrawn."""
    remarks: list[str] = []
    loan = from_fields(QuoteTerms, terms)
    pricer = _pricer(basis, name, market_of(remarks, curve=curve), on, remarks)
    warn(remarks)
    return quotes.quote(loan, pricer)


def rate_card(
    basis: DefinitionSource, curve: Sources = (), *, name: str | None = None, on: date | str | None = None
) -> pd.DataFrame:
    """A row for each product, age and LTV."""
    remarks: list[str] = []
    pricer = _pricer(basis, name, market_of(remarks, curve=curve), on, remarks)
    warn(remarks)
    return pd.DataFrame(map(asdict, quotes.rate_card(pricer).cells))


def put(
    *, spot: float, strike: float, years: float, rate_pct: float, deferment_pct: float, volatility_pct: float
) -> float:
    """Black's put on a house. The rates are continuous."""
    rates = {"rate_pct": rate_pct, "deferment_pct": deferment_pct, "volatility_pct": volatility_pct}
    return from_fields(Put, {"spot": spot, "strike": strike, "years": years, **rates}).value()


def breakeven(rate_pct: float, *, life_table: str | PathLike[str] = PAPER, **terms: object) -> Breakeven:
    """For the paper's loan. `terms` are case, advance, age, sex, charge_pct, data_through, growth_pct, drift_pct and
    volatility_pct."""
    (rate,) = from_fields(Axes, {"rate_pct": [rate_pct]}).rate_pct
    remarks: list[str] = []
    loan = PaperLoan(from_fields(PaperTerms, terms), life_table_in(str(life_table), say=remarks.append))
    warn(remarks)
    return loan.breakeven(rate / 100)


def grid(
    rate_pct: Sequence[float], premium_pct: Sequence[float], *, life_table: str | PathLike[str] = PAPER, **terms: object
) -> pd.DataFrame:
    """That loan's net value for each discount rate and premium. `terms` are as for `breakeven`."""
    axes = from_fields(Axes, {"rate_pct": list(rate_pct), "premium_pct": list(premium_pct)})
    remarks: list[str] = []
    loan = PaperLoan(from_fields(PaperTerms, terms), life_table_in(str(life_table), say=remarks.append))
    warn(remarks)
    return pd.DataFrame(loan.grid(axes.rate_pct, axes.premium_pct))


def estimate(sales: Sources, index: Sources, geography: Sources = (), *, shortest_years: float = 2) -> BasisRisk:
    """Index growth, and a home's drift and volatility against it, from Price Paid files."""
    remarks: list[str] = []
    read = read_sales(paths_or_opened(sales, "sales"))
    pairs = indexed_pairs(read.frame, table_for(market_of(remarks, index=index, geography=geography)), successive=True)
    warn((*read.notes, *remarks))
    return estimate_basis_risk(pairs, shortest_years)


def _pricer(
    source: DefinitionSource, name: str | None, market: Market, on: date | str | None, remarks: list[str]
) -> Pricer:
    if isinstance(source, Mapping):
        name = name or "given"
        basis = read_basis(name, dict(source), Path(), say=remarks.append)
    else:
        name, basis = basis_in(Path(source), name, say=remarks.append)
    return pricer_for(name, basis, market, parse_day(on))
