"""The command that prices a single put."""

from typing import Annotated

import typer

from housetick.contracts.records import from_options
from housetick.options.general import Json
from housetick.processors.nneg.model.black import Put
from housetick.processors.nneg.operations.puts import put
from housetick.reports.terminal import show, show_json

ContinuousRate = Annotated[float, typer.Option(metavar="PCT", help="Continuously compounded.")]


def nneg_put(
    *,
    spot: Annotated[float, typer.Option(help="The home's value, less the costs of sale.")],
    strike: Annotated[float, typer.Option(help="The balance when the loan ends.")],
    years: Annotated[float, typer.Option(help="Until then.")],
    rate: ContinuousRate,
    deferment: ContinuousRate,
    volatility: Annotated[float, typer.Option(metavar="PCT", help="Yearly.")],
    as_json: Json = False,
) -> None:
    """Show the value of one put on a house."""
    request = from_options(
        Put, spot=spot, strike=strike, years=years, rate_pct=rate, deferment_pct=deferment, volatility_pct=volatility
    )
    value = put(request)
    if as_json:
        show_json({"put": value})
    else:
        show(f"The put is worth {value:,.6f}.")
