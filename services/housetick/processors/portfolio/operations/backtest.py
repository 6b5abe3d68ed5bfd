"""Scoring indexed values against files of sales."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from housetick.books.index_table_cache import index_table_for
from housetick.books.placing import without_county_note
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError
from housetick.contracts.progress import progress
from housetick.market.market import Market
from housetick.market.sales_index import SalesIndex
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.processors.portfolio.model.local_backtest import LocalBacktest
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.inputs import TableInput, path_or_document
from housetick.readers.sales.price_paid import Sales, read_sales
from housetick.readers.tables import ReadOptions
from housetick.readers.tapes.reading import Say
from housetick.sales.arac_prices import arac_prices, totals_by_area


@dataclass(frozen=True, slots=True, kw_only=True)
class BacktestRequest:
    """Some Price Paid files, and the prices to index their homes by."""

    sales: Sequence[TableInput]
    market: MarketRequest
    options: ReadOptions = field(default_factory=ReadOptions)
    """How to read the sales."""
    skip_bad_rows: bool = False
    split: str | None = None
    """The month before which a calibration is fitted, and from which it is scored."""
    method: IndexMethod = IndexMethod.UKHPI
    local: bool = False
    """Whether to score the local index, a year at a time. The method local means the same."""


def backtest(request: BacktestRequest, say: Say) -> Backtest:
    """Pair the sales and index them, and say what had to be left out."""
    is_local = request.local or request.method is IndexMethod.LOCAL
    if is_local and (request.split or request.method.follows_arac):
        raise InputError("The local index is scored a year at a time, against the UK HPI. Leave out split and method.")
    tables = (path_or_document(table, request.options) for table in request.sales)
    sales = read_sales(tables, request.options, skip_bad_rows=request.skip_bad_rows)
    market = request.market.read(say)
    result: Backtest
    if is_local:
        result = _local_backtest(sales, market, say)
    else:
        if request.method is IndexMethod.ARAC_PRICES:
            market = _with_arac_prices(market, sales, say)
        result = Backtest.of(sales.frame, index_table_for(market, request.method), request.split)
    for note in sales.notes:
        say(note)
    if result.unvalued_pairs:
        say(f"The index does not reach {result.unvalued_pairs:,} pairs.")
    if request.method.follows_arac:
        without_county = [area for area in result.pairs["area"].unique() if market.geography.lacks_county(area)]
        if count := result.pairs["area"].is_in(without_county).sum():
            say(without_county_note(int(count), of="pairs"))
    return result


def _local_backtest(sales: Sales, market: Market, say: Say) -> LocalBacktest:
    with progress("Fitting the local index for each year"):
        result = LocalBacktest.of_years(
            sales.frame, index_table_for(market), first_year_by_outcode=sales.first_year_by_outcode
        )
    if count := result.pairs_without_a_fit:
        say(f"{count:,} pairs have too few resales before them to fit, so have no corrections, and the usual bands.")
    return result


def _with_arac_prices(market: Market, sales: Sales, say: Say) -> Market:
    """Take the prices from the sales that are scored, unless the index files gave some."""
    if market.sales_index.series:
        return market
    say("ARAC's prices are the means of these same sales, so each resale is part of the price that values it.")
    prices = arac_prices(totals_by_area(sales.frame, market.geography), market)
    # A book keeps the UK HPI's prices where the sales are only a sample of an area's. Here the sample's own homes are
    # the ones that are valued, so the official counts, by which that is judged, are taken away.
    uncounted = {
        name: replace(series, volumes=np.full_like(series.volumes, np.nan)) for name, series in market.series.items()
    }
    sales_index = SalesIndex(series={series.name: series for series in prices})
    return replace(market, series=uncounted, sales_index=sales_index)
