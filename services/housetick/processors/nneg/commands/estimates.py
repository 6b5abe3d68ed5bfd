"""The command that estimates how homes drift and wander from the index."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.options.files import Conventions, HousePriceOptions
from housetick.options.general import Json
from housetick.processors.nneg.model.resale_fits import SHORTEST_YEARS
from housetick.processors.nneg.operations.estimates import EstimateRequest, estimate
from housetick.processors.nneg.reports.estimates import show_estimate
from housetick.processors.nneg.reports.holding_chart import write_holding_chart
from housetick.reports.records import show_record
from housetick.reports.terminal import say


def nneg_estimate(
    *,
    sales: Annotated[list[Path], typer.Argument(help="Price Paid files.")],
    house_prices: HousePriceOptions,
    shortest_years: Annotated[float, typer.Option(min=0, help="Leave out resales quicker than this.")] = SHORTEST_YEARS,
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows.")] = False,
    conventions: Conventions,
    chart: Annotated[Path | None, typer.Option(help="Draw the gains by years held, as .svg, .png or .pdf.")] = None,
    as_json: Json = False,
) -> None:
    """Show the estimates as lines of TOML, ready for a basis's `index_linked` section."""
    request = EstimateRequest(
        sales=sales,
        options=conventions.read_options(),
        skip_bad_rows=skip_bad_rows,
        market=house_prices.request(),
        shortest_years=shortest_years,
    )
    result = estimate(request, say)
    if chart:
        write_holding_chart(chart, result.fits, result.risk.holding_periods)
    if as_json:
        show_record(result.risk)
    else:
        show_estimate(result.risk)
