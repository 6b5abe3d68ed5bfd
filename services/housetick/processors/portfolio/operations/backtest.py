"""Scoring indexed values against files of sales."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from housetick.books.index_table_cache import index_table_for
from housetick.books.placing import without_county_note
from housetick.contracts.choices import IndexMethod
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.inputs import TableInput, path_or_document
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import ReadOptions
from housetick.readers.tapes.reading import Say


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


def backtest(request: BacktestRequest, say: Say) -> Backtest:
    """Pair the sales and index them, and say what had to be left out."""
    tables = (path_or_document(table, request.options) for table in request.sales)
    sales = read_sales(tables, request.options, skip_bad_rows=request.skip_bad_rows)
    market = request.market.read(say)
    result = Backtest.of(sales.frame, index_table_for(market, request.method), request.split)
    for note in sales.notes:
        say(note)
    if result.unvalued_pairs:
        say(f"The index does not reach {result.unvalued_pairs:,} pairs.")
    if request.method is IndexMethod.ARAC:
        without_county = [area for area in result.pairs["area"].unique() if market.geography.lacks_county(area)]
        if count := result.pairs["area"].is_in(without_county).sum():
            say(without_county_note(int(count), of="pairs"))
    return result
