"""An equity-release book as it is asked for: sliced, or as a list of loans. Its columns and measures are here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.own_columns import own_names, with_text_decoded
from housetick.books.places import REGION_NAMES
from housetick.books.price_age import book_freshness
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.columns import Column, named, tape_column
from housetick.books.slicing.measures import Known, Measure, count, money, ratio
from housetick.books.slicing.picking import Picker
from housetick.books.slicing.slicer import Slicer
from housetick.books.sums import Calculation, Sums
from housetick.contracts.errors import NotFoundError
from housetick.contracts.market import stale_notes
from housetick.contracts.own_columns import ColumnType, OwnColumn
from housetick.contracts.periods import month_label
from housetick.contracts.slices import LoanQuery, Slice, SliceQuery
from housetick.market.market import Market
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import NO_STRESS, Stress
from housetick.processors.nneg.model.book import LTV_EDGES_PCT, LoansInForce, Unpriced, to_pence
from housetick.processors.nneg.model.kernel import COST, DEFERMENT, DELTA, RATE, VALUE, VEGA
from housetick.processors.nneg.model.pricing import MODEL_REVISION, Pricer

_FIGURES = {
    COST: ("guarantee_cost", "Cost of the guarantee"),
    VALUE: ("loan_value", "Value of the loans"),
    DELTA: ("delta", "Change for 1% on house prices"),
    VEGA: ("vega", "Change for a point on volatility"),
    RATE: ("rate_sensitivity", "Change for a point on rates"),
    DEFERMENT: ("deferment_sensitivity", "Change for a point on the deferment rate"),
}
"""The name and the label of each of the kernel's figures."""
_USUAL_MEASURES = (
    "loans",
    "balance",
    "balance_share_pct",
    "indexed_value",
    "weighted_ltv_pct",
    "guarantee_cost",
    "loan_value",
)
_HIGHEST_WEIGHTED_LTV = 100.0
"""In the weighted mean, an LTV counts as at most 10,000%, as it does for mortgages."""


class PricedLoans:
    """Loans in force, priced as the basis has it or under one of its stresses."""

    def __init__(self, block: Block, *, table: IndexTable, pricer: Pricer, stress: Stress) -> None:
        self.block = block
        self.in_force = LoansInForce(block, table, pricer)
        self._stress = stress

    @cached_property
    def balances_pence(self) -> Ints:
        return to_pence(self.in_force.balances)

    @cached_property
    def home_values(self) -> Floats:
        """The indexed values in pounds, after any stress on house prices. They are NaN where there is none."""
        indexed = self.in_force.indexed
        pence = np.maximum(np.rint(indexed.values * (1 + self._stress.house_prices_pct / 100)), 1)
        return np.where(indexed.valued, pence / 100, np.nan)

    @cached_property
    def ltvs_pct(self) -> Floats:
        return np.asarray(self.in_force.balances * 100 / self.home_values)

    @cached_property
    def figures(self) -> Floats:
        return self.in_force.figures(self._stress)


def _number(name: str, label: str, read: Callable[[PricedLoans], NDArray[Any]]) -> Column[PricedLoans]:
    return Column(
        name=name, label=label, type=ColumnType.NUMBER, read=lambda loans: pl.Series(read(loans), nan_to_null=True)
    )


def _figure_in_pounds(figure: int, loans: PricedLoans) -> Floats:
    # Adding zero turns -0.0 into 0.0.
    return np.where(loans.in_force.priced, loans.figures[:, figure].round(2) + 0.0, np.nan)


def _figure_in_pence(figure: int, loans: PricedLoans) -> Ints:
    return to_pence(loans.figures[:, figure])


def _regions(loans: PricedLoans) -> pl.Series:
    return named(REGION_NAMES, pl.Series(loans.in_force.indexed.regions))


def _reasons(loans: PricedLoans) -> pl.Series:
    return pl.Series([reason.label or None for reason in Unpriced]).gather(loans.in_force.unpriced)


_EXPORTED: tuple[Column[PricedLoans], ...] = (
    tape_column("loan_id", label="Loan"),
    _number("age", "Age of the youngest borrower", lambda loans: loans.in_force.youngest_ages.astype(np.int64)),
    Column(name="region", label="Region", type=ColumnType.TEXT, read=_regions, choices=REGION_NAMES),
    _number("balance", "Balance", lambda loans: loans.in_force.balances.round(2)),
    _number("indexed_value", "Indexed value", lambda loans: loans.home_values),
    replace(_number("ltv_pct", "Indexed LTV", lambda loans: loans.ltvs_pct), usual_edges=LTV_EDGES_PCT),
    *(_number(name, label, partial(_figure_in_pounds, figure)) for figure, (name, label) in _FIGURES.items()),
    Column(name="unpriced", label="Why there is no price", type=ColumnType.TEXT, read=_reasons),
)
_NOT_EXPORTED: tuple[Column[PricedLoans], ...] = (
    _number("borrowers", "Borrowers", lambda loans: 2 - np.isnan(loans.in_force.second_ages)),
    tape_column("linked", label="Product"),
    tape_column("rate", label="Interest rate"),
    tape_column("drawdown", label="Yearly drawdown"),
    tape_column("undrawn", label="Undrawn"),
    tape_column("balance_date", label="Date of the balance"),
    tape_column("valuation", label="Last valuation"),
    tape_column("valuation_date", label="Date of valuation"),
    tape_column("postcode", label="Postcode"),
    tape_column("area_code", label="Area on the tape"),
    tape_column("property_type", label="Property type"),
)


def _of_priced_loans(pounds: Floats, loans: PricedLoans) -> Ints:
    return to_pence(np.where(loans.in_force.priced, pounds, 0))


def _balances_times_ltvs(loans: PricedLoans) -> Ints:
    return _of_priced_loans(loans.in_force.balances * np.minimum(loans.ltvs_pct / 100, _HIGHEST_WEIGHTED_LTV), loans)


_PRICED: Known[PricedLoans] = Known(marked=lambda loans: loans.in_force.priced, lacking="no price")
_MEASURES: tuple[Measure[PricedLoans], ...] = (
    money("indexed_value", "Indexed value", lambda loans: _of_priced_loans(loans.home_values, loans), _PRICED),
    ratio(
        "weighted_ltv_pct",
        "Weighted LTV",
        part=_balances_times_ltvs,
        whole=lambda loans: loans.balances_pence * loans.in_force.priced,
        known=_PRICED,
    ),
    *(money(name, label, partial(_figure_in_pence, figure), _PRICED) for figure, (name, label) in _FIGURES.items()),
    count("unpriced_loans", "Loans with no price", lambda loans: ~loans.in_force.priced),
    money("unpriced_balance", "Balance with no price", lambda loans: loans.balances_pence * ~loans.in_force.priced),
)


def _loan_rows(loans: PricedLoans) -> pl.DataFrame:
    """Return the fields of LoanGuarantee, and then the lender's own columns as they are stored."""
    columns = {column.name: column.read(loans) for column in _EXPORTED}
    own_columns = {name: loans.block.frame[name] for name in own_names(loans.block.frame)}
    return with_text_decoded(pl.DataFrame(columns | own_columns))


def catalogue_of(portfolio: str, *, own_columns: tuple[OwnColumn, ...]) -> Catalogue[PricedLoans]:
    return Catalogue(
        portfolio,
        columns=(*_EXPORTED, *_NOT_EXPORTED),
        own_columns=own_columns,
        measures=_MEASURES,
        usual_measures=_USUAL_MEASURES,
        unavailable={},
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class BookView:
    """Everything that the figures of an equity-release book depend on, apart from its loans."""

    portfolio: str
    own_columns: tuple[OwnColumn, ...]
    table: IndexTable
    pricer: Pricer
    market: Market
    stress_name: str = ""
    """One of the basis's stresses, or empty for none."""

    @property
    def catalogue(self) -> Catalogue[PricedLoans]:
        return catalogue_of(self.portfolio, own_columns=self.own_columns)

    @property
    def stress(self) -> Stress:
        stresses = {"": NO_STRESS} | {stress.name: stress for stress in self.pricer.basis.stresses}
        if self.stress_name not in stresses:
            names = ", ".join(f'"{name}"' for name in stresses if name) or "none"
            raise NotFoundError(f'The basis "{self.pricer.name}" has no stress "{self.stress_name}". It has {names}.')
        return stresses[self.stress_name]

    def _priced(self, block: Block) -> PricedLoans:
        return PricedLoans(block, table=self.table, pricer=self.pricer, stress=self.stress)

    def picker(self, query: LoanQuery) -> Picker[PricedLoans]:
        return Picker(query, self.catalogue, work_out=self._priced, export=_loan_rows)

    def sliced(self, query: SliceQuery) -> Calculation[Slice]:
        slicer = Slicer(query, self.catalogue)

        def result_from(sums: Sums) -> Slice:
            stale_prices = stale_notes(book_freshness(sums["regions"], self.table, self.market))
            return slicer.slice_from(
                sums,
                notes=list(dict.fromkeys([*self.pricer.footing.notes, *stale_prices])),
                portfolio=self.portfolio,
                version=self.market.version,
                model_revision=MODEL_REVISION,
                as_at=None if self.table.as_at is None else month_label(self.table.as_at),
                scenario=self.stress_name,
                basis=self.pricer.name,
                day=self.pricer.day,
            )

        return Calculation(
            sums_of=lambda block: slicer.sums(self._priced(block), table=self.table), result_from=result_from
        )
