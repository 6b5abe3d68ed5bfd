"""The command `get trend`, for either kind of book. It loads no calculations."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.options.general import Json, Timeout, Version
from housetick.options.live import BasisName, connected
from housetick.reports.trends import show_indexed_back, show_trend


def get_trend(
    *,
    portfolio: str,
    version: Version = None,
    with_present: Annotated[bool, typer.Option("--with-present", help="End with the book as it is now.")] = False,
    indexed_back: Annotated[
        bool, typer.Option("--indexed-back", help="Instead, today's loans at earlier prices: not what the book was.")
    ] = False,
    months: Annotated[
        int | None, typer.Option(help="With --indexed-back: the index's last so many. [default: the closes' months]")
    ] = None,
    basis: BasisName = "",
    out: Annotated[Path | None, typer.Option(help="Write the rows, as .csv or .parquet.")] = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    if months is not None and not indexed_back:
        raise InputError("--months is for --indexed-back. The trend has a row for every close.")
    if with_present and indexed_back:
        raise InputError("--with-present is for the trend. --indexed-back always ends with the latest house prices.")
    with connected(timeout) as client:
        if indexed_back:
            at_earlier_prices = client.indexed_back(portfolio, version, months=months, basis=basis)
            show_indexed_back(at_earlier_prices, as_json=as_json, live=True, out=out)
        else:
            trend = client.trend(portfolio, version, with_present=with_present, basis=basis)
            show_trend(trend, as_json=as_json, out=out)
