"""The columns that equity-release loans are listed with, and can be grouped, filtered and sorted by."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.own_columns import own_names, with_text_decoded
from housetick.books.places import REGION_NAMES
from housetick.books.slicing.columns import Column, named, tape_column
from housetick.contracts.own_columns import ColumnType
from housetick.market.series import Floats
from housetick.processors.nneg.model.book import LTV_EDGES_PCT, Unpriced
from housetick.processors.nneg.model.kernel import COST, DEFERMENT, DELTA, RATE, VALUE, VEGA
from housetick.processors.nneg.model.loan_prices import PricedLoans

FIGURES = {
    COST: ("guarantee_cost", "Cost of the guarantee"),
    VALUE: ("loan_value", "Value of the loans"),
    DELTA: ("delta", "Change for 1% on house prices"),
    VEGA: ("vega", "Change for a point on volatility"),
    RATE: ("rate_sensitivity", "Change for a point on rates"),
    DEFERMENT: ("deferment_sensitivity", "Change for a point on the deferment rate"),
}
"""The name and the label of each of the kernel's figures."""


def _number(name: str, label: str, read: Callable[[PricedLoans], NDArray[Any]]) -> Column[PricedLoans]:
    return Column(
        name=name, label=label, type=ColumnType.NUMBER, read=lambda loans: pl.Series(read(loans), nan_to_null=True)
    )


def _figure_in_pounds(figure: int, loans: PricedLoans) -> Floats:
    # Adding zero turns -0.0 into 0.0.
    return np.where(loans.in_force.priced, loans.figures[:, figure].round(2) + 0.0, np.nan)


def _regions(loans: PricedLoans) -> pl.Series:
    return named(REGION_NAMES, pl.Series(loans.in_force.indexed.regions))


def _reasons(loans: PricedLoans) -> pl.Series:
    return pl.Series([reason.label or None for reason in Unpriced]).gather(loans.in_force.unpriced)


_EXPORTED: tuple[Column[PricedLoans], ...] = (
    tape_column("loan_id", label="Loan"),
    _number("age", "Age of the youngest borrower", lambda loans: loans.in_force.youngest_ages.astype(np.int64)),
    Column(name="region", label="Region", type=ColumnType.TEXT, read=_regions, choices=REGION_NAMES),
    _number("balance", "Balance", lambda loans: loans.balances.round(2)),
    _number("indexed_value", "Indexed value", lambda loans: loans.home_values),
    replace(_number("ltv_pct", "Indexed LTV", lambda loans: loans.ltvs_pct), usual_edges=LTV_EDGES_PCT),
    *(_number(name, label, partial(_figure_in_pounds, figure)) for figure, (name, label) in FIGURES.items()),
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
COLUMNS = (*_EXPORTED, *_NOT_EXPORTED)


def loan_rows(loans: PricedLoans) -> pl.DataFrame:
    """Return the fields of LoanGuarantee, and then the lender's own columns as they are stored."""
    columns = {column.name: column.read(loans) for column in _EXPORTED}
    own_columns = {name: loans.block.frame[name] for name in own_names(loans.block.frame)}
    return with_text_decoded(pl.DataFrame(columns | own_columns))
