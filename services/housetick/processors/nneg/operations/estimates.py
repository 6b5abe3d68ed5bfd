"""Estimating a basis's `index_linked` section from sales."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from housetick.books.index_table_cache import index_table_for
from housetick.books.resales import indexed_pairs
from housetick.processors.nneg.model.basis_risk import BasisRisk, summarise_fits
from housetick.processors.nneg.model.repeat_sales import repeat_sales_by_group
from housetick.processors.nneg.model.resale_fits import Fits, fit_resales
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.inputs import TableInput, path_or_document
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import ReadOptions


@dataclass(frozen=True, slots=True, kw_only=True)
class EstimateRequest:
    """Some Price Paid tables, and the index with which to compare their resales."""

    sales: Sequence[TableInput]
    options: ReadOptions
    """How the sales write their dates and numbers."""
    skip_bad_rows: bool
    market: MarketRequest
    shortest_years: float
    """Resales quicker than this are left out."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """The figures, and the fits with every resale, from which a chart is drawn."""

    risk: BasisRisk
    fits: Fits


def estimate(request: EstimateRequest, say: Callable[[str], None]) -> Estimate:
    """Estimate the index's growth, and a home's drift, volatility and noise against it."""
    tables = (path_or_document(table, request.options) for table in request.sales)
    sales = read_sales(tables, request.options, skip_bad_rows=request.skip_bad_rows)
    for note in sales.notes:
        say(note)
    index_table = index_table_for(request.market.read(say))
    pairs = indexed_pairs(sales.frame, index_table, successive=True)
    fits = fit_resales(pairs, request.shortest_years, say)
    assert index_table.latest is not None  # Without prices there would have been no pairs.
    repeat_sales = repeat_sales_by_group(sales.frame, last_month=index_table.latest)
    return Estimate(risk=summarise_fits(fits, repeat_sales), fits=fits)
