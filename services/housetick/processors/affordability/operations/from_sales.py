"""The Housing Opportunity Index (HOI), which needs the prices of sales."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.processors.affordability.model.inputs import Inputs
from housetick.processors.affordability.model.typed import Hoi, HoiTerms
from housetick.processors.affordability.readers.sales_file import read_prices
from housetick.readers.inputs import TableInput, open_input
from housetick.readers.tables import ReadOptions


@dataclass(frozen=True, slots=True, kw_only=True)
class HoiRequest:
    """A family's terms, and the prices of homes as one of `prices`, `sales` and `quantiles`."""

    terms: HoiTerms
    prices: Sequence[float] = ()
    sales: TableInput | None
    period: str
    """If this is not empty, only the table's sales in this period are used."""
    read_options: ReadOptions
    quantiles: Mapping[Any, Any] | None
    """Prices by percentile, as numbers or as text."""


def hoi(request: HoiRequest, say: Callable[[str], None]) -> Hoi:
    """Return the share of sales that a median family can afford."""
    # Typed prices and quantiles are checked by the same rules as those in a study.
    prices: Sequence[float] = from_fields(Inputs, {"sale_prices": request.prices}).sale_prices or ()
    if request.sales is not None:
        if prices:
            raise InputError("Give either prices or a table of sales, not both.")
        prices = _prices_in(request.sales, request, say)
    if bool(prices) == bool(request.quantiles):
        raise InputError("Give either sales or quantiles of their prices.")
    quantiles = from_fields(Inputs, {"price_quantiles": request.quantiles}).price_quantiles
    if quantiles:
        return request.terms.by_quantiles(quantiles)
    return request.terms.among_sales(prices)


def _prices_in(sales: TableInput, request: HoiRequest, say: Callable[[str], None]) -> list[float]:
    prices_by_area = read_prices(open_input(sales, request.read_options), request.period, say)
    if len(prices_by_area) > 1:
        say(f"The sales are of {len(prices_by_area):,} areas, and are taken together.")
    return list(chain.from_iterable(prices_by_area.values()))
