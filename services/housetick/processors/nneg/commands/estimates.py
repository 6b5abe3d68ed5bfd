"""The command that estimates how homes drift and wander from the index."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.options.files import Conventions, HousePriceOptions
from housetick.options.general import Json
from housetick.processors.nneg.model.basis_risk import SHORTEST_YEARS
from housetick.processors.nneg.operations.estimates import EstimateRequest, estimate
from housetick.reports.records import show_record
from housetick.reports.terminal import say, show


def nneg_estimate(
    *,
    sales: Annotated[list[Path], typer.Argument(help="Price Paid files.")],
    house_prices: HousePriceOptions,
    shortest_years: Annotated[float, typer.Option(min=0, help="Leave out resales quicker than this.")] = SHORTEST_YEARS,
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows.")] = False,
    conventions: Conventions,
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
    risk = estimate(request, say)
    if as_json:
        show_record(risk)
        return
    show(f"# From {risk.pairs:,} resales, a mean of {risk.mean_years:.1f} years apart.")
    show(f"growth_pct = {risk.growth_pct:.2f}")
    show(f"drift_pct = {risk.drift_pct:.2f}")
    show(f"volatility_pct = {risk.volatility_pct:.2f}")
