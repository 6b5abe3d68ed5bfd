"""Building the sales index from files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from housetick.books.index_table_cache import index_table_for
from housetick.books.indexing import NO_PRICES
from housetick.contracts.errors import InputError
from housetick.market.market import Market
from housetick.readers.indices.market_files import MarketRequest, market_from
from housetick.readers.inputs import TableInput
from housetick.readers.sales.offers import sales_offer
from housetick.readers.sales.saved_index import write_saved_index
from housetick.readers.tables import ReadOptions
from housetick.readers.tapes.reading import Say
from housetick.reports.writing import check_not_an_input, replacing
from housetick.sales.building import notes_on


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexRequest:
    """Some Price Paid files, which apply in order, and the UK HPI that the local index is drawn towards."""

    sales: Sequence[TableInput]
    market: MarketRequest
    options: ReadOptions = field(default_factory=ReadOptions)
    """How to read the sales."""
    skip_bad_rows: bool = False
    save: Path | None = None
    """The file to write the whole index to."""

    @property
    def tables(self) -> list[TableInput]:
        return [*self.sales, *self.market.index, *self.market.geography]

    @property
    def source(self) -> str:
        return ", ".join(table.name for table in self.tables)


def build_index(request: IndexRequest, say: Say) -> Market:
    """Return the market with the index that the sales give. The index service would make the very same."""
    check_not_an_input([request.save], [table for table in request.tables if isinstance(table, Path)])
    if request.save and request.save.suffix.lower() != ".parquet":
        raise InputError(f"{request.save}: the index is saved as Parquet. End the name with .parquet.")
    # The UK HPI is read first, so that a mistake in it is found before minutes are spent on the sales.
    sales = (sales_offer(table, request.options, skip_bad_rows=request.skip_bad_rows) for table in request.sales)
    market = market_from(chain(request.market.offers(), sales), say, request.market.accept_doubtful)
    if index_table_for(market).latest is None:
        raise InputError(NO_PRICES)
    if market.sales_index.last_month is None:
        names = ", ".join(table.name for table in request.sales)
        raise InputError(f"There are no standard sales, which are category A, in {names or 'no files'}.")
    for note in notes_on(market.sales_index, market):
        say(note)
    if request.save:
        with replacing(request.save) as scratch:
            write_saved_index(scratch, market.sales_index, source=request.source)
    return market
