"""The command `housetick index`, which builds house prices from the sales."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.periods import month_label
from housetick.contracts.records import to_json_fields
from housetick.contracts.regions import ENGLAND_AND_WALES
from housetick.market.house_prices import PROPERTY_TYPES, type_called
from housetick.market.market import Market
from housetick.market.sales_index import ARAC, arac_series
from housetick.options.files import HousePriceOptions, SalesOptions
from housetick.options.general import Json
from housetick.processors.portfolio.commands.options import HomeType
from housetick.processors.portfolio.operations.sales_index import IndexRequest, build_index
from housetick.processors.portfolio.reports.local_series import show_local_series
from housetick.reports.terminal import say, show_json, show_table
from housetick.reports.writing import check_not_an_input, write_table
from housetick.sales.local_series import monthly_table, places_in, series_of_place


def index(
    sales: Annotated[list[Path], typer.Argument(help="Price Paid files: a complete one, then its updates in order.")],
    prices: HousePriceOptions,
    reading: SalesOptions,
    place: Annotated[
        list[str] | None, typer.Option(help='Show this outcode or sector, such as RG30 or "RG30 2". Repeatable.')
    ] = None,
    property_type: HomeType = "all",
    out: Annotated[
        Path | None, typer.Option(help="Write the monthly series as CSV or Parquet. With --place, only those places'.")
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Write the whole index as .parquet, to give to --index.")] = None,
    as_json: Json = False,
) -> None:
    check_not_an_input([out], [*sales, *prices.paths])
    request = IndexRequest(
        sales=sales,
        market=prices.request(),
        options=reading.read_options(),
        skip_bad_rows=reading.skip_bad_rows,
        save=save,
    )
    market = build_index(request, say)
    shown = [series_of_place(text, type_called(property_type), market, source=request.source) for text in place or ()]
    if out:
        write_table(monthly_table(market, place or ()), out)
    summary = _summary_of(market)
    if as_json:
        show_json(summary | {"places": [to_json_fields(series) for series in shown]})
        return
    show_table(None, [(name.replace("_", " ").capitalize(), _text(figure)) for name, figure in summary.items()])
    for series in shown:
        show_local_series(series)


def _summary_of(market: Market) -> dict[str, int | str]:
    all_series = market.sales_index.series
    everywhere = all_series[arac_series(ENGLAND_AND_WALES)]
    places = places_in(market)
    sectors = sum(" " in place for place in places)
    return {
        "standard_sales": int(everywhere.volumes.sum()),
        "first_month": month_label(everywhere.periods[0]),
        "last_month": month_label(everywhere.periods[-1]),
        "areas_with_mean_prices": sum(name.startswith(ARAC) for name in all_series) // len(PROPERTY_TYPES),
        "outcodes": len(places) - sectors,
        "sectors": sectors,
        "local_series": len(places) * len(PROPERTY_TYPES),
    }


def _text(figure: int | str) -> str:
    return f"{figure:,}" if isinstance(figure, int) else figure
