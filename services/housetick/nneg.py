"""The no-negative-equity guarantee (NNEG) on equity-release loans, as Python functions that need no broker.

A basis holds the assumptions behind a price. Give it as a TOML file's path, or as a dictionary of a basis's keys.
`name` picks one of a file's bases, and the default is its first. `on` is the day to price on, and the default is today.
New loans need an `index` only if the basis has a `growth_series`.
`accept_doubtful` uses an index or a curve that looks wrong. Notes about the inputs become a `HousetickWarning` each.
"""

from collections.abc import Sequence
from dataclasses import asdict, fields
from datetime import date
from functools import cached_property, partial
from os import PathLike
from pathlib import Path

import pandas as pd

from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.bridges import BridgeQuery
from housetick.contracts.cash_flows import CashFlowYear
from housetick.contracts.choices import Advance, ExitCase, Product, Sex
from housetick.contracts.effective_value import EffectiveValue
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Filters, conditions_in, say_if_none_passed
from housetick.contracts.keywords import REQUIRED, from_keywords
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees, Quote, QuoteTerms
from housetick.contracts.periods import parse_day
from housetick.contracts.records import from_fields
from housetick.contracts.slices import Groupings, LoanQuery, SliceQuery, Sorts
from housetick.processors.nneg.model.basis_risk import BasisRisk
from housetick.processors.nneg.model.black import Put
from housetick.processors.nneg.model.paper import (
    AGES,
    CHARGE_PCT,
    DATA_THROUGH,
    GRID_PREMIUMS_PCT,
    GRID_RATES_PCT,
    Axes,
    Breakeven,
    PaperTerms,
)
from housetick.processors.nneg.model.resale_fits import SHORTEST_YEARS
from housetick.processors.nneg.operations import books, estimates, new_loans, paper_loans, puts
from housetick.processors.nneg.operations.bridge import bridge_between
from housetick.processors.nneg.operations.pricers import PricerRequest
from housetick.processors.nneg.readers.life_table_file import PAPER
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.frames import (
    FileOrDictionary,
    FileOrFrame,
    FilesOrFrames,
    bridge_to_pandas,
    definition_request,
    definitions_inputs,
    market_request,
    notes_as_warnings,
    point_to_rejects,
    slice_to_pandas,
    table_input,
    table_inputs,
    to_pandas,
)
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tables.mapping import options_from
from housetick.readers.tapes.request import TapeRequest

__all__ = ["PricedBook", "breakeven", "estimate", "grid", "largest_advances", "price", "put", "quote", "rate_card"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


class PricedBook:
    """The result of `price`: a book's totals, each loan's price, and the rows that were rejected."""

    def __init__(self, priced: books.PricedTape) -> None:
        self._priced = priced
        self._widest = priced
        """The book with every column of the tape that a slice has asked about so far."""

    @property
    def totals(self) -> Guarantees:
        """The figures of the whole book, and by age, LTV band and region."""
        return self._priced.totals

    @cached_property
    def loans(self) -> pd.DataFrame:
        """A row for each loan, in the book's order, with the columns of `housetick nneg price --out`."""
        return to_pandas(self._priced.loans())

    @cached_property
    def rejects(self) -> pd.DataFrame:
        """The rows that `skip_bad_rows` left out, each with its line and its problems."""
        return to_pandas(self._priced.tape.rejects)

    def slice(
        self, by: Groupings = (), *, measures: str | Sequence[str] = (), where: Filters = (), scenario: str = ""
    ) -> pd.DataFrame:
        """Return measures of the loans that pass a filter, with a row for each group of up to three columns.

        The arguments are those of `ValuedPortfolio.slice`, but `scenario` names one of the basis's stresses.
        """
        query = SliceQuery.written(by=by, measures=measures, where=where)
        with notes_as_warnings() as say:
            self._widest = self._widest.with_columns(query.columns_named, say)
            return slice_to_pandas(self._widest.slice(query, stress=scenario), say)

    def saved_slice(self, name: str, definitions: FileOrDictionary | Sequence[FileOrDictionary]) -> pd.DataFrame:
        """Return what `slice` does, for a [slice.NAME] section of TOML files, or of dictionaries like them."""
        definition = Defined.read(definitions_inputs(definitions)).saved_slice(name)
        with notes_as_warnings() as say:
            self._widest = self._widest.with_columns(definition.query.columns_named, say)
            return slice_to_pandas(self._widest.saved_slice(name, definition), say)

    def select(
        self, where: Filters = (), *, sort: Sorts = (), top: int | None = None, scenario: str = ""
    ) -> pd.DataFrame:
        """Return the rows of `loans` that pass a filter, or the `top` ones in some order, with the columns named."""
        query = LoanQuery.written(where=where, sort=sort, top=top)
        with notes_as_warnings() as say:
            loans = self._priced.with_columns(query.columns_named, say).loans(query, stress=scenario)
            say_if_none_passed(query.where, loans=loans.height, say=say)
        return to_pandas(loans)

    def cash_flows(self, where: Filters = (), *, scenario: str = "") -> pd.DataFrame:
        """Return the expected cash flows of the loans that pass a filter, with a row for each year.

        `scenario` names one of the basis's stresses.
        """
        conditions = conditions_in(where)
        with notes_as_warnings() as say:
            self._widest = self._widest.with_columns([condition.column for condition in conditions], say)
            flows = self._widest.cash_flows(conditions, stress=scenario)
            # A data frame has no footing to hold these.
            for note in flows.footing.notes:
                say(note)
        return pd.DataFrame(map(asdict, flows.years), columns=[field.name for field in fields(CashFlowYear)])

    def effective_value(
        self, balance_sheet: BalanceSheet | FileOrDictionary, *, portfolio: str | None = None
    ) -> EffectiveValue:
        """Return the effective-value statement: the economic value, the headroom, and where that would be gone.

        `balance_sheet` has the keys `value` and `matching_adjustment_benefit`, and may have `expenses`, `other_risks`
        and `day`. Or it is a TOML file's path, and `portfolio` says whose figures to take if it has several books'.
        """
        if isinstance(balance_sheet, str | PathLike):
            return self._priced.effective_value(Path(balance_sheet), portfolio=portfolio)
        keys = asdict(balance_sheet) if isinstance(balance_sheet, BalanceSheet) else balance_sheet
        return self._priced.effective_value(from_fields(BalanceSheet, keys, "balance_sheet"))

    def bridge(
        self, earlier: "PricedBook", *, by: str | None = None, measures: str | Sequence[str] = (), scenario: str = ""
    ) -> pd.DataFrame:
        """Explain why the guarantee's cost, the loans' value and their balance have moved since an earlier pricing.

        The arguments and the rows are those of `ValuedPortfolio.bridge`, but `scenario` names a stress of both bases.
        """
        if not isinstance(earlier, PricedBook):
            raise InputError("earlier: give another result of nneg.price. Both books must be of equity release.")
        query = BridgeQuery.written(by=by, measures=measures, scenario=scenario)
        with notes_as_warnings() as say:
            opening = earlier._widest.with_columns(query.columns_named, say)
            closing = self._widest.with_columns(query.columns_named, say)
            return bridge_to_pandas(bridge_between(opening, closing, query), say)

    def explain(self, loan_id: str) -> ExplainedGuarantee:
        """Return one loan's price, year by year."""
        return self._priced.explain(str(loan_id))

    def __repr__(self) -> str:
        return f"<PricedBook: {self.totals.loans:,} loans, guarantees costing {self.totals.guarantee_cost:,.2f}>"


def price(
    book: FileOrFrame,
    basis: FileOrDictionary,
    index: FilesOrFrames,
    curve: FilesOrFrames = (),
    geography: FilesOrFrames = (),
    *,
    name: str | None = None,
    on: date | str | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    mapping: FileOrDictionary | None = None,
    keep: str | Sequence[str] = (),
    as_at: str | None = None,
) -> PricedBook:
    """Price the guarantees of an equity-release book.

    `mapping` says which of its columns is which. `keep` names its own columns that `loans` should have too.
    `as_at` is the month of the house prices, such as "2025-10", and the default is the index's latest.
    """
    options = options_from(mapping, date_order, decimal_mark, keep)
    market = market_request(index=index, geography=geography, accept_doubtful=accept_doubtful)
    request = books.PriceRequest(
        tape=TapeRequest(book=table_input(book, "book"), options=options, skip_bad_rows=skip_bad_rows),
        pricer=_pricer_request(basis=basis, name=name, curve=curve, market=market, on=on),
        as_at=as_at,
    )
    with notes_as_warnings() as say:
        priced = books.price(request, say, on_rejects=partial(point_to_rejects, say))
        for note in priced.notes_on_dates():
            say(note)
    return PricedBook(priced)


def quote(
    basis: FileOrDictionary,
    curve: FilesOrFrames = (),
    *,
    value: float = REQUIRED,
    advance: float = REQUIRED,
    rate_pct: float = REQUIRED,
    age: Sequence[int] = REQUIRED,
    sex: Sequence[Sex | str] = REQUIRED,
    product: Product | str = Product.ROLL_UP,
    drawdown: float = 0.0,
    undrawn: float = 0.0,
    name: str | None = None,
    on: date | str | None = None,
    accept_doubtful: bool = False,
    index: FilesOrFrames = (),
) -> Quote:
    """Price a new loan of `advance` on a home worth `value`.

    `value`, `advance`, `rate_pct`, `age` and `sex` are all needed, and an InputError names any that is missing. `age`
    and `sex` are lists, with an item for each borrower. `drawdown` is lent each year, until `undrawn` is used up.
    """
    terms = from_keywords(
        QuoteTerms,
        value=value,
        advance=advance,
        rate_pct=rate_pct,
        age=age,
        sex=sex,
        product=product,
        drawdown=drawdown,
        undrawn=undrawn,
    )
    market = market_request(index=index, accept_doubtful=accept_doubtful)
    pricer = _pricer_request(basis=basis, name=name, curve=curve, market=market, on=on)
    with notes_as_warnings() as say:
        return new_loans.quote(new_loans.QuoteRequest(terms=terms, pricer=pricer), say)


def rate_card(
    basis: FileOrDictionary,
    curve: FilesOrFrames = (),
    *,
    name: str | None = None,
    on: date | str | None = None,
    accept_doubtful: bool = False,
    index: FilesOrFrames = (),
) -> pd.DataFrame:
    """Return the guarantee's cost and the breakeven premium of new loans, with a row for each product, age and LTV."""
    market = market_request(index=index, accept_doubtful=accept_doubtful)
    request = _pricer_request(basis=basis, name=name, curve=curve, market=market, on=on)
    with notes_as_warnings() as say:
        card = new_loans.rate_card(request, say)
        # A data frame has no footing to hold these.
        for note in card.footing.notes:
            say(note)
    return pd.DataFrame([asdict(cell) for cell in card.cells])


def largest_advances(
    basis: FileOrDictionary,
    curve: FilesOrFrames = (),
    *,
    name: str | None = None,
    on: date | str | None = None,
    accept_doubtful: bool = False,
    index: FilesOrFrames = (),
) -> pd.DataFrame:
    """Return the rate card's largest index-linked advances, with a row for each age and way of lending.

    The basis needs an `index_linked` section.
    """
    market = market_request(index=index, accept_doubtful=accept_doubtful)
    request = _pricer_request(basis=basis, name=name, curve=curve, market=market, on=on)
    with notes_as_warnings() as say:
        advances = new_loans.largest_advances(request, say)
    frame = pd.DataFrame([asdict(advance) for advance in advances])
    # A couple on the card are of one age, and the card is for no home in particular.
    frame.insert(0, "age", [advance.ages[0] for advance in advances])
    return frame.drop(columns=["ages", "amount"])


def put(
    *, spot: float, strike: float, years: float, rate_pct: float, deferment_pct: float, volatility_pct: float
) -> float:
    """Return the value of one put on a house, by Black's formula. The rates are continuous."""
    terms = {
        "spot": spot,
        "strike": strike,
        "years": years,
        "rate_pct": rate_pct,
        "deferment_pct": deferment_pct,
        "volatility_pct": volatility_pct,
    }
    return puts.put(from_fields(Put, terms))


def breakeven(
    rate_pct: float,
    *,
    life_table: str | PathLike[str] = PAPER,
    case: ExitCase | str = ExitCase.BASE,
    advance: Advance | str = Advance.LUMP,
    age: Sequence[int] = AGES,
    sex: Sequence[Sex | str] = (),
    charge_pct: float = CHARGE_PCT,
    data_through: int = DATA_THROUGH,
    growth_pct: float | None = None,
    drift_pct: float | None = None,
    volatility_pct: float | None = None,
    noise_pct: float = 0.0,
) -> Breakeven:
    """Return the premium that pays for the guarantee on Andrews and Oberoi's loan, at a yearly discount rate.

    `case` is "base", "alternative" (the loan also ends at the first death) or "care" (one borrower starts in care).
    `advance` is "lump" or "instalments". `sex` is needed only if the life table tells men from women. `data_through` is
    2014 or 2011, and chooses the calibration that gives whichever of the growth, drift and volatility are left out.
    `noise_pct` is the standard deviation of each price about what the home is worth. The calibrations have none.
    """
    # The rate is checked as a grid's rates are.
    (checked_rate_pct,) = from_fields(Axes, {"rate_pct": [rate_pct]}).rate_pct
    loan = _paper_loan_request(
        life_table,
        case=case,
        advance=advance,
        age=age,
        sex=sex,
        charge_pct=charge_pct,
        data_through=data_through,
        growth_pct=growth_pct,
        drift_pct=drift_pct,
        volatility_pct=volatility_pct,
        noise_pct=noise_pct,
    )
    with notes_as_warnings() as say:
        return paper_loans.breakeven(paper_loans.BreakevenRequest(loan=loan, rate_pct=checked_rate_pct), say)


def grid(
    rate_pct: Sequence[float] = GRID_RATES_PCT,
    premium_pct: Sequence[float] = GRID_PREMIUMS_PCT,
    *,
    life_table: str | PathLike[str] = PAPER,
    case: ExitCase | str = ExitCase.BASE,
    advance: Advance | str = Advance.LUMP,
    age: Sequence[int] = AGES,
    sex: Sequence[Sex | str] = (),
    charge_pct: float = CHARGE_PCT,
    data_through: int = DATA_THROUGH,
    growth_pct: float | None = None,
    drift_pct: float | None = None,
    volatility_pct: float | None = None,
    noise_pct: float = 0.0,
) -> pd.DataFrame:
    """Return that loan's net value, with a row for each discount rate and premium. `breakeven` explains the rest."""
    axes = from_fields(Axes, {"rate_pct": list(rate_pct), "premium_pct": list(premium_pct)})
    loan = _paper_loan_request(
        life_table,
        case=case,
        advance=advance,
        age=age,
        sex=sex,
        charge_pct=charge_pct,
        data_through=data_through,
        growth_pct=growth_pct,
        drift_pct=drift_pct,
        volatility_pct=volatility_pct,
        noise_pct=noise_pct,
    )
    with notes_as_warnings() as say:
        net_values = paper_loans.grid(paper_loans.GridRequest(loan=loan, axes=axes), say)
    return pd.DataFrame([asdict(cell) for cell in net_values.cells])


def estimate(
    sales: FilesOrFrames,
    index: FilesOrFrames,
    geography: FilesOrFrames = (),
    *,
    shortest_years: float = SHORTEST_YEARS,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: str | None = None,
    decimal_mark: str | None = None,
) -> BasisRisk:
    """Estimate the index's growth, and a home's drift, volatility and noise against it, from Price Paid files.

    Resales quicker than `shortest_years` are left out of the fits. The result's `holding_periods` and `repeat_sales`
    are tables, and `pandas.DataFrame` takes either.
    """
    request = estimates.EstimateRequest(
        sales=table_inputs(sales, "sales"),
        options=options_from(mapping=None, date_order=date_order, decimal_mark=decimal_mark),
        skip_bad_rows=skip_bad_rows,
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
        shortest_years=shortest_years,
    )
    with notes_as_warnings() as say:
        return estimates.estimate(request, say).risk


def _pricer_request(
    *, basis: FileOrDictionary, name: str | None, curve: FilesOrFrames, market: MarketRequest, on: date | str | None
) -> PricerRequest:
    return PricerRequest(
        basis=definition_request(basis, name),
        curves=table_inputs(curve, "curve"),
        market=market,
        day=parse_day(on),
        day_is_chosen=on is not None,
    )


def _paper_loan_request(life_table: str | PathLike[str], **terms: object) -> paper_loans.PaperLoanRequest:
    return paper_loans.PaperLoanRequest(terms=from_fields(PaperTerms, terms), life_table=str(life_table))
